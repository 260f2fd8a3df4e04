"""A counter file's columns, as its first lines show them, and the readings in any later lines."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import numpy as np
from numpy.typing import NDArray

from lifemon.ingest.cells.ages import Ages, is_age
from lifemon.ingest.cells.codes import code
from lifemon.ingest.cells.dates import Dates
from lifemon.ingest.cells.numbers import Numbers, is_number
from lifemon.ingest.columns.header import Header
from lifemon.ingest.columns.timing import date_text
from lifemon.ingest.counters.age import (
    choose_age,
    counts_segments,
    find_column,
    is_timestamp,
    time_columns,
)
from lifemon.ingest.counters.blocks import Block
from lifemon.ingest.counters.header import columns_of, is_interrupted
from lifemon.ingest.counters.owners import Indices, Owner, Owners
from lifemon.ingest.counters.whole_columns import read_iso_times, read_numbers
from lifemon.ingest.errors import RowError
from lifemon.ingest.grids.grid import Exact, Grid, Row, cell
from lifemon.ingest.source import Source
from lifemon.ingest.tables.values import TableContext
from lifemon.lexicon.age_units import time_unit
from lifemon.lexicon.units import Unit
from lifemon.lexicon.vocabulary import is_blank
from lifemon.problems.kinds.counters import ColumnsChange
from lifemon.problems.problem import FileProblem
from lifemon.stats.lifedata import Floats


@dataclass(frozen=True, slots=True)
class Readings:
    """One specimen's, in a block."""

    owner: Owner
    rows: Indices
    counts: Floats  # its ages as the rig gives them, which may start again; or Unix times
    values: Floats  # NaN where there is nothing to judge
    problems: tuple[FileProblem, ...]


@dataclass(frozen=True, slots=True)
class CountKind:
    """What a file's counts are."""

    seconds: float | None = None  # where they are timestamps: how many make one unit of age
    instant: bool = False  # they are times, so no reading waits for the rest of its cycle
    halves: bool = False  # they count cycles in halves


