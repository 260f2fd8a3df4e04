"""How many specimens are in each state."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Counts:
    specimens: int
    failed: int
    suspended: int
    running: int
    stopped: int
    waiting: int
