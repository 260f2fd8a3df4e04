"""The rows of one table, as observations."""

import re
from collections.abc import Sequence
from contextlib import suppress

from lifemon.ingest.cells.ages import is_age
from lifemon.ingest.cells.outcomes import Outcomes, StatusColumn, configured_codes
from lifemon.ingest.columns.header import has_outcome, is_record
from lifemon.ingest.columns.pool import Column
from lifemon.ingest.columns.roles import Roles
from lifemon.ingest.errors import RowError
from lifemon.ingest.grids.grid import Grid, Row, cell
from lifemon.ingest.tables.censoring import Intervals, Modes
from lifemon.ingest.tables.remarks import is_comment, is_remark, is_total
from lifemon.ingest.tables.values import RowValues, TableContext
from lifemon.lexicon.vocabulary import is_blank
from lifemon.problems.kinds.rows import (
    ConflictingCells,
    FailureAtZero,
    MissingCell,
    NoStatus,
    UnclearRow,
    UnnamedRunningRow,
)
from lifemon.records.observation import Observation, State

_ESCAPED = re.compile(r"'[\W_]")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")


class RowReader:
    """Each method takes a row with at least as many cells as there are columns."""

    def __init__(
        self, grid: Grid, rows: Sequence[Row], roles: Roles, context: TableContext
    ) -> None:
        self._roles = roles
        self._delimited, self._keyed = grid.separator is not None, grid.names is not None
        self.values = RowValues(grid, rows, roles, context)
        statuses = {}
        for column in roles.statuses:
            values = {cell(cells, column.index) for _, cells in rows}
            statuses[column.index] = StatusColumn(
                column, values, context.layout, intervals=roles.last_ok is not None
            )
        self._outcomes = Outcomes(statuses)
        self.unstated = configured_codes(context.layout).get("")  # what an empty status means
        self.intervals, self.modes = Intervals(roles, rows), Modes(roles, rows, context.layout)
        self._excluding = bool(context.layout.exclude)
        # An inspection that found nothing still shows how far the survivors have come.
        self._keeps_empty_inspections = bool(context.layout.inspected) or (
            bool(roles.timing.age) and len(roles.outcome_columns) == 1
        )

    def deciding_lines(self, rows: Sequence[Row]) -> set[int | None] | None:
        """The first line to show each thing that bears on how other lines read."""
        lines = self.values.deciding_lines(rows)
        if lines is None:
            return None
        for column in self._roles.statuses:
            lines |= {*{cell(cells, column.index): line for line, cells in reversed(rows)}.values()}
        if self._keyed:  # a record with a new key adds a column
            lines |= {*{len(cells): line for line, cells in reversed(rows)}.values()}
        return lines

    def name(self, cells: list[str]) -> str | None:
        return self._label(cells, self._roles.specimen)

    def _label(self, cells: list[str], column: Column | None) -> str | None:
        if column is None or is_blank(text := cells[column.index]):
            return None
        if text[0] == "#" and _SPREADSHEET_ERROR.fullmatch(text):
            return None
        # An apostrophe keeps a spreadsheet from taking =A1 as a formula.
        escaped = text[0] == "'" and self._delimited and _ESCAPED.match(text)
        return text[1:] if escaped else str(text)

    def read(self, line: int | None, cells: list[str]) -> list[Observation]:
        roles = self._roles
        if is_comment(cells) and not self._keyed and self._is_commented_out(cells):
            return []
        if self._excluding and self._outcomes.excludes(cells):
            return [self._left_out(line, cells)]
        try:
            state = self._outcomes.read(cells)
        except RowError:
            if not has_outcome(cells) and self._is_remark(cells, unknown_status=True):
                return []
            raise
        if self.modes.unfailed and (
            state or not any(is_total(t) or t.endswith(":") for t in cells)
        ):
            state = self.modes.state(cells, state)
        if state is None and self._is_remark(cells):
            return []
        if not roles.outcome_columns:
            found = self._observation(line, cells, state, roles.timing.age, roles.count)
            return [found] if found else []
        return self._side_by_side(line, cells)

    def _side_by_side(self, line: int | None, cells: list[str]) -> list[Observation]:
        roles, age = self._roles, self._roles.timing.age
        filled = [side for side in roles.outcome_columns if not is_blank(cells[side.column.index])]
        for side in roles.outcome_columns:
            if (
                side.counts
                and side not in filled
                and cells[side.counts.index].strip("0")
                and is_age(cells[side.counts.index])
            ):
                raise RowError(
                    MissingCell("", "counted-age", (side.counts.named, side.column.named))
                )
        if (
            len(filled) > 1
            and roles.count
            and not age
            and self.values.count(cells[roles.count.index]) != 1
        ):
            raise RowError(MissingCell("", "counts", (roles.count.named,)))
        each = [
            self._observation(
                line,
                cells,
                State.FAILED if side.failed else State.SUSPENDED,
                age or side.column,
                side.column if age else side.counts or roles.count,
            )
            for side in filled
        ] or [self._observation(line, cells, None, None, None)]
        return list(filter(None, each))

    def _left_out(self, line: int | None, cells: list[str]) -> Observation:
        """It enters the ledger, or its specimen would be taken for one that still runs."""
        roles, age = self._roles, None
        with suppress(RowError):
            age = self.values.age(cells, roles.timing.age)[0]
        count = self.values.count(cells[roles.count.index]) if roles.count else 1
        group, time = self._label(cells, roles.group), self.values.time(cells)
        return Observation(
            self.name(cells),
            State.SUSPENDED,
            age,
            count,
            None,
            group,
            None,
            time,
            line,
            left_out=True,
        )

    def _is_commented_out(self, cells: list[str]) -> bool:
        named = self._roles.specimen is not None and is_record(cells)
        if named and self._delimited and cells[0][1:2].isalpha():
            raise RowError(UnclearRow(cells[0], "comment"))
        return self._delimited or not named

    def _is_remark(self, cells: list[str], *, unknown_status: bool = False) -> bool:
        if self._keyed:
            return False
        ages = (self.values.text(cells, column) for column in self._roles.age_columns)
        name = cells[self._roles.specimen.index] if self._roles.specimen else ""
        age = next(filter(None, ages), "")
        if unknown_status and is_age(age):  # most likely a result with a slip in its status
            return any(is_total(text) or text.endswith(":") for text in cells[:1])
        return is_remark(cells, age, name)

    def _observation(
        self,
        line: int | None,
        cells: list[str],
        state: State | None,
        ages: Column | None,
        counts: Column | None,
    ) -> Observation | None:
        roles, values, name = self._roles, self.values, self.name(cells)
        count = values.count(cells[counts.index]) if counts else 1
        if not count:
            return self._empty_inspection(line, cells) if state is not State.SUSPENDED else None
        age, mark = values.age(cells, ages)
        last_ok = 0.0 if mark == "<" else values.last_ok(cells)
        if roles.last_ok and state is State.SUSPENDED:
            self.intervals.check_survivor((last_ok, age))
        if age is None and last_ok is not None and state is not State.FAILED:
            age = last_ok  # last seen sound, and no more is known
            state = state or (State.SUSPENDED if self.unstated is State.FAILED else None)
        state = self._state(cells, state, age, mark)
        failed = state is State.FAILED
        if failed and (roles.last_ok or self._outcomes.has_kinds):
            kind = self._outcomes.kind(cells)
            last_ok, age = self.intervals.of_failure(cells, (last_ok, age), kind)
        if name is None and not self._counts_unnamed(cells, state, age):
            return None
        if name and name.isalpha() and is_total(name):
            raise RowError(UnclearRow(name, "total-with-status"))
        if failed:
            _check_failure(age, last_ok)
        entry = values.entry(cells, age, failed) if roles.entry else None
        if entry and last_ok is not None:
            last_ok = max(last_ok, entry)  # it was sound when it entered
        return Observation(
            name,
            state,
            None if state is State.WAITING else age,
            count,
            self._label(cells, roles.mode) if failed else None,
            self._label(cells, roles.group),
            last_ok if failed and last_ok != age else None,
            values.time(cells),
            line,
            entry,
            stress=values.stress(cells),
        )

    def _empty_inspection(self, line: int | None, cells: list[str]) -> Observation | None:
        """A reading of the clock, which stands for no specimen."""
        roles = self._roles
        if not self._keeps_empty_inspections or roles.specimen:
            return None
        age, group = self.values.age(cells, roles.timing.age)[0], self._label(cells, roles.group)
        return Observation(None, State.RUNNING, age, 0, group=group, line=line) if age else None

    def _state(self, cells: list[str], state: State | None, age: float | None, mark: str) -> State:
        if state is None and age is None:
            return State.RUNNING if self.values.has_started(cells) else State.WAITING
        if state is State.WAITING and age:
            raise RowError(ConflictingCells("waiting", ages=(age,)))
        if mark and state is None:
            return State.SUSPENDED if mark == ">" else State.FAILED
        if mark and (state is State.FAILED) == (mark == ">"):
            raise RowError(
                ConflictingCells("outlived" if mark == ">" else "not-reached", (str(state),))
            )
        if state := state or self.unstated:
            return state
        if age == 0:
            return State.WAITING
        raise RowError(NoStatus(age or 0))

    def _counts_unnamed(self, cells: list[str], state: State, age: float | None) -> bool:
        roles = self._roles
        if state is State.RUNNING:
            if column := roles.perhaps_specimen:
                raise RowError(UnnamedRunningRow(column.named))
            return age is not None
        if state is State.WAITING and not self._lacks_only_an_age(cells):
            return not roles.specimen and has_outcome([cells[c.index] for c in roles.statuses])
        if roles.specimen and state is not State.WAITING:
            raise RowError(MissingCell(str(state), "name", (roles.specimen.named,), age))
        if age is None:
            raise RowError(MissingCell(" ".join(cells), "age"))
        return True

    def _lacks_only_an_age(self, cells: list[str]) -> bool:
        """For a row with no name, age or status: `n/a` in a list, or a result beside the table."""
        roles = self._roles
        if len(roles.age_columns) == 1 and not (roles.statuses or roles.specimen):
            return bool(cells[roles.age_columns[0].index].strip("-–—"))
        return is_record([cells[column.index] for column in roles.unused])


def _check_failure(age: float | None, last_ok: float | None) -> None:
    if age == 0:
        raise RowError(FailureAtZero())
    if age is not None and last_ok is not None and last_ok > age:
        raise RowError(ConflictingCells("sound-after-failure", ages=(last_ok, age)))
