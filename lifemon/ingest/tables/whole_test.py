"""Questions about a table that is the whole test, so that no other source can complete it."""

from collections import defaultdict

from lifemon.ingest.cells.numbers import rough_value
from lifemon.ingest.errors import quote_value, set_column
from lifemon.ingest.tables.reader import Table
from lifemon.records.observation import Observation, State
from lifemon.records.problem import FileProblem


def question_when_alone(table: Table) -> FileProblem | None:
    return _no_ages(table) or _shared_names(table)


def _no_ages(table: Table) -> FileProblem | None:
    if any(row.age is not None for row in table.observations):
        return None
    sizes = {
        c.heading: sum(rough_value(text) or 0 for text in c.cells.values()) for c in table.unused
    }
    largest = sorted(filter(sizes.get, sizes), key=sizes.__getitem__, reverse=True)[:3]
    answers = " or ".join(set_column("age", heading) for heading in largest)
    return FileProblem(None, f"No column is plainly the age. Set {answers}.") if answers else None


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
    return FileProblem(
        first[1].line,
        f"{len(first):,} rows give {quote_value(first[0].specimen or '')} an ending, so that may "
        f"be the name of a batch or a rig position. Set {set_column('specimen', '')}.",
    )
