"""A counter file's columns, as its first lines show them, and the readings in any later lines."""

from collections.abc import Sequence
from datetime import datetime

from lifemon.ingest.cells.ages import Ages, is_age
from lifemon.ingest.cells.codes import code
from lifemon.ingest.cells.dates import Dates
from lifemon.ingest.cells.numbers import Numbers
from lifemon.ingest.columns.header import Header
from lifemon.ingest.columns.pool import ColumnPool
from lifemon.ingest.columns.timing import choose_timing, date_text
from lifemon.ingest.errors import RowError, UnreadableError, quote_value, set_column
from lifemon.ingest.grids.delimited import detect_dialect
from lifemon.ingest.grids.grid import Grid, Row, cell
from lifemon.ingest.grids.json_records import json_kind, read_json_lines
from lifemon.ingest.grids.pattern import read_pattern
from lifemon.ingest.source import FailsWhen
from lifemon.ingest.tables.remarks import is_comment
from lifemon.ingest.tables.values import TableContext
from lifemon.ingest.vocabulary import is_blank


class Splitter:
    """Turns any run of a counter file's lines into rows."""

    def __init__(self, head: list[str], name: str, context: TableContext) -> None:
        self._layout = layout = context.layout
        kind = None if layout.pattern else json_kind("\n".join([*head, ""]), name)
        if kind == "document":
            raise UnreadableError(
                "A counter cannot be one JSON document. Write one record on each line."
            )
        self._dialect = None if kind or layout.pattern else detect_dialect(head, layout)

    def grid(self, lines: list[str], first_line: int | None, *, finished: bool) -> Grid:
        if self._dialect:
            return self._dialect.grid(lines, first_line, finished=finished)
        if not self._layout.pattern:
            return read_json_lines(lines, first_line, self._layout)
        return read_pattern(lines, first_line, self._layout.pattern, finished=finished)


class Measurements:
    """Reads the age, the time and the watched measurement out of rows."""

    def __init__(
        self, grid: Grid, header: Header, context: TableContext, rule: FailsWhen | None
    ) -> None:
        """`grid` is the start of the file."""
        layout, rows = context.layout, grid.rows[header.body :]
        pool = ColumnPool(header, rows, layout.columns)
        timing = choose_timing(pool, context.unit)
        if timing.age is None:
            raise pool.error(
                f"No column is plainly the age. {pool.overview()} Name it with {set_column('age')}."
            )
        self._age, self._time, self._header = timing.age, timing.time, header
        self._first_line = (rows[0][0] or 0) if grid.names is None else 0
        self._watched = pool.find(rule.column, "fails_when.column") if rule else None
        self._where = [
            (pool.find(name, "fails_when.where").index, code(value))
            for name, value in (rule.where.items() if rule else ())
        ]
        own = [column.index for column in (self._age, self._watched) if column]
        self._numbers = Numbers(grid, rows, layout.decimal, own, range(len(pool.all)))
        first = next(filter(is_age, self._age.values), "")
        self._ages = Ages(self._age.heading, first, self._numbers, context.unit, layout.scale)
        stamps = (date_text(self._time, cells) for _, cells in rows)
        self._dates = Dates(stamps, layout.dates, context.zone)
        self.unit = str(self._ages.unit) if self._ages.unit else None
        self.decimal = self._numbers.mark
        watched = f", fails_when = {self._watched}" if self._watched else ""
        self.description = f"{grid.description}; age = {self._age}{watched}"

    def rows(self, grid: Grid) -> Sequence[Row]:
        """The grid's rows under the header, with their cells in the order of the file's first."""
        if grid.names is None or grid.names == self._header.names:
            return [row for row in grid.rows if row[0] is None or row[0] >= self._first_line]
        places = {name.casefold(): index for index, name in enumerate(grid.names)}
        order = [places.get(name.casefold()) for name in self._header.names]
        return [(line, [cell(cells, index) for index in order]) for line, cells in grid.rows]

    def age(self, cells: list[str]) -> float | None:
        """None for a row that is not a reading, such as a repeated header or a remark."""
        text = cell(cells, self._age.index)
        if is_blank(text) or is_comment(cells):
            return None
        try:
            return self._ages.read(text)
        except RowError:
            if text.lstrip("+-")[:1].isdigit() and 2 * len(cells) > len(self._header.names):
                raise
        names = self._header.names
        if self._age.name in cells and cell(cells, self._age.index) != names[self._age.index]:
            raise RowError(
                f"The columns change here: {quote_value(self._age.name)} has moved. "
                "Put the rows from here on in a file of their own."
            )
        return None

    def value(self, cells: list[str]) -> float | None:
        if self._watched is None or any(code(cell(cells, i)) != it for i, it in self._where):
            return None
        text = cell(cells, self._watched.index)
        return None if is_blank(text) else self._numbers.read(text, "measurement")

    def time(self, cells: list[str]) -> datetime | None:
        """Only a date that reads one way: a counter's ages do not depend on it."""
        try:
            return self._dates.read(date_text(self._time, cells)) if self._time else None
        except RowError:
            return None
