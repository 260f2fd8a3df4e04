"""Turnbull's estimate of reliability: Kaplan-Meier's counterpart for inspection data.

The likelihood can put probability only on innermost intervals, where the start of one
observation is followed directly by the end of another. Each observation covers a run of them,
`first` up to but not including `last`, and `failed[i]` is the probability on those before the ith.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from lifemon.stats.counting import require_new_specimens, tally
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.nonparametric.rows import TurnbullRow

_MOST_ROUNDS = 2000
_SETTLED = 1e-9


def turnbull(data: LifeData) -> tuple[TurnbullRow, ...]:
    """One row for each interval in which the curve falls."""
    if not data.failed:
        return ()
    require_new_specimens(data, "Turnbull's estimate")
    starts, ends, cover = _innermost(data)
    failed = np.linspace(0, 1, len(starts) + 1)
    for _ in range(_MOST_ROUNDS):
        # Self-consistency alone crawls and the isotonic step zigzags; in turn they are quick.
        before, failed = failed, cover.isotonic_step(cover.self_consistent(failed))
        if np.abs(failed - before).max() < _SETTLED:
            break
    falls = (np.diff(failed) > 1e-6 / data.specimens) & np.isfinite(ends)
    columns = (starts[falls], ends[falls], 1 - failed[1:][falls])
    return tuple(map(TurnbullRow, *(column.tolist() for column in columns)))


@dataclass(frozen=True, slots=True)
class _Cover:
    first: NDArray[np.intp]
    last: NDArray[np.intp]
    counts: Floats

    def _chances(self, failed: Floats) -> Floats:
        return failed[self.last] - failed[self.first]

    def _at_ends(self, weights: Floats, size: int) -> tuple[Floats, Floats]:
        at_first = np.bincount(self.first, weights, size).astype(float)
        return at_first, np.bincount(self.last, weights, size).astype(float)

    def self_consistent(self, failed: Floats) -> Floats:
        """Shares each observation among the intervals that it covers."""
        opening, closing = self._at_ends(self.counts / self._chances(failed), len(failed))
        shares = np.cumsum(np.diff(failed) * np.cumsum(opening - closing)[:-1])
        return np.concatenate([[0.0], shares / shares[-1]])

    def isotonic_step(self, failed: Floats) -> Floats:
        """A Newton step on each value alone, made to rise, and halved until it gains."""
        if len(failed) < 3:
            return failed
        chances = self._chances(failed)
        opening, closing = self._at_ends(self.counts / chances, len(failed))
        curvature = np.add(*self._at_ends(self.counts / chances**2, len(failed)))[1:-1]
        wanted = failed[1:-1] + (closing - opening)[1:-1] / curvature
        rising = np.clip(isotonic_regression(wanted, weights=curvature).x, 0, 1)
        target: Floats = np.concatenate([[0.0], rising, [1.0]])
        for _ in range(20):
            ratios = self._chances(target) / chances
            if ratios.min() > 0 and self.counts @ np.log(ratios) >= 0:
                return target
            target = (target + failed) / 2
        return failed


def _innermost(data: LifeData) -> tuple[Floats, Floats, _Cover]:
    exact = len(data.failures)
    lower = np.concatenate([data.failures, data.intervals[:, 0], data.suspensions])
    upper = np.concatenate([data.failures, data.intervals[:, 1], data.suspensions + np.inf])
    counts = np.concatenate([data.failure_counts, data.interval_counts, data.suspension_counts])
    ages = np.unique(np.concatenate([lower, upper]))
    # At one age, in order: an exact failure opens, observations close, the others open.
    opens = 3 * np.searchsorted(ages, lower) + 2 * (np.arange(len(lower)) >= exact)
    closes = 3 * np.searchsorted(ages, upper) + 1
    marks = np.unique(np.concatenate([opens, closes]))
    is_close = marks % 3 == 1
    inner = np.flatnonzero(~is_close[:-1] & is_close[1:])
    starts, ends = marks[inner], marks[inner + 1]
    runs = np.column_stack([np.searchsorted(starts, opens), np.searchsorted(ends, closes, "right")])
    distinct, totals = tally(runs.astype(float), counts)
    first, last = distinct.T.astype(np.intp)
    return ages[starts // 3], ages[ends // 3], _Cover(first, last, totals)
