"""Bounds on life from an assumed Weibull shape β, which need no failure at all.

For r failures, 2 Σ t^β / η^β is χ² with 2r degrees of freedom, or 2r + 2 for a lower bound on the
scale η of a test that did not end at a failure.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import gammainc, gammaincc, gammaincinv

from lifemon.stats.estimate import Estimate, from_log
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import hazard_at


def weibayes_chances(
    data: LifeData, shape: float, fraction: float, age: float
) -> tuple[float, float]:
    """How sure it is that the life is above `age`, and how sure that it is below."""
    least, most = (
        hazard_at(fraction) * math.exp(min(log_sum - shape * math.log(age), 600))
        for log_sum in log_sums(data, shape)
    )
    failed = data.failed
    return float(gammainc(failed + 1, least)), float(gammaincc(failed, most)) if failed else 0.0


class WeibayesBounds:
    """With no failure there is a lower bound on life only."""

    def __init__(
        self,
        data: LifeData,
        shape: float,
        confidence: float,
        *,
        ended_at_failure: bool = False,
        scale: float | None = None,
    ) -> None:
        """Without a fitted `scale`, inspected failures are taken as midway in t^β."""
        self._shape = shape
        least, most = log_sums(data, shape)
        failed, tail = data.failed, (1 - confidence) / 2
        # Each is ln η^β.
        self._lower = least - math.log(gammaincinv(failed + (not ended_at_failure), 1 - tail))
        self._value = (
            float(np.logaddexp(least, most)) - math.log(2 * failed) if failed else math.inf
        )
        if scale:
            self._value = shape * math.log(scale)
        self._upper = most - math.log(gammaincinv(failed, tail)) if failed else math.inf

    def shape(self) -> Estimate:
        return Estimate(self._shape, None, None)

    def lives(self, fractions: Sequence[float]) -> list[Estimate]:
        powers = (self._value, self._lower, self._upper)
        return [
            Estimate(*(from_log((each + math.log(hazard)) / self._shape) for each in powers))
            for hazard in map(hazard_at, fractions)
        ]

    def reliability(self, ages: Floats) -> tuple[Floats, Floats]:
        lower, upper = (
            np.exp(-np.exp(np.minimum(self._shape * np.log(ages) - power, 600)))
            for power in (self._lower, self._upper)
        )
        return lower, upper


def log_sums(data: LifeData, shape: float) -> tuple[float, float]:
    """ln Σ (t^β − entry^β), with inspected failures as early, and as late, as they can be."""
    counts = np.concatenate([data.failure_counts, data.suspension_counts, data.interval_counts])
    with np.errstate(divide="ignore"):
        least, most = (
            np.logaddexp.reduce(
                shape * np.log(np.concatenate([data.failures, data.suspensions, ends]))
                + np.log(counts)
            )
            for ends in data.intervals.T
        )
        if data.has_entries:
            before = np.logaddexp.reduce(shape * np.log(data.entries) + np.log(data.entry_counts))
            least, most = (x + np.log(-np.expm1(min(before - x, 0))) for x in (least, most))
    return float(least), float(most)
