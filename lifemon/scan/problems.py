"""A file's problems, each with an id that lasts for as long as its cause does."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from lifemon.records.events import describe_observation
from lifemon.records.observation import Observation
from lifemon.records.problem import FileProblem, problem_id

_LOST = (
    "This row left the log before it could be read. If it is right and no other file has it, "
    "enter it with `lifemon record`; otherwise dismiss this problem."
)


@dataclass(frozen=True, slots=True)
class TrackedProblem:
    id: str
    problem: Annotated[FileProblem, Field(alias="flaw")]
    lasting: bool = False  # no change to the file can mend it any more


def identified(
    problems: Sequence[FileProblem], before: Sequence[TrackedProblem], salt: object
) -> tuple[TrackedProblem, ...]:
    """One that comes again after it was mended is new, so an old dismissal does not hide it."""
    known: dict[tuple[str, str | None], list[str]] = defaultdict(list)
    for tracked in reversed(before):
        if not tracked.lasting:
            known[tracked.problem.message, tracked.problem.specimen].append(tracked.id)
    found = []
    for index, problem in enumerate(problems):
        ids = known[problem.message, problem.specimen]
        found.append(TrackedProblem(ids.pop() if ids else problem_id(salt, index), problem))
    return (*found, *(tracked for tracked in before if tracked.lasting))


def lost(tracked: TrackedProblem) -> TrackedProblem:
    """A bad row that was rotated away before anyone mended it."""
    if tracked.lasting:
        return tracked
    message = f"{_LOST} It was: {tracked.problem.message}"
    return TrackedProblem(
        tracked.id, replace(tracked.problem, message=message, advice=None), lasting=True
    )


def lost_tail(row: Observation, salt: object) -> TrackedProblem:
    """A last line that was overwritten while it still waited for its line end."""
    message = f"{_LOST} It read: {describe_observation(row)}."
    return lasting(FileProblem(row.line, message, row.specimen), salt)


def lasting(problem: FileProblem, salt: object) -> TrackedProblem:
    return TrackedProblem(problem_id(salt, problem.message), problem, lasting=True)
