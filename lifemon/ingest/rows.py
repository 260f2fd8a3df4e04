"""The rows of one table, as observations."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo

from lifemon.assess.observation import Observation, State
from lifemon.ingest.ages import Ages, is_age, split_mark
from lifemon.ingest.asides import is_aside, is_comment, is_total
from lifemon.ingest.dates import Dates, DoubtfulDateError
from lifemon.ingest.errors import RowError, set_code, shown
from lifemon.ingest.formats import MAX_COUNT
from lifemon.ingest.grid import Exact, Grid, Row, cell
from lifemon.ingest.header import has_outcome, is_record
from lifemon.ingest.headings import NAME_ROLES
from lifemon.ingest.numbers import Numbers
from lifemon.ingest.outcomes import Outcomes, StatusColumn, configured_codes
from lifemon.ingest.roles import Roles
from lifemon.ingest.source import Layout
from lifemon.ingest.survey import Column
from lifemon.ingest.timing import moment_text
from lifemon.ingest.units import Unit, time_unit
from lifemon.ingest.vocabulary import is_blank

_SIDES = {"failed": State.FAILED, "censored": State.SUSPENDED}
_ESCAPED = re.compile(r"'[\W_]")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")


@dataclass(frozen=True, slots=True)
class Context:
    """What is known of a file beside its cells."""

    layout: Layout
    zone: tzinfo
    unit: Unit | None


class RowReader:
    def __init__(self, grid: Grid, rows: Sequence[Row], roles: Roles, context: Context) -> None:
        layout, timing = context.layout, roles.timing
        self._grid, self._roles, self._context = grid, roles, context
        measured = [*roles.age_columns, *timing.start, *timing.end, roles.last_ok, roles.count]
        self._numbers = Numbers(
            grid,
            rows,
            layout.decimal,
            [column.index for column in measured if column],
            [column.index for column in roles.unused if column.heading.role not in NAME_ROLES],
        )
        moments = (timing.time, timing.start, timing.end)
        stamps = (moment_text(moment, cells) for moment in moments for _, cells in rows)
        self._dates = Dates(stamps, layout.dates, context.zone)
        self._by_meter = bool(timing.start) and timing.start[0].mostly(is_age)
        aged = (*roles.age_columns, *(timing.end if self._by_meter else ()))
        self._ages = {column.index: self._ages_of(column, aged[0]) for column in aged}
        self._outcomes = Outcomes({c.index: self._status(c, rows) for c in roles.statuses})
        self.unstated = configured_codes(layout).get("")  # what an empty status means

    @property
    def unit(self) -> Unit | None:
        if self._ages:
            return next(iter(self._ages.values())).unit
        spanned = self._roles.timing.start and self._context.layout.scale is None
        return time_unit(self._context.unit) if spanned else None

    def _ages_of(self, column: Column, leading: Column) -> Ages:
        # Of two lists, the first sets the unit for both, unless it names none.
        first = next(filter(is_age, (*leading.values, *column.values)), "")
        if self._roles.unit and first:
            first = f"{first} {self._roles.unit.values[0]}"
        layout, unit = self._context.layout, self._context.unit
        if None not in (column.heading.unit, leading.heading.unit):
            unit = unit or leading.heading.unit
        return Ages(column.heading, first, self._numbers, unit, layout.scale)

    def _status(self, column: Column, rows: Sequence[Row]) -> StatusColumn:
        values = list({cell(cells, column.index) for _, cells in rows})
        status = StatusColumn(column.heading, values, self._context.layout)
        status.check_direction(values, None)
        return status

    def name(self, cells: list[str]) -> str | None:
        return self._label(cells, self._roles.specimen)

    def _label(self, cells: list[str], column: Column | None) -> str | None:
        text = cells[column.index] if column else ""
        if is_blank(text) or _SPREADSHEET_ERROR.fullmatch(text):
            return None
        # An apostrophe keeps a spreadsheet from taking =A1 as a formula.
        return text[1:] if self._grid.separator is not None and _ESCAPED.match(text) else str(text)

    def read(self, line: int | None, cells: list[str]) -> list[Observation]:
        """`cells` are at least as many as the columns."""
        roles = self._roles
        typed = self._grid.names is None
        if self._grid.separator is not None and is_comment(cells):
            if roles.specimen and cells[0][1:2].isalpha() and is_record(cells):
                raise RowError(
                    f"The row {shown(cells[0])} could be a specimen or a comment. For a specimen, "
                    "remove the #; for a comment, put a space after it."
                )
            return []
        ages = [self._age_text(cells, column) for column in roles.age_columns]
        try:
            state = self._outcomes.read(cells)
        except RowError:
            if typed and not has_outcome(cells[1:]) and self._is_aside(cells, ages):
                return []
            raise
        stated = state and any(not is_blank(cells[column.index]) for column in roles.statuses)
        if typed and not stated and self._is_aside(cells, ages):
            return []
        if not roles.sides:
            found = [self._observation(line, cells, state, roles.timing.age, roles.count)]
        elif roles.timing.age:
            found = [
                self._observation(line, cells, _SIDES[c.heading.side or ""], roles.timing.age, c)
                for c in roles.sides
                if not is_blank(cells[c.index])
            ]
        else:
            found = [
                self._observation(line, cells, _SIDES[c.heading.side or ""], c, roles.count)
                for c in roles.sides
                if cells[c.index].strip("-–—*") and (any(ages) or len(roles.sides) == 1)
            ] or [self._observation(line, cells, None, None, roles.count)]
        return [each for each in found if each]

    def _is_aside(self, cells: list[str], ages: list[str]) -> bool:
        return is_aside(cells, next(filter(None, ages), ""), self.name(cells) or "")

    def _age_text(self, cells: list[str], column: Column | None) -> str:
        text = cells[column.index] if column else ""
        if is_blank(text):
            return ""
        unit = self._label(cells, self._roles.unit)
        if unit and isinstance(text, Exact):  # a fourth decimal keeps its dot from being doubted
            text = re.sub(r"(\.[0-9]{3})$", r"\g<1>0", text)
        return f"{text} {unit}" if unit else text

    def _observation(
        self,
        line: int | None,
        cells: list[str],
        state: State | None,
        column: Column | None,
        counts: Column | None,
    ) -> Observation | None:
        roles, name = self._roles, self.name(cells)
        count = self._count(cells[counts.index]) if counts else 1
        if not count:
            return None
        text, mark = split_mark(self._age_text(cells, column))
        age = (
            self._ages[column.index].read(text) if column and (text or mark) else self._span(cells)
        )
        last_ok = 0.0 if mark == "<" else self._last_ok(cells)
        if age is None and last_ok is not None and state is not State.FAILED:
            age = last_ok  # last seen sound, and no more is known
            state = state or (State.SUSPENDED if self.unstated is State.FAILED else None)
        state = self._state(cells, state, age, mark)
        if name is None and not self._counts_unnamed(cells, state, age):
            return None
        if name and name.isalpha() and is_total(name):
            raise RowError(
                f"{shown(name)} looks like a total, but has a status. Remove the status."
            )
        if state is State.FAILED:
            _check_failure(age, last_ok)
        failed = state is State.FAILED
        return Observation(
            name,
            state,
            None if state is State.WAITING else age,
            count,
            self._label(cells, roles.mode) if failed else None,
            self._label(cells, roles.group),
            last_ok if failed and last_ok != age else None,
            self._time(cells),
            line,
        )

    def _state(self, cells: list[str], state: State | None, age: float | None, mark: str) -> State:
        if state is None and age is None:
            started = moment_text(self._roles.timing.start, cells)
            return State.WAITING if is_blank(started) else State.RUNNING
        if state is State.WAITING and age:
            raise RowError(
                f"The specimen is waiting, yet has the age {age:g}. Correct one of them."
            )
        if mark and state is None:
            return State.SUSPENDED if mark == ">" else State.FAILED
        if mark and (state is State.FAILED) == (mark == ">"):
            raise RowError(
                f"The status is {state}, but the age is marked as "
                f"{'outlived' if mark == '>' else 'not reached'}. Correct one of them."
            )
        if state := state or self.unstated:
            return state
        if age == 0:
            return State.WAITING
        raise RowError(
            f"The age {age:.12g} has no status. Fill it in, or say what an empty status means: "
            f"{set_code('running', '')}, {set_code('suspension', '')} or {set_code('failure', '')}."
        )

    def _counts_unnamed(self, cells: list[str], state: State, age: float | None) -> bool:
        roles = self._roles
        if state is State.RUNNING:
            return age is not None
        if state is State.WAITING:
            listed = roles.age_columns and not roles.statuses and not roles.specimen
            lost = next((cells[c.index] for c in roles.age_columns if cells[c.index]), "")
            if (listed and lost.strip("-–—*")) or is_record([cells[c.index] for c in roles.unused]):
                raise RowError(
                    f"The row {shown(' '.join(cells))} has no age. Correct or remove it."
                )
            return not roles.specimen and has_outcome([cells[c.index] for c in roles.statuses])
        if roles.specimen:
            at = "" if age is None else f" at {age:.12g}"
            raise RowError(f"A specimen has {state}{at}, but {roles.specimen} is empty. Name it.")
        if age is None:
            raise RowError(f"The row {shown(' '.join(cells))} has no age. Fill it in.")
        return True

    def _count(self, text: str) -> int:
        if not text:
            return 1
        count = self._numbers.read(text, "count")
        if not (0 <= count <= MAX_COUNT and count.is_integer()):
            raise RowError(
                f"The count {shown(text)} is not a whole number within the limit of "
                f"{MAX_COUNT:,}. Correct it."
            )
        return int(count)

    def _last_ok(self, cells: list[str]) -> float | None:
        text = self._age_text(cells, self._roles.last_ok)
        if not text:
            return None
        if self._ages:
            return next(iter(self._ages.values())).read(text)
        return self._since_start(cells, text)

    def _span(self, cells: list[str]) -> float | None:
        end = moment_text(self._roles.timing.end, cells)
        return None if is_blank(end) else self._since_start(cells, end)

    def _since_start(self, cells: list[str], end: str) -> float:
        timing = self._roles.timing
        start = moment_text(timing.start, cells)
        if is_blank(start):
            raise RowError(f"There is no start to count {shown(end)} from. Fill it in.")
        if self._by_meter:
            meter = self._ages[timing.end[0].index]
            age = meter.read(cells[timing.end[0].index]) - meter.read(cells[timing.start[0].index])
        else:
            seconds = (self._dates.read(end) - self._dates.read(start)).total_seconds()
            age = seconds / time_unit(self._context.unit).size * (self._context.layout.scale or 1)
        if age < 0:
            raise RowError(f"The end {shown(end)} is before the start {shown(start)}. Correct it.")
        return age

    def _time(self, cells: list[str]) -> datetime | None:
        timing = self._roles.timing
        moment = timing.time or (() if self._by_meter else timing.end)
        if not moment or is_blank(text := moment_text(moment, cells)):
            return None
        try:
            return self._dates.read(text)
        except RowError as error:
            # A note in a date column that nobody asked for is no reason to lose the row.
            if isinstance(error, DoubtfulDateError) or self._context.layout.columns.time:
                raise
            return None


def _check_failure(age: float | None, last_ok: float | None) -> None:
    if age == 0:
        raise RowError(
            "A failure at age 0 cannot be fitted. Give the age by which it had failed, or remove "
            "the row if the specimen was faulty from the start."
        )
    if age is not None and last_ok is not None and last_ok > age:
        raise RowError(
            f"The specimen was last sound at {last_ok:.12g}, after its failure at {age:.12g}. "
            "Correct one of them."
        )
