"""A customer's requirement, such as R90/C90, and how a test stands against one."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

_PLAN = re.compile(r"R\s*(\d+(?:\.\d+)?)\s*%?\s*[/ ,-]?\s*C\s*(\d+(?:\.\d+)?)\s*%?", re.IGNORECASE)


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
