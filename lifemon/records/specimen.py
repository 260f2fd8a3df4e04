"""A specimen, once all claims about it have been resolved."""

from dataclasses import dataclass

from lifemon.records.observation import State
from lifemon.records.stress import Levels


@dataclass(frozen=True, slots=True, order=True)
class AgePoint:
    """With own clocks: a specimen's age at one place in the order that things happened.

    Points that share a `moment` arrived together and are replayed by age, unless they are
    `timed`: then they are known to be simultaneous, and make one step.
    """

    moment: int
    age: float
    timed: bool = False


@dataclass(frozen=True, slots=True)
class Specimen:
    """One item under test, or `count` alike. Those that no file reports have an empty name."""

    name: str
    state: State
    age: float | None  # None while it waits; with a shared clock, the clock while it runs
    count: int = 1
    mode: str | None = None
    group: str | None = None
    last_ok: float | None = None
    entry: float | None = None  # its age when it came under observation, unless it was new
    stress: Levels = ()  # as its sources give them, each in a unit of its own
    # Own clocks only. Rising in moment and age; the last is at `age`, and is the ending if any.
    history: tuple[AgePoint, ...] = ()
