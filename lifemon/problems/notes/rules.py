"""Notes on the stopping rules."""

from collections.abc import Iterator
from typing import Literal

from lifemon.problems.facts import Age
from lifemon.problems.note import ModelNote, Note
from lifemon.problems.remedies import Remedy, assume_shape, change, give_specimens, step
from lifemon.wording import age_to_reach, counted, measured, with_unit

Approximation = Literal["inspections", "used", "stresses", "own-clocks", "early-suspensions"]


class NoRule(ModelNote, kind="no-rule"):
    def says(self) -> str:
        return "The test has no stopping rule, and its number of specimens is not known."

    def remedies(self) -> Iterator[Remedy]:
        yield from (change("choose a rule", "stop", option="--stop", table=""), give_specimens())


class FailuresOutOfReach(ModelNote, kind="failures-out-of-reach"):
    planned: int
    most: int

    def says(self) -> str:
        planned = counted(self.planned, "failure")
        return f"The planned {planned} cannot be reached: at most {self.most:,} can fail."


class PlanOutOfReach(ModelNote, kind="plan-out-of-reach"):
    have: int
    needed: int | None  # None where no number is enough by itself

    def says(self) -> str:
        if self.needed is None:
            return "Too few specimens are left for the plan."
        takes = f"The plan takes {counted(self.needed, 'specimen')}"
        return f"{takes}, and only {self.have:,} can reach its age."

    def remedies(self) -> Iterator[Remedy]:
        more = "some" if self.needed is None else f"{self.needed - self.have:,}"
        yield give_specimens(f"add {more}, and raise the number of specimens")
        if self.needed:
            yield assume_shape("assume it, and run longer", "the shape is known from earlier tests")


class PlanLengthened(ModelNote, kind="plan-lengthened"):
    came_off: int
    age: float
    planned: float
    required: Age

    def says(self) -> str:
        age, planned = (plan_age(each, self.required) for each in (self.age, self.planned))
        early = f"Since {counted(self.came_off, 'specimen')} came off early"
        return f"{early}, the others must reach {age}, not {planned}."


def plan_age(age: float, required: Age) -> str:
    """A worked-out age is rounded up, so that the one which is printed does pass."""
    return with_unit(measured(age) if age == required.value else age_to_reach(age), required.unit)


class UsedInPlan(Note, kind="used-in-plan"):
    def says(self) -> str:
        return "A specimen that entered the test used counts for the plan only if it fails."


class InspectedInPlan(Note, kind="inspected-in-plan"):
    def says(self) -> str:
        return (
            "A failure found at an inspection counts against the plan, unless the specimen was "
            "seen sound at the plan's age."
        )


class TooFewForCleanRun(ModelNote, kind="too-few-for-clean-run"):
    life: str
    needed: int
    required: Age

    def says(self) -> str:
        takes = f"takes {counted(self.needed, 'specimen')} at {self.required}"
        return f"To pass {self.life} with no failure {takes}. This test has fewer."

    def remedies(self) -> Iterator[Remedy]:
        yield from (step("run on to failures"), assume_shape("assume a Weibull shape"))


class DecidedLater(ModelNote, kind="decided-later"):
    outcome: str

    def says(self) -> str:
        return f"The requirement was decided after the stop. {self.outcome}"


class RegretUnjudged(ModelNote, kind="regret-unjudged"):
    inspected: bool

    @property
    def why(self) -> str:
        when = "when failures are found by inspection"
        when = when if self.inspected else "without the number of specimens"
        return f"the chance that the estimates will still move cannot be judged {when}"

    def says(self) -> str:
        return f"Stability cannot stop this test: {self.why}."

    def remedies(self) -> Iterator[Remedy]:
        yield from [] if self.inspected else [give_specimens()]
        yield change("remove the limit on that chance", "max_regret", no_field=True)


class PrecisionForAnySize(Note, kind="precision-for-any-size"):
    size: int

    def says(self) -> str:
        unknown = "The number of specimens is not set"
        return f"{unknown}, so the precision rule allows for a test of up to {self.size:,}."

    def remedies(self) -> Iterator[Remedy]:
        yield give_specimens("set it, which narrows the bounds of a smaller test")


class FewerLooks(Note, kind="fewer-looks"):
    rule: str
    steps: int

    def says(self) -> str:
        return (
            f"Past the first {self.steps} steps, the {self.rule} rule is checked each time their "
            "number has grown by 2 %."
        )


class ApproximateRisk(Note, kind="approximate-risk"):
    rule: str
    case: Approximation

    def says(self) -> str:
        why = {
            "inspections": "failures are found by inspection",
            "used": "some specimens entered the test used",
            "stresses": "the specimens run at several levels of stress",
            "own-clocks": "each specimen has its own clock",
            "early-suspensions": "some specimens came off early",
        }
        return f"The confidence of the {self.rule} rule is approximate, since {why[self.case]}."


class NoOutlook(Note, kind="no-outlook"):
    def says(self) -> str:
        return "There is no outlook, since some failures were found by inspection."


class ThinnedTrace(Note, kind="thinned-trace"):
    steps: int

    def says(self) -> str:
        return f"The trace shows a selection of the {self.steps:,} steps. The verdict is the same."
