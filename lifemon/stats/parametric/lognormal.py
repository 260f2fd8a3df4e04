"""The lognormal fit."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifemon.stats.estimate import from_log
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import LOGNORMAL
from lifemon.stats.parametric.likelihood import maximise


@dataclass(frozen=True, slots=True)
class LognormalFit:
    """The natural log of life is normal, with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float
    log_likelihood: float

    @property
    def mean(self) -> float | None:
        return from_log(self.mu + self.sigma**2 / 2)

    @property
    def sd(self) -> float | None:
        variance = self.sigma**2
        return from_log(self.mu + variance + math.log(-math.expm1(-variance)) / 2)

    def life(self, fraction: float) -> float | None:
        """The age by which `fraction` have failed: 0.10 gives B10."""
        return from_log(self.mu + self.sigma * LOGNORMAL.quantile(fraction))

    def reliability(self, ages: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            log_ages = np.log(np.asarray(ages, dtype=float))
        return LOGNORMAL.reliability((log_ages - self.mu) / self.sigma)


def fit_lognormal(data: LifeData) -> LognormalFit:
    """By maximum likelihood. Raises NoFitError where the data hold no estimate."""
    peak = maximise(data, LOGNORMAL)
    return LognormalFit(peak.mu, peak.sigma, peak.log_likelihood)
