"""Likelihood-ratio bounds: the extremes of a figure among all fits that the data allow."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lifemon.stats.bounds.contour import WALL, contour
from lifemon.stats.estimate import Estimate, estimate_from_logs, normal_errors
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import Family
from lifemon.stats.parametric.likelihood import maximise


class LikelihoodBounds:
    """Two-sided. The edge of the allowed fits is traced once and serves every figure."""

    def __init__(self, data: LifeData, family: Family, confidence: float) -> None:
        self.fit = maximise(data, family)
        drop = normal_errors(confidence) ** 2 / 2
        self._a, b = contour(self.fit, drop).T
        self._b = np.where(b < 100 * WALL * self.fit.point[1], 0.0, b)

    def sigma(self) -> Estimate:
        least = self._b.min()
        upper = -math.log(least) if least else math.inf
        return estimate_from_logs(math.log(self.fit.sigma), -math.log(self._b.max()), upper)

    def life(self, fraction: float) -> Estimate:
        surface = self.fit.surface
        with np.errstate(divide="ignore"):
            y = (surface.family.quantile(fraction) + self._a) / self._b
        origin = math.log(surface.centre)
        return estimate_from_logs(self.fit.log_life(fraction), origin + y.min(), origin + y.max())

    def reliability(self, ages: ArrayLike) -> tuple[Floats, Floats]:
        """The lower and the upper bound at each age above zero."""
        surface = self.fit.surface
        z = surface.log_age(np.asarray(ages, dtype=float))[..., None] * self._b - self._a
        reliability = surface.family.reliability
        return reliability(z.max(axis=-1)), reliability(z.min(axis=-1))
