"""Questions about a table that was read. They hold a stop, but refuse no file.

Each rests on the first rows, and on the first row to show some one thing. Those rows are noted,
so that a log that is read on from its bookmark is asked the same.
"""

from collections.abc import Iterator, Sequence

from lifemon.ingest.columns.roles import Roles
from lifemon.ingest.errors import quote_value, set_flag
from lifemon.ingest.source import Layout
from lifemon.ingest.tables.unused_column import RETEST, ColumnQuestion, Origin
from lifemon.lexicon.vocabulary import (
    INSPECTION_WORDS,
    is_blank,
    may_speak_of,
    speaks_of,
    words,
)
from lifemon.records.observation import Observation, State
from lifemon.records.problem import FileProblem


class Doubts:
    """`found` has the questions, and `lines` those of the rows that they rest on."""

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
        asked = [ColumnQuestion(column, roles, origins, self.lines).ask() for column in columns]
        messages = list(_inspections(roles, layout))
        if not (empty_is_open or roles.statuses):
            messages += _empty_starts(roles, origins)
        self.found = [*filter(None, asked), *(FileProblem(None, each) for each in messages)]
        if again := _first_retest(rows):
            self.lines.add(again.line)
            name = quote_value(again.specimen or "")
            self.found.append(
                FileProblem(again.line, f"{name} seems to have been tested before. {RETEST}")
            )


def _first_retest(rows: Sequence[Observation]) -> Observation | None:
    """The first row whose name says that it was tested again."""
    if not may_speak_of("retest", [row.specimen for row in rows if row.specimen]):
        return None
    return next((r for r in rows if not r.left_out and speaks_of("retest", r.specimen or "")), None)


def _inspections(roles: Roles, layout: Layout) -> Iterator[str]:
    age = roles.timing.age
    unsaid = layout.inspected is None and roles.outcome_columns and not roles.last_ok
    if age and unsaid and INSPECTION_WORDS.intersection(words(age.heading.text)):
        yield (
            f"{age} speaks of inspections, but each failure counts at exactly that age. Set "
            f"{set_flag('inspected', True)} or {set_flag('inspected', False)}."
        )


def _empty_starts(roles: Roles, origins: Sequence[Origin]) -> Iterator[str]:
    column = roles.last_ok
    if (
        column
        and column.heading.role != "last_ok"
        and any(
            row.state is State.FAILED and row.last_ok is None and is_blank(cells[column.index])
            for row, cells in origins
        )
    ):
        yield (
            f"A failure with nothing under {column} counts at exactly its age. If so, repeat the "
            "age there; if it failed at some time before, write 0."
        )
