"""A customer's requirement, such as R90/C90, and how a test stands against one."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

from lifemon.wording import age_to_reach, bound, day, measured, percent, with_unit

_PLAN = re.compile(r"R\s*(\d+(?:\.\d+)?)\s*%?\s*[/ ,-]?\s*C\s*(\d+(?:\.\d+)?)\s*%?", re.IGNORECASE)
_BOUNDLESS = 1000  # a lower bound so many times below the target says nothing


class ReliabilityGoal(NamedTuple):
    """In per cent, as it is written. The confidence is one-sided."""

    reliability: float
    confidence: float

    @staticmethod
    def read(text: str) -> "ReliabilityGoal | None":
        """None if it is not written that way at all."""
        if not (match := _PLAN.fullmatch(text.strip())):
            return None
        goal = ReliabilityGoal(*map(float, match.groups()))
        if not (1 <= goal.reliability < 100 and 50 <= goal.confidence < 100):
            raise ValueError(
                'write both in per cent and below 100, with a confidence of 50 or more: "R90/C90"'
            )
        return goal

    def __str__(self) -> str:
        return f"R{self.reliability:.10g}/C{self.confidence:.10g}"


@dataclass(frozen=True, slots=True, kw_only=True)
class RequirementStatus:
    plan: Literal["fixed", "sequential"]
    life: str  # the B life, also of a fixed plan: B10 for R90/C90
    at_least: float
    confidence: float  # one-sided
    # The one-sided bounds that the rule judges by. A fixed plan has no upper one.
    lower: float | None = None
    upper: float | None = None
    age: float | None = None  # at which they were found
    assumed_shape: float | None = None  # where they rest on one
    allowed_failures: int | None = None
    passes_at: float | None = None  # the age at which it will pass, if nothing more fails
    passes_on: str | None = None  # the ISO date of that, at the rig's pace
    refuted: str | None = None  # how later failures speak against a pass. Then there is no bound

    def shows(self, outcome: Literal["pass", "fail"] | None) -> bool:
        """Whether these bounds alone would give that outcome."""
        passes = (self.lower or 0) >= self.at_least
        fails = self.upper is not None and self.upper <= self.at_least
        if self.plan == "fixed":
            return passes == (outcome == "pass")
        return outcome == ("pass" if passes else "fail" if fails else None)

    def limit_words(self, outcome: Literal["pass", "fail"] | None, unit: str | None) -> str | None:
        """`at least 480 h`, with digits enough to show which side of the target that is."""
        up = outcome == "fail" and self.upper is not None
        value = self.upper if up else self.lower
        if not value or (not up and value < self.at_least / _BOUNDLESS):
            return None

        def side(age: float) -> bool:
            return age <= self.at_least if up else age >= self.at_least

        texts = [bound(value, digits, up=up) for digits in range(3, 13)]
        text = next((t for t in texts if side(float(t.replace(",", ""))) == side(value)), texts[-1])
        return f"at {'most' if up else 'least'} {with_unit(text, unit)}"

    def pass_words(self, unit: str | None, when: str = "at") -> str | None:
        """`will pass at 674.8 h, around 3 Mar 2027`."""
        if (age := self.passes_at) is None:
            return None
        text = with_unit(measured(age) if age == self.at_least else age_to_reach(age), unit)
        return (
            f"will pass {when} {text}{f', around {day(self.passes_on)}' if self.passes_on else ''}"
        )

    @property
    def confidence_words(self) -> str:
        looks = ", allowing for repeated looks" if self.plan == "sequential" else ""
        return f"{percent(self.confidence)} confidence (one-sided{looks})"
