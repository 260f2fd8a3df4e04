"""What the numbers that failed and survived say of a required life, with no model."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr

from lifemon.stats.counting import count_below
from lifemon.stats.lifedata import LifeData
from lifemon.stats.sequential.levels import ConfidenceLevels

# A failure at an age counts against that age, so what it leaves shown lies just below.
JUST_BELOW = 1 - 1e-9

_Flags = NDArray[np.bool_]


class CountsByAge(NamedTuple):
    """By each of some ages."""

    failed: NDArray[np.int64]  # surely
    perhaps_failed: NDArray[np.int64]
    survived: NDArray[np.int64]  # surely

    @staticmethod
    def at(data: LifeData, age: ArrayLike) -> "CountsByAge":
        ages, (last_ok, found) = np.asarray(age, dtype=float), data.intervals.T
        exact = count_below(data.failures, data.failure_counts, ages, inclusive=True)
        failed = exact + count_below(found, data.interval_counts, ages, inclusive=True)
        perhaps = exact + count_below(last_ok, data.interval_counts, ages, inclusive=False)
        left = count_below(data.suspensions, data.suspension_counts, ages, inclusive=False)
        # A used specimen is here only because it survived, so its survival shows nothing.
        survived = np.maximum(data.specimens - perhaps - left - data.entry_counts.sum(), 0)
        return CountsByAge(
            *(np.asarray(each, dtype=np.int64) for each in (failed, perhaps, survived))
        )


@dataclass(frozen=True, slots=True)
class CountTest:
    fraction: float
    specimens: int
    clean_run: int  # how many pass with no failure
    levels: ConfidenceLevels

    def is_clean(self, counts: CountsByAge) -> _Flags:
        return np.asarray((counts.perhaps_failed == 0) & (counts.survived >= self.clean_run))

    def passes(self, counts: CountsByAge) -> _Flags:
        _, perhaps, survived = counts
        risk = bdtr(perhaps, np.maximum(perhaps + survived, 1), self.fraction)
        return np.asarray((survived > 0) & (1 - risk >= self.levels.to_pass))

    def fails(self, counts: CountsByAge) -> _Flags:
        sure = bdtr(np.maximum(counts.failed - 1, 0), max(self.specimens, 1), self.fraction)
        return np.asarray((counts.failed > 0) & (sure >= self.levels.to_fail))

    def bounds(self, data: LifeData, youngest: float, *, clean_only: bool) -> tuple[float, float]:
        """The highest target that would pass, and the lowest that would fail.

        A clean run waits for the `youngest` that runs.
        """
        ends = (data.failures * JUST_BELOW, data.failures, *data.intervals.T, data.suspensions)
        ages = np.concatenate(ends)
        counts = CountsByAge.at(data, ages)
        passing = self.is_clean(counts) & (ages <= youngest)
        if clean_only:
            return float(ages[passing].max(initial=0)), math.inf
        lower = ages[passing | self.passes(counts)].max(initial=0)
        return float(lower), float(ages[self.fails(counts)].min(initial=math.inf))
