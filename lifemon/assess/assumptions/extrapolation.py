"""Whether a life-stress line that fits can be believed at the use level."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc

from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stresses import StressLevels
from lifemon.problems.note import Note
from lifemon.problems.notes.misfits import EarlyOutsideRange, TooFarFromUse, WrongWay
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.stress_fit import LevelSummary, StressFit

# No test speeds life up this much: an hour on the rig would stand for over a century.
MOST_ACCELERATION = 1e6
_UNLIKELY = 0.01


def implausibility(specimens: SpecimenTable, summary: StressFit, setup: Setup) -> Note | None:
    found = (*_too_far(summary), *_wrong_way(summary), *_refuted(specimens, summary, setup))
    return next(iter(found), None)


def nearest_to_use(summary: StressFit) -> LevelSummary:
    """Of the levels with failures, which alone show where the line lies."""
    failing = (each for each in summary.levels if each.fitted and each.counts.failed)
    return min(failing, key=lambda each: abs(np.log(each.acceleration or np.inf)))


def _too_far(summary: StressFit) -> Iterator[Note]:
    nearest = nearest_to_use(summary)
    if not 1 / MOST_ACCELERATION < (nearest.acceleration or 0) < MOST_ACCELERATION:
        use, level = summary.describe(summary.use), summary.describe(nearest.stress)
        yield TooFarFromUse(use, level, nearest.acceleration)


def _wrong_way(summary: StressFit) -> Iterator[Note]:
    for name, slope in summary.slopes.items():
        sign = -1 if summary.laws[name] == "arrhenius" else 1
        if all(sign * (each or 0) > 0 for each in (slope.lower, slope.upper)):
            yield WrongWay(name)


def _refuted(specimens: SpecimenTable, summary: StressFit, setup: Setup) -> Iterator[Note]:
    """A harsh level may fail in a way that use never sees. A milder one has no such excuse."""
    left_out = [each for each in summary.levels if not each.fitted and each.counts.failed]
    harshest = max(each.acceleration or 0 for each in summary.levels if each.fitted)
    for level in (each for each in left_out if (each.acceleration or 0) < max(harshest, 1.001)):
        levels = StressLevels.of(specimens, setup)
        there = (levels.values[levels.of_specimen] == list(level.stress.values())).all(axis=1)
        sooner = specimens.take(there & (specimens.age < (level.life["B10"].lower or 0)))
        early = sooner.total(State.FAILED)
        if early and bdtrc(early - 1, level.counts.specimens, 0.1) < _UNLIKELY:
            yield EarlyOutsideRange(summary.describe(level.stress), early)
