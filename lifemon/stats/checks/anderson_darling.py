"""The Anderson-Darling test of the Weibull under any right censoring.

With the fitted shape, the total time on test at each failure, as a share of that at the last, is
close to an ordered uniform sample. How close depends only on how many were at risk at each
failure, so the statistic's distribution is simulated for those numbers.

That statistic hardly sees survivors that run on and on after the last failure, as when only a few
can fail at all. So the share of the total time that lies after it is tested too, more
strictly.
"""

from functools import lru_cache

import numpy as np

from lifemon.errors import NoFitError
from lifemon.stats.checks.results import FEWEST_AGES, FEWEST_FAILURES
from lifemon.stats.checks.spreading import spread_versions
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.weibull import fit_weibull

_DRAWS = 1999
_MOST_SIMULATED = 60  # failures. The distribution hardly changes with more
_QUIET_END_LEVEL = 0.2  # as a share of the other statistic's


def weibull_p(data: LifeData) -> float:
    """Raises `NoFitError`, with a clause that says why, where the data cannot tell."""
    if data.has_entries:
        raise NoFitError("that takes specimens that were all watched from new")
    if data.failed < FEWEST_FAILURES:
        raise NoFitError(f"that takes at least {FEWEST_FAILURES} failures")
    if len(np.unique(np.append(data.failures, data.intervals[:, 1]))) < FEWEST_AGES:
        raise NoFitError(f"that takes failures at {FEWEST_AGES} or more different ages")
    statistics, risk = min(map(_observed, spread_versions(data)))
    uneven, quiet_end = (
        (1 + _DRAWS - np.searchsorted(null, statistic)) / (1 + _DRAWS)
        for null, statistic in zip(_null(risk), statistics, strict=True)
    )
    if data.suspensions.min(initial=np.inf) < np.append(data.failures, data.intervals).max():
        # The simulation does not know where between two failures a specimen left, and is then a
        # little too quick to reject. This about doubles a small p.
        uneven = 1 - (1 - uneven) ** 2
    return float(min(uneven, quiet_end / _QUIET_END_LEVEL))


def _observed(data: LifeData) -> tuple[list[float], tuple[float, ...]]:
    """The statistics; and the numbers at risk at each failure, and after the last."""
    ages = np.append(data.failures, data.suspensions)
    order = np.argsort(ages, kind="stable")  # at a tie, failures come first
    ages, failed = ages[order], order < len(data.failures)
    counts = np.append(data.failure_counts, data.suspension_counts)[order]
    risk = np.cumsum(counts[::-1])[::-1]
    powers = (ages / ages[-1]) ** fit_weibull(data).shape
    totals = np.cumsum(risk * np.diff(powers, prepend=0))
    beyond = counts[ages > ages[failed][-1]].sum()
    statistics = _statistics(totals[failed], counts[failed], totals[-1])
    return statistics.tolist(), _pattern(risk[failed], counts[failed], beyond)


def _statistics(totals: Floats, counts: Floats, end: Floats) -> Floats:
    """From total times on test: Anderson-Darling's, and the failures due since the last."""
    shares = np.clip(totals[..., :-1] / np.maximum(totals[..., -1:], 1e-300), 1e-300, 1 - 1e-15)
    size = counts[:-1].sum()
    steps = np.append(0, np.cumsum(counts[:-1])) / size
    sums = np.log(shares) @ np.diff(steps**2) - np.log1p(-shares) @ np.diff((1 - steps) ** 2)
    return np.array([-size * (1 + sums), counts.sum() / counts[-1] * (1 - totals[..., -1] / end)])


def _pattern(risk: Floats, counts: Floats, beyond: float) -> tuple[float, ...]:
    """A large test is scaled down, and rounded so that one more row seldom changes the pattern."""
    failed = counts.sum()
    if failed <= _MOST_SIMULATED:
        return *risk.tolist(), float(beyond)
    shrink = _MOST_SIMULATED / failed
    picked = np.searchsorted(np.cumsum(counts), np.arange(_MOST_SIMULATED) / shrink, side="right")
    left = np.arange(_MOST_SIMULATED, 0, -1)
    survivors = np.append(risk[picked] - np.cumsum(counts[::-1])[::-1][picked], beyond) * shrink
    rounded = np.rint(np.expm1(np.round(np.log1p(survivors), 1)))
    return tuple((rounded + np.append(left, 0)).tolist())


@lru_cache(maxsize=64)
def _null(pattern: tuple[float, ...]) -> Floats:
    """The statistics of simulated Weibull tests, each in rising order."""
    risk = np.array(pattern if pattern[-1] else pattern[:-1])
    failed = len(pattern) - 1
    gaps = np.random.default_rng(0).standard_exponential((_DRAWS, len(risk)))
    logs = np.log(np.cumsum(gaps / risk, axis=1))
    logs -= logs[:, -1:]
    leaving, mean_log = -np.diff(risk, append=0), logs[:, :failed].mean(axis=1)
    spread = -0.6 * mean_log  # one over the shape, by Newton's method as in `fit_weibull`
    for _ in range(4):
        tilt = np.exp(logs / spread[:, None])
        total = tilt @ leaving
        first, second = ((tilt := tilt * logs) @ leaving / total, tilt * logs @ leaving / total)
        step = (spread + mean_log - first) / (1 + (second - first**2) / spread**2)
        spread = np.maximum(spread - step, spread / 4)
    totals = np.cumsum(risk * np.diff(np.exp(logs / spread[:, None]), prepend=0), axis=1)
    return np.sort(_statistics(totals[:, :failed], np.ones(failed), totals[:, -1]))
