"""Problems of a table that is the whole test, so that no other source can complete it."""

from collections import defaultdict

from lifemon.ingest.cells.numbers import rough_value
from lifemon.ingest.tables.reader import Table
from lifemon.problems.facts import Names
from lifemon.problems.kinds.columns import NoAgeColumn, SharedName
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import Observation, State


def problem_when_alone(table: Table) -> FileProblem | None:
    return _no_ages(table) or _shared_names(table)


def _no_ages(table: Table) -> FileProblem | None:
    if any(row.age is not None for row in table.observations):
        return None
    sizes = {
        c.heading: sum(rough_value(text) or 0 for text in c.cells.values()) for c in table.unused
    }
    largest = sorted(filter(sizes.get, sizes), key=sizes.__getitem__, reverse=True)[:3]
    headings = Names.of(sizes, 12)
    return FileProblem(None, NoAgeColumn("headed", headings, tuple(largest))) if largest else None


def _shared_names(table: Table) -> FileProblem | None:
    """Most endings share a name, so it may be a batch's."""
    endings: dict[object, list[Observation]] = defaultdict(list)
    for row in table.observations:
        if not row.state.ended:
            return None
        if row.specimen and not row.left_out:
            endings[row.specimen, row.group].append(row)
    repeated = [
        rows
        for rows in endings.values()
        # A run-out and one more ending are a retest, which is no new specimen.
        if len({row.age for row in rows}) > 1 + (rows[0].state is State.SUSPENDED)
    ]
    if 2 * sum(map(len, repeated)) <= len(table.observations) or len(table.observations) < 4:
        return None
    first = repeated[0]
    return FileProblem(first[1].line, SharedName(first[0].specimen or "", len(first)))
