"""A path of any length, kept as a bounded number of its points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lifemon.stats.lifedata import Floats

MOST_POINTS = 100


@dataclass(frozen=True, slots=True)
class ThinnedPath:
    """The first point in each `step` of age, and the latest. The step doubles as the path grows."""

    ages: tuple[float, ...] = ()
    values: tuple[float, ...] = ()
    step: float = 0.0  # a power of two, so that no point that was dropped is ever needed

    def extended(self, ages: Floats, values: Floats) -> "ThinnedPath":
        if not len(ages):
            return self
        ages, values, step = np.append(self.ages, ages), np.append(self.values, values), self.step
        if not step and len(ages) > MOST_POINTS:
            gaps = np.diff(ages)
            step = float(2 ** np.floor(np.log2(gaps[gaps > 0].min(initial=ages[-1] or 1))))
        while step:
            kept = _firsts(ages, step)
            count, kept[-1] = int(kept.sum()), True
            ages, values = ages[kept], values[kept]
            if count < MOST_POINTS:
                break
            step *= 2
        return ThinnedPath(tuple(ages.tolist()), tuple(values.tolist()), step)


def _firsts(ages: Floats, step: float) -> NDArray[np.bool_]:
    steps = np.floor(ages / step)
    return np.append(True, steps[1:] != steps[:-1])
