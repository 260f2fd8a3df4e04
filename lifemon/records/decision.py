"""What the lab decided about a stop, and who closed the test."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Choice = Literal["stop", "continue"]


@dataclass(frozen=True, slots=True)
class Decision:
    choice: Choice
    by: str | None
    why: str | None
    time: datetime | None


@dataclass(frozen=True, slots=True)
class Closing:
    by: str | None
    why: str | None
    time: datetime | None
