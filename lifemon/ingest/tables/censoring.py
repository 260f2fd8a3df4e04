"""What a row says of when its specimen failed, beyond a status and an age."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from lifemon.ingest.cells.ages import is_age, is_endless, is_startless
from lifemon.ingest.cells.codes import code
from lifemon.ingest.cells.outcomes import configured_codes
from lifemon.ingest.columns.roles import Roles
from lifemon.ingest.errors import RowError
from lifemon.ingest.grids.grid import Row, cell
from lifemon.ingest.source import Layout
from lifemon.lexicon.vocabulary import censoring_word, is_blank, key, outcome_word, words
from lifemon.problems.facts import NO_COLUMN
from lifemon.problems.kinds.rows import AmbiguousStatus, ConflictingCells, MissingCell
from lifemon.records.observation import Observation, State

Ends = tuple[float | None, float | None]  # the age when last seen sound, and the age


class Intervals:
    """Reads the two ends of a row's interval, of which either may be left open."""

    def __init__(self, roles: Roles, rows: Sequence[Row]) -> None:
        self._last_ok = roles.last_ok
        self._two_ends = bool(roles.last_ok and roles.last_ok.heading.role == "lower")
        # Under `last ok`, an empty cell means that the age at failure is known.
        self.empty_is_open = roles.has_interval_ends or _shows_both_ends(roles, rows)

    def of_failure(self, cells: list[str], ends: Ends, kind: str | None) -> Ends:
        """`kind` is `left` or `interval` where the status says so."""
        last_ok, age = ends
        if kind == "left":
            if last_ok and age and last_ok != age:
                raise RowError(ConflictingCells("left-two-ages", ages=(last_ok, age)))
            return 0.0, last_ok if age is None else age
        if last_ok is None and age is not None and self._is_open(cells):
            last_ok = 0.0
        if kind == "interval" and (last_ok is None or age is None or last_ok == age):
            raise RowError(MissingCell("", "last-ok"))
        return last_ok, age

    def check_survivor(self, ends: Ends) -> None:
        last_ok, age = ends
        if self._two_ends and last_ok and age and last_ok != age:
            raise RowError(ConflictingCells("survivor-two-ages", ages=(last_ok, age)))

    def _is_open(self, cells: list[str]) -> bool:
        if (column := self._last_ok) is None:
            return False
        text = cells[column.index]
        starred = text == "*" and column.heading.role != "last_ok"
        return self.empty_is_open or starred or is_startless(text)


def _shows_both_ends(roles: Roles, rows: Sequence[Row]) -> bool:
    """Under headings that are not known: whether the ends alone tell survivors or exact ages."""
    lower, upper = roles.last_ok, roles.timing.age
    if not (lower and upper) or roles.statuses or lower.heading.role == "last_ok":
        return False
    ends = ((cell(cells, lower.index), cell(cells, upper.index)) for _, cells in rows)
    return any(is_age(a) and (a == b or is_blank(b) or is_endless(b)) for a, b in ends)


class Modes:
    """A column of failure modes that also names the suspensions."""

    def __init__(self, roles: Roles, rows: Sequence[Row], layout: Layout) -> None:
        column, self._given = roles.mode, {} if roles.statuses else configured_codes(layout)
        self._index = column.index if column else 0
        self._name = column.named if column else NO_COLUMN
        texts = {cell(cells, column.index) for _, cells in rows} if column else set()
        self.unfailed = {
            text
            for text in texts
            if censoring_word(text) == "unfailed"
            or (text and self._given.get(code(text)) is State.SUSPENDED)
        }
        self._unclear: dict[str, bool] = {}
        self._is_status = not (roles.statuses or roles.outcome_columns)

    def state(self, cells: list[str], stated: State | None) -> State | None:
        text = cells[self._index]
        if text in self.unfailed:
            if stated is State.FAILED:
                raise RowError(ConflictingCells("mode", (text,)))
            return stated or State.SUSPENDED
        if not self._is_status or is_blank(text):
            return stated
        if given := self._given.get(code(text)):
            return given
        if len(text) > 1 and self._may_not_be_a_mode(text):
            raise RowError(AmbiguousStatus(text, "mode", self._name))
        return State.FAILED

    def _may_not_be_a_mode(self, text: str) -> bool:
        """Such as `removed`, `suspended (clamp)` or `suspnded`."""
        if text not in self._unclear:
            alike = get_close_matches(key(text), map(key, self.unfailed), cutoff=0.8)
            worded = any(
                censoring_word(word) or outcome_word(word) == "running"
                for word in words(text)
                if len(word) > 3
            )
            self._unclear[text] = (
                bool(alike) or worded or outcome_word(text) not in (None, "failed")
            )
        return self._unclear[text]


def since_last_inspection(rows: list[Observation]) -> list[Observation]:
    """Each failure as lying between its row's age and the inspection before, in its group."""
    ages: dict[str | None, set[float]] = defaultdict(set)
    for row in rows:
        if row.age and not row.left_out and (row.state is State.FAILED or not row.count):
            ages[row.group].add(row.age)
    before = {
        (group, age): earlier
        for group, some in ages.items()
        for earlier, age in zip([0.0, *sorted(some)], sorted(some), strict=False)
    }
    return [
        replace(row, last_ok=max(before[row.group, row.age], row.entry or 0))
        if row.state is State.FAILED and row.age and row.last_ok is None
        else row
        for row in rows
    ]
