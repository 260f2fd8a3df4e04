"""The numbers and dates in a table's rows: ages, counts and times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo

from lifemon.ingest.cells.ages import Ages, is_age, is_endless, is_startless, split_mark
from lifemon.ingest.cells.dates import Dates, day_order
from lifemon.ingest.cells.numbers import Numbers
from lifemon.ingest.cells.stresses import read_level, source_levels
from lifemon.ingest.columns.pool import Column
from lifemon.ingest.columns.roles import Roles
from lifemon.ingest.columns.timing import date_text
from lifemon.ingest.errors import RowError, UnreadableError
from lifemon.ingest.formats import MAX_COUNT
from lifemon.ingest.grids.grid import Exact, Grid, Row
from lifemon.ingest.source import Layout, Source
from lifemon.lexicon.age_units import time_unit
from lifemon.lexicon.headings import NAME_ROLES
from lifemon.lexicon.units import Unit
from lifemon.lexicon.vocabulary import is_blank
from lifemon.problems.kinds.columns import ColumnUnits
from lifemon.problems.kinds.files import UnsupportedLayout
from lifemon.problems.kinds.rows import AmbiguousDate, BadNumber, ConflictingCells, MissingCell
from lifemon.records.stress import Level, Levels


@dataclass(frozen=True, slots=True)
class TableContext:
    """What is known of a file beside its cells."""

    layout: Layout
    zone: tzinfo
    unit: Unit | None
    levels: Levels = ()  # the stresses that its source gives

    def of_file(self, path: str) -> "TableContext":
        given = self.layout.stress if isinstance(self.layout, Source) else {}
        return replace(self, levels=source_levels(given, self.layout.stresses, path))


class RowValues:
    """Each method takes a row with at least as many cells as there are columns."""

    def __init__(
        self, grid: Grid, rows: Sequence[Row], roles: Roles, context: TableContext
    ) -> None:
        layout, timing = context.layout, roles.timing
        self._roles, self._timing, self._context = roles, timing, context
        measured = [*roles.age_columns, *timing.start, *timing.end, roles.last_ok, roles.count]
        measured += [roles.entry, *(side.counts for side in roles.outcome_columns)]
        others = (*roles.unused, *roles.stresses.values())
        self._numbers = Numbers(
            grid,
            rows,
            layout.decimal,
            [column.index for column in measured if column],
            [column.index for column in others if column.heading.role not in NAME_ROLES],
        )
        self._levels: dict[tuple[str, str, type], Level] = {}
        moments = (timing.time, timing.start, timing.end)
        stamps = (date_text(moment, cells) for moment in moments for _, cells in rows)
        self._dates = Dates(stamps, layout.dates, context.zone)
        self._by_meter = bool(timing.start) and timing.start[0].mostly(is_age)
        aged = (*roles.age_columns, *((timing.start[0], timing.end[0]) if self._by_meter else ()))
        self._ages = {column.index: self._ages_of(column, aged[0]) for column in aged}
        for column in filter(None, (roles.last_ok, roles.entry) if aged else ()):
            self._ages[column.index] = self._ages_of(column, aged[0])
        if roles.entry and timing.start:
            raise UnreadableError(UnsupportedLayout("entry-and-start", roles.entry.named))
        self._stamp = timing.time or (() if self._by_meter else timing.end)

    @property
    def unit(self) -> Unit | None:
        if self._ages:
            return next(iter(self._ages.values())).unit
        spanned = self._timing.start and self._context.layout.scale is None
        return time_unit(self._context.unit) if spanned else None

    def deciding_lines(self, rows: Sequence[Row]) -> set[int | None] | None:
        """The lines that settle how numbers and dates read, where a few lines do."""
        timing, lines = self._timing, self._numbers.deciding_lines()
        orders = {
            day_order(date_text(columns, cells)): line
            for line, cells in reversed(rows)
            for columns in (timing.time, timing.start, timing.end)
            if columns
        }
        return None if lines is None else lines | {orders[each] for each in orders if each}

    def _ages_of(self, column: Column, leading: Column) -> Ages:
        """Where several columns hold ages, the leading one sets the unit for all."""
        own, unit = column.heading.unit, leading.heading.unit
        if own and unit and own != unit:
            raise UnreadableError(ColumnUnits(leading.named, str(unit), column.named, str(own)))
        first = next(filter(is_age, (*leading.values, *column.values)), "")
        if self._roles.unit and first:
            first = f"{first} {self._roles.unit.values[0]}"
        heading, context = (column if own else leading).heading, self._context
        return Ages(heading, first, self._numbers, context.unit, context.layout.scale)

    def text(self, cells: list[str], column: Column | None) -> str:
        """An age as it is written, with the unit from a column of units."""
        if column is None or is_blank(text := cells[column.index]):
            return ""
        last_ok = self._roles.last_ok
        if last_ok and (is_startless if column is last_ok else is_endless)(text):
            return ""
        if self._roles.unit is None or is_blank(unit := cells[self._roles.unit.index]):
            return text
        if isinstance(text, Exact):  # a fourth decimal keeps its dot from being doubted
            text = re.sub(r"\.[0-9]{3}$", r"\g<0>0", text)
        return f"{text} {unit}"

    def age(self, cells: list[str], column: Column | None) -> tuple[float | None, str]:
        """From `column`, or else from start and end; and its mark, `<` or `>`."""
        if column is None:
            end = date_text(self._timing.end, cells)
            return None if is_blank(end) else self._since_start(cells, end), ""
        text, mark = split_mark(self.text(cells, column))
        return self._ages[column.index].read(text) if text or mark else None, mark

    def last_ok(self, cells: list[str]) -> float | None:
        column = self._roles.last_ok
        if column is None or not (text := self.text(cells, column)):
            return None
        if self._timing.start:
            return self._since_start(cells, text)
        if column.index not in self._ages:
            raise RowError(MissingCell("", "age-column", (column.named,)))
        return self._ages[column.index].read(text)

    def entry(self, cells: list[str], age: float | None, failed: bool) -> float | None:
        """None for a specimen that was new."""
        column = self._roles.entry
        if column is None or not (text := self.text(cells, column)):
            return None
        if column.index not in self._ages:
            raise RowError(MissingCell("", "age-column", (column.named,)))
        entry = self._ages[column.index].read(text)
        if entry and age is not None and (entry > age or (failed and entry == age)):
            raise RowError(ConflictingCells("entry", ages=(entry, age)))
        return entry or None

    def stress(self, cells: list[str]) -> Levels:
        if not self._roles.stresses:
            return self._context.levels
        levels = list(self._context.levels)
        for name, column in self._roles.stresses.items():
            if not is_blank(text := cells[column.index]):
                if (key := (name, text, type(text))) not in self._levels:
                    stress, heading = self._context.layout.stresses[name], column.heading.text
                    self._levels[key] = read_level(name, stress, text, heading, self._numbers)
                levels.append(self._levels[key])
        return tuple(sorted(levels))

    def has_started(self, cells: list[str]) -> bool:
        return not is_blank(date_text(self._timing.start, cells))

    def _since_start(self, cells: list[str], end: str) -> float:
        start = date_text(self._timing.start, cells)
        if is_blank(start):
            raise RowError(MissingCell(end, "start"))
        if self._by_meter:
            meter = self._ages[self._timing.end[0].index]
            age = meter.read(end) - meter.read(start)
        else:
            seconds = (self._dates.read(end) - self._dates.read(start)).total_seconds()
            age = seconds / time_unit(self._context.unit).size * (self._context.layout.scale or 1)
        if age < 0:
            raise RowError(ConflictingCells("end-before-start", (end, start)))
        return age

    def count(self, text: str) -> int:
        count = self._numbers.read(text, "count") if text else 1.0
        if not (0 <= count <= MAX_COUNT and count.is_integer()):
            raise RowError(BadNumber(text, "count", "no-count", MAX_COUNT))
        return int(count)

    def time(self, cells: list[str]) -> datetime | None:
        if not self._stamp or is_blank(text := date_text(self._stamp, cells)):
            return None
        try:
            return self._dates.read(text)
        except RowError as error:
            # A note in a date column that nobody asked for is no reason to lose the row.
            if isinstance(error.facts, AmbiguousDate) or self._context.layout.columns.time:
                raise
            return None