class ColumnReader:
    """Reads whose each row is, its age, its time and the watched measurement."""

    def __init__(
        self, grid: Grid, header: Header, context: TableContext, source: Source, relative: str
    ) -> None:
        """`grid` is the start of the file."""
        pool, rule = columns_of(grid, header, source.columns), source.fails_when
        rows = pool.rows
        self._header, self._age = header, choose_age(pool, context.unit, source.scale)
        self._time = time_columns(pool)
        paired = any(column.index == self._age.index for column in self._time)
        self._stamps = self._time if paired else (self._age,) if is_timestamp(self._age) else ()
        self._time = self._stamps or self._time
        self.first_line = (rows[0][0] or 0) if grid.names is None else 0
        self._interrupted = is_interrupted(grid, header) and not source.columns.specimen
        self._where = [
            (find_column(pool, name, "fails_when.where"), code(value))
            for name, value in (rule.where.items() if rule else ())
        ]
        taken = [self._age, *self._time, *(column for column, _ in self._where)]
        self.owners = Owners(pool, self._age, taken, source, context.of_file(relative), relative)
        own = [column.index for column in (self._age, *self.owners.watched)]
        self._numbers = Numbers(grid, rows, source.decimal, own, range(len(pool.all)))
        self.decimal = source.decimal or self._numbers.mark
        self._mark = self.decimal or (
            "." if grid.separator in (",", None) and not grid.quoted else None
        )
        stamps = (date_text(self._time, cells) for _, cells in rows)
        self._dates = Dates(stamps, source.dates, context.zone)
        self._set_clock(context, source)
        how = ", two segments to a cycle" if self._factor == 0.5 and not source.scale else ""
        how = ", as the time since the first" if self._stamps else how
        self.description = f"{grid.description}; age = {self._age}{how}{self.owners}"

    def _set_clock(self, context: TableContext, source: Source) -> None:
        unit: Unit | None
        if self._stamps:
            self._ages, self._factor, self._bare = None, 1.0, False
            unit = time_unit(context.unit)
            self.clock = CountKind(unit.size / (source.scale or 1), instant=True)
        else:
            first = next(filter(is_age, self._age.values), "")
            scale = source.scale or (0.5 if counts_segments(self._age) else None)
            self._ages = Ages(self._age.heading, first, self._numbers, context.unit, scale)
            self._factor = scale or 1.0
            self._bare = is_number(first)
            unit = self._ages.unit or (self._age.heading.unit if scale else None)
            halves = counts_segments(self._age) or self._age.name.endswith("[cycles]")
            self.clock = CountKind(
                instant=bool(unit and unit.kind == "time"),
                halves=halves and source.scale in (None, 0.5),
            )
        self.unit = str(unit) if unit and not source.scale else None

    def rows(self, grid: Grid) -> Sequence[Row]:
        """The grid's rows under the header, with their cells in the order of the file's first."""
        if grid.names is None or grid.names == self._header.names:
            return [row for row in grid.rows if row[0] is None or row[0] >= self.first_line]
        places = {name.casefold(): index for index, name in enumerate(grid.names)}
        order = [places.get(name.casefold()) for name in self._header.names]
        return [(line, [cell(cells, index) for index in order]) for line, cells in grid.rows]

    def without_last_cell(self, cells: list[str]) -> list[str]:
        """For a row that may be cut short. An age is kept, since what there is of it is less."""
        return cells if len(cells) - 1 == self._age.index and not self._stamps else cells[:-1]

    def readings(self, block: Block) -> tuple[list[Readings], list[FileProblem]]:
        """Each specimen's, and the problems of rows that are nobody's."""
        plain = self._plain_columns(block)
        counts, errors = self._counts(block, plain.pop(-1, None))
        rows = np.flatnonzero(~np.isnan(counts))
        problems = [FileProblem(block.lines[row], error.facts) for row, error in errors.items()]
        judged = np.ones(len(counts), bool)
        for column, wanted in self._where:
            texts = block.column(column.index)
            matching = {text for text in set(texts) if code(text) == wanted}
            judged &= np.fromiter(map(matching.__contains__, texts), bool, len(texts))
        found = list(self._by_owner(block, rows, counts, judged, plain, problems))
        return found, [*block.problems, *problems]

    def _plain_columns(self, block: Block) -> dict[int, Floats]:
        """By index, and the age as -1, if the block holds nothing but plain numbers in them."""
        columns = {each.index: each.index for each in self.owners.watched}
        columns |= {-1: self._age.index} if self._bare and not self._interrupted else {}
        table = block.numbers(list(columns.values()), self._mark) if columns else None
        return {} if table is None else dict(zip(columns, table.T, strict=True))

    def _by_owner(
        self,
        block: Block,
        rows: Indices,
        counts: Floats,
        judged: NDArray[np.bool_],
        plain: dict[int, Floats],
        problems: list[FileProblem],
    ) -> Iterator[Readings]:
        read: dict[int | None, tuple[Floats, dict[int, RowError]]] = {
            column: (np.where(judged, values, np.nan), {}) for column, values in plain.items()
        }
        for owner, own, column in self.owners.split(block, rows, self._numbers, problems):
            if column not in read:
                read[column] = self._values(block, column, rows[judged[rows]])
            values, errors = read[column]
            if self.owners.channels:  # an empty cell is no reading of that specimen
                own = own[~np.isnan(values[own]) | ~judged[own]]
            mine = errors.keys() & own.tolist() if errors and not self.owners.channels else errors
            faults = (
                FileProblem(block.lines[r], errors[r].facts, owner.name) for r in sorted(mine)
            )
            yield Readings(owner, own, counts[own], values[own], tuple(faults))

    def _values(
        self, block: Block, column: int | None, rows: Indices
    ) -> tuple[Floats, dict[int, RowError]]:
        values = np.full(len(block.lines), np.nan)
        if column is None:
            return values, {}
        texts = block.column(column)
        if len(rows) < len(texts):
            texts = [texts[row] for row in rows.tolist()]

        def read(index: int) -> float | None:
            text = _stripped(texts[index])
            return None if is_blank(text) else self._numbers.read(text, "measurement")

        values[rows], errors = read_numbers(texts, self._mark, read)
        return values, {int(rows[index]): error for index, error in errors.items()}

    def _counts(self, block: Block, plain: Floats | None) -> tuple[Floats, dict[int, RowError]]:
        if plain is not None and _are_in_range(plain):
            return np.abs(plain) * self._factor, {}
        texts, read = block.column(self._age.index), partial(self._count, block)
        if self._interrupted and self._age.index:
            pairs = zip(block.column(0), texts, strict=True)
            texts = ["" if first[:1].isalpha() and is_age(text) else text for first, text in pairs]
        if self._bare:
            counts, errors = read_numbers(texts, self._mark, partial(read, self._factor))
            if _are_in_range(counts):
                return np.abs(counts) * self._factor, errors
        elif len(self._stamps) == 1 and (times := read_iso_times(texts, self._dates)) is not None:
            return times, {}
        counts, errors = np.full(len(texts), np.nan), {}
        for row, text in enumerate(texts):
            try:
                counts[row] = read(1, row) if text else None
            except RowError as error:
                errors[row] = error
        return counts, errors

    def _count(self, block: Block, divisor: float, row: int) -> float | None:
        """None for a row that is not a reading, such as a repeated header or a remark."""
        cells = block.cells(row)
        text = _stripped(cell(cells, self._age.index))
        if is_blank(text):
            return None
        try:
            if self._ages:
                return self._ages.read(text) / divisor
            return self._dates.read(self._date_text(cells)).timestamp()
        except RowError:
            if text.lstrip("+-")[:1].isdigit() and 2 * len(cells) > len(self._header.names):
                raise
        name, cells = self._age.name, list(map(str.strip, cells))
        if name in cells and text != self._header.names[self._age.index]:
            raise RowError(ColumnsChange(name))
        return None

    def _date_text(self, cells: list[str]) -> str:
        return " ".join([cell(cells, column.index).strip() for column in self._time])

    def time(self, cells: list[str]) -> datetime | None:
        """Only a date that reads one way. Where the ages depend on it, they have asked."""
        with suppress(RowError):
            return self._dates.read(self._date_text(cells)) if self._time else None
        return None


def _are_in_range(counts: Floats) -> bool:
    return not ((counts != 0) & ((counts < 1e-50) | (counts > 1e50))).any()


def _stripped(text: str) -> str:
    return text if isinstance(text, Exact) else text.strip()
