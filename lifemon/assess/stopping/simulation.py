"""A simulated test, written as the specimens that a rig would have reported."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from lifemon.assess.stopping.steps import Point
from lifemon.records.observation import State
from lifemon.records.specimen import AgePoint, Specimen
from lifemon.stats.lifedata import Floats


@dataclass(frozen=True, slots=True)
class SimulatedTest:
    specimens: list[Specimen]
    length: float  # how long the rig runs in all
    times: Floats | None  # own clocks: how long the rig had run at each moment

    def time(self, point: Point) -> float:
        """How long the rig had run."""
        return point.clock if self.times is None else float(self.times[int(point.moment)])


def together(lives: Floats) -> SimulatedTest:
    """All start at once and run to failure."""
    return SimulatedTest(
        [Specimen("", State.FAILED, life) for life in lives.tolist()], float(lives.max()), None
    )


def staggered(lives: Floats, starts: Floats, run_out: float | None = None) -> SimulatedTest:
    """Each has its own clock, and all that run are read whenever one ends."""
    ages = np.minimum(lives, run_out or math.inf)
    ends = starts + ages
    times = np.unique(ends)
    firsts, lasts = np.searchsorted(times, starts, side="right"), np.searchsorted(times, ends)
    specimens = []
    for life, age, start, first, last in zip(
        *(column.tolist() for column in (lives, ages, starts, firsts, lasts)), strict=True
    ):
        readings = [*np.minimum(times[first:last] - start, age).tolist(), age]
        moments = range(min(first, last), last + 1)
        history = tuple(AgePoint(*seen, timed=True) for seen in zip(moments, readings, strict=True))
        state = State.FAILED if life == age else State.SUSPENDED
        specimens.append(Specimen("", state, age, history=history))
    return SimulatedTest(specimens, float(times[-1]), times)


def in_turn(lives: Floats, stations: int, run_out: float | None = None) -> SimulatedTest:
    """Each starts as soon as a station is free."""
    free_at, starts = [0.0] * stations, []
    for age in np.minimum(lives, run_out or math.inf).tolist():
        starts.append(heapq.heapreplace(free_at, free_at[0] + age))
    return staggered(lives, np.array(starts), run_out)
