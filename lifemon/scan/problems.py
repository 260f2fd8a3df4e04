"""A file's problems, each with an id that lasts for as long as its cause does."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from lifemon.problems.kinds.history import LostRow
from lifemon.problems.problem import FileProblem, identity, problem_id
from lifemon.records.events import row_facts
from lifemon.records.observation import Observation


@dataclass(frozen=True, slots=True)
class TrackedProblem:
    id: str
    problem: Annotated[FileProblem, Field(alias="flaw")]
    lasting: bool = False  # no change to the file can mend it any more


def identified(
    problems: Sequence[FileProblem], before: Sequence[TrackedProblem], salt: object
) -> tuple[TrackedProblem, ...]:
    """One that comes again after it was mended is new, so an old dismissal does not hide it."""
    known: dict[object, list[str]] = defaultdict(list)
    for tracked in reversed(before):
        if not tracked.lasting:
            known[identity(tracked.problem.facts), tracked.problem.specimen].append(tracked.id)
    found = []
    for index, problem in enumerate(problems):
        ids = known[identity(problem.facts), problem.specimen]
        found.append(TrackedProblem(ids.pop() if ids else problem_id(salt, index), problem))
    return (*found, *(tracked for tracked in before if tracked.lasting))


def lost(tracked: TrackedProblem) -> TrackedProblem:
    """A bad row that was rotated away before anyone mended it."""
    if tracked.lasting:
        return tracked
    problem = replace(tracked.problem, facts=LostRow(was=tracked.problem.facts), advice=None)
    return TrackedProblem(tracked.id, problem, lasting=True)


def lost_tail(row: Observation, salt: object) -> TrackedProblem:
    """A last line that was overwritten while it still waited for its line end."""
    return lasting(FileProblem(row.line, LostRow(row=row_facts(row)), row.specimen), salt)


def lasting(problem: FileProblem, salt: object) -> TrackedProblem:
    return TrackedProblem(problem_id(salt, *identity(problem.facts)), problem, lasting=True)
