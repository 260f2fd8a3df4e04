"""What the lab decided about a stop, and who closed the test."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

DecisionChoice = Literal["stop", "continue"]


@dataclass(frozen=True, slots=True)
class Decision:
    choice: DecisionChoice
    by: str | None
    why: str | None
    time: datetime | None


@dataclass(frozen=True, slots=True)
class Closing:
    by: str | None
    why: str | None
    time: datetime | None


def stop_name(rule: str, outcome: str | None) -> str:
    """Tells one stop from another: running on after a pass does not cover a fail."""
    return f"{rule}:{outcome}" if rule == "requirement" else rule
