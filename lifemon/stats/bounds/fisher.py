"""Bounds from the curvature of the likelihood at its peak. Too narrow with few failures."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lifemon.stats.estimate import Estimate, estimate_from_logs, normal_errors
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import Family
from lifemon.stats.parametric.likelihood import maximise


class FisherBounds:
    """Two-sided normal bounds on log sigma, on log life, and on z for a reliability."""

    def __init__(self, data: LifeData, family: Family, confidence: float) -> None:
        self.fit = maximise(data, family)
        self._covariance = np.linalg.inv(self.fit.information)
        self._errors = normal_errors(confidence)

    def sigma(self) -> Estimate:
        sigma = self.fit.sigma
        margin = self._errors * sigma * math.sqrt(self._covariance[1, 1])
        centre = math.log(sigma)
        return estimate_from_logs(centre, centre - margin, centre + margin)

    def life(self, fraction: float) -> Estimate:
        centre = self.fit.log_life(fraction)
        y = np.array(centre - math.log(self.fit.surface.centre))
        margin = self.fit.sigma * float(self._margin_of_z(y))
        return estimate_from_logs(centre, centre - margin, centre + margin)

    def reliability(self, ages: ArrayLike) -> tuple[Floats, Floats]:
        """The lower and the upper bound at each age above zero."""
        surface, (a, b) = self.fit.surface, self.fit.point
        y = surface.log_age(np.asarray(ages, dtype=float))
        z, margin = b * y - a, self._margin_of_z(y)
        return surface.family.reliability(z + margin), surface.family.reliability(z - margin)

    def _margin_of_z(self, y: Floats) -> Floats:
        (aa, ab), (_, bb) = self._covariance.tolist()
        margin: Floats = self._errors * np.sqrt(aa - 2 * ab * y + bb * y * y)
        return margin
