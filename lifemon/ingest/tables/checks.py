"""Problems of a table that was read. They hold a stop, but refuse no file.

Each rests on the first rows, and on the first row to show some one thing. Those rows are noted,
so that a log that is read on from its bookmark has the same.
"""

from collections.abc import Iterator, Sequence

from lifemon.ingest.columns.roles import Roles
from lifemon.ingest.source import Layout
from lifemon.ingest.tables.unused_column import Origin, UnusedColumnCheck
from lifemon.lexicon.vocabulary import (
    INSPECTION_WORDS,
    is_blank,
    may_speak_of,
    speaks_of,
    words,
)
from lifemon.problems.kind import Kind
from lifemon.problems.kinds.columns import EmptyStart, MaybeInspections, Retest
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import Observation, State


class TableChecks:
    """`found` has the problems, and `lines` those of the rows that they rest on."""

    def __init__(
        self,
        roles: Roles,
        rows: Sequence[Observation],
        origins: Sequence[Origin],
        layout: Layout,
        empty_is_open: bool,
    ) -> None:
        self.lines: set[int | None] = set()
        if layout.exclude:
            origins = [each for each in origins if not each[0].left_out]
        columns = [column for column in roles.unused if not column.is_among(layout.ignore)]
        unused = [
            UnusedColumnCheck(column, roles, origins, self.lines).problem() for column in columns
        ]
        others = list(_inspections(roles, layout))
        if not (empty_is_open or roles.statuses):
            others += _empty_starts(roles, origins)
        self.found = [*filter(None, unused), *(FileProblem(None, each) for each in others)]
        if again := _first_retest(rows):
            self.lines.add(again.line)
            self.found.append(FileProblem(again.line, Retest(again.specimen or "")))


def _first_retest(rows: Sequence[Observation]) -> Observation | None:
    """The first row whose name says that it was tested again."""
    if not may_speak_of("retest", [row.specimen for row in rows if row.specimen]):
        return None
    return next((r for r in rows if not r.left_out and speaks_of("retest", r.specimen or "")), None)


def _inspections(roles: Roles, layout: Layout) -> Iterator[Kind]:
    age = roles.timing.age
    unsaid = layout.inspected is None and roles.outcome_columns and not roles.last_ok
    if age and unsaid and INSPECTION_WORDS.intersection(words(age.heading.text)):
        yield MaybeInspections(age.named)


def _empty_starts(roles: Roles, origins: Sequence[Origin]) -> Iterator[Kind]:
    column = roles.last_ok
    if (
        column
        and column.heading.role != "last_ok"
        and any(
            row.state is State.FAILED and row.last_ok is None and is_blank(cells[column.index])
            for row, cells in origins
        )
    ):
        yield EmptyStart(column.named)
