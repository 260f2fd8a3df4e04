"""What every stopping rule can tell."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal, TypeVar

from lifemon.assess.stopping.steps import Point
from lifemon.assess.stopping.timeline import Timeline
from lifemon.problems.note import Note
from lifemon.problems.notes.rules import ApproximateRisk, Approximation, FewerLooks
from lifemon.records.requirement import RequirementStatus
from lifemon.wording import measured, with_unit

Outcome = Literal["pass", "fail"]
T = TypeVar("T")

# A costly rule looks at this many steps in a row, and then each time they have grown by 2 %.
EVERY_STEP_UNTIL = 100


@dataclass(frozen=True, slots=True)
class RuleMet:
    """Where a rule was first met."""

    point: Point
    rule: str
    age: float
    failures: int
    outcome: Outcome | None
    sentence: str
    by_model: bool  # it holds only if the life model is right
    objection: str | None = None


class Rule(ABC):
    name: str
    by_model = True

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.setup = timeline, timeline.setup

    @abstractmethod
    def first_met(self, before: Point) -> RuleMet | None:
        """What is found at a point must depend only on what had happened by then."""

    @abstractmethod
    def progress(self) -> str:
        """One sentence on how far the rule is from being met."""

    def review(self, met: RuleMet) -> tuple[bool, str | None]:
        """Whether the rule holds now, and a sentence if later data speak against the stop."""
        return True, None

    def notes(self) -> list[Note]:
        return []

    def found(self, point: Point, sentence: str, outcome: Outcome | None = None) -> RuleMet:
        age, failures = self.timeline.age(point), self.timeline.failures(point)
        return RuleMet(point, self.name, age, failures, outcome, sentence, self.by_model)

    def age_text(self, age: float) -> str:
        return with_unit(measured(age), self.setup.unit)

    def looks(self, steps: Sequence[Point]) -> Iterator[Point]:
        """The steps that a costly rule looks at. Later steps never change the earlier choice."""
        timeline, index = self.timeline, 0
        complete = timeline.ended == timeline.size and list(steps[-1:]) == list(timeline.steps[-1:])
        while index < len(steps) - complete:
            yield steps[index]
            index += 1 if index < EVERY_STEP_UNTIL else index // 50
        if complete:
            yield from steps[-1:]

    def notes_on_looks(self, steps: Sequence[Point]) -> list[Note]:
        return [FewerLooks(self.name, EVERY_STEP_UNTIL)] if len(steps) > EVERY_STEP_UNTIL else []

    def notes_on_risk(self) -> list[Note]:
        """Levels are simulated for specimens that age together and fail at known ages."""
        cause: Approximation
        if self.timeline.has_intervals():
            cause = "inspections"
        elif self.timeline.has_entries:
            cause = "used"
        elif self.setup.stress:
            cause = "stresses"
        elif not self.timeline.shared:
            cause = "own-clocks"
        elif self.timeline.censored_early:
            cause = "early-suspensions"
        else:
            return []
        return [ApproximateRisk(self.name, cause)]


class RequirementJudge(Rule):
    """A rule that passes or fails a design."""

    @abstractmethod
    def standing(self, point: Point) -> RequirementStatus:
        """With the bounds that it judges by."""

    @abstractmethod
    def passes_at(self) -> float | None:
        """The age at which an undecided test will pass if nothing more fails, if there is one."""

    @abstractmethod
    def undecided(self) -> str:
        """A sentence for a test that another rule stopped."""


def in_batches(points: Iterable[T], size: int) -> Iterator[list[T]]:
    """Enough looks at a time for arrays to pay, and few enough to stop soon after a rule is met."""
    remaining = iter(points)
    while batch := list(islice(remaining, size)):
        yield batch
