"""Keeping a file of measurements from being read as a table of failures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lifemon.ingest.counters.binary import TDMS_START
from lifemon.ingest.counters.reader import recognise_file
from lifemon.ingest.counters.recognition import recognise
from lifemon.ingest.counters.suggestion import MeasurementsError
from lifemon.ingest.errors import IncompleteError, OtherFormatError, UnreadableError
from lifemon.ingest.formats import HEAD_ROWS
from lifemon.ingest.grids.grid import Grid
from lifemon.ingest.source import Layout
from lifemon.ingest.tables.values import TableContext
from lifemon.problems.kinds.files import EveryRowFails
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import Observation, State

_TELLING_ROWS = 10


@dataclass(slots=True)
class _InMemory:
    content: bytes
    size: int
    modified: int = 0

    def read(self, start: int, length: int) -> bytes:
        return self.content[start : start + length]


def check_unreadable(
    content: bytes, name: str, context: TableContext, why: UnreadableError
) -> None:
    """Raises MeasurementsError, if that is why it is no table."""
    if _says_how_to_read(context.layout) or isinstance(why, IncompleteError | OtherFormatError):
        return
    file, unit = _InMemory(content, len(content)), str(context.unit or "")
    try:
        found = recognise_file(file, name, context.layout, unit)
    except UnreadableError:
        if content.startswith(TDMS_START):  # which no reader of tables can explain
            raise
        return
    if found:
        raise MeasurementsError(found) from None


def check_readable(
    grid: Grid, rows: Sequence[Observation], context: TableContext, *, has_status: bool
) -> list[FileProblem]:
    """Raises MeasurementsError where it was read unasked. Where asked, it refuses nothing."""
    failed = [row.state is State.FAILED for row in rows]
    asked = _says_how_to_read(context.layout)
    if has_status and (asked or any(failed)):
        return []
    if asked and not (all(failed) and len(rows) >= _TELLING_ROWS):
        return []
    found = recognise(replace(grid, rows=grid.rows[:HEAD_ROWS]), context.unit)
    if found and not asked:
        raise MeasurementsError(found)
    return [FileProblem(None, EveryRowFails())] if found else []


def _says_how_to_read(layout: Layout) -> bool:
    roles = (name for role, name in layout.columns if role not in ("age", "time", "specimen"))
    codes = (layout.failure, layout.suspension, layout.running)
    return any((*roles, *codes, layout.pattern, layout.inspected is not None))
