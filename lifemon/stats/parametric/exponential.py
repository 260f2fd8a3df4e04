"""The exponential fit: one constant failure rate."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import exprel

from lifemon.errors import NoFitError
from lifemon.stats.counting import exposure, highest_age
from lifemon.stats.estimate import Estimate, normal_errors
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import WEIBULL, hazard_at
from lifemon.stats.parametric.weibayes import WeibayesBounds


@dataclass(frozen=True, slots=True)
class ExponentialFit:
    rate: float
    log_likelihood: float
    data: LifeData = field(repr=False, compare=False)

    @property
    def mean(self) -> float:
        return 1 / self.rate

    @property
    def sd(self) -> float:
        return self.mean

    @property
    def complete(self) -> bool:
        """Whether every specimen failed, at a known age. A constant rate makes used ones as new."""
        return not len(self.data.suspensions) and not self.data.has_intervals

    def life(self, fraction: float) -> float:
        """The age by which `fraction` have failed: 0.10 gives B10."""
        return hazard_at(fraction) / self.rate

    def reliability(self, ages: ArrayLike) -> Floats:
        surviving: Floats = np.exp(-self.rate * np.asarray(ages, dtype=float))
        return surviving

    def unbiased_reliability(self, age: float) -> float:
        """The unbiased estimate of least variance. It exists only for a complete sample."""
        if not self.complete:
            raise NoFitError("The unbiased reliability needs the age at failure of every specimen.")
        share = max(age, 0) / exposure(self.data)
        return math.exp((self.data.failed - 1) * math.log1p(-share)) if share < 1 else 0.0

    def rate_bounds(self, confidence: float = 0.90) -> Estimate:
        """Chi-squared bounds; likelihood-ratio bounds for inspection data."""
        data, errors = self.data, normal_errors(confidence)
        if data.has_intervals:
            curve = _Likelihood(data)
            level = self.log_likelihood - errors**2 / 2
            lower, upper = (
                _root(lambda x: curve.height(x) - level, math.log(self.rate), way)
                for way in (-1, 1)
            )
            return Estimate(self.rate, math.exp(lower), math.exp(upper))
        ended = highest_age(data) == data.failures.max()
        # A constant rate is a Weibull of shape one, whose mean life is its B63.2.
        (mean,) = WeibayesBounds(data, 1, confidence, ended_at_failure=ended).lives(
            [1 - 1 / math.e]
        )
        return Estimate(self.rate, *(life and 1 / life for life in (mean.upper, mean.lower)))


def fit_exponential(data: LifeData) -> ExponentialFit:
    """By maximum likelihood. Raises NoFitError where the data hold no estimate."""
    if not data.failed:
        raise NoFitError("A failure rate needs at least one failure.")
    curve = _Likelihood(data)
    if curve.survived <= 1e-12 * float(data.entries @ data.entry_counts):
        raise NoFitError("Every specimen had failed by its first inspection, so no rate is known.")
    # The rate would be this if each failure had come at the very start of its interval.
    highest = math.log(data.failed / curve.survived)
    log_rate = _root(lambda x: -curve.slope(x), highest + 1, -1) if data.has_intervals else highest
    return ExponentialFit(math.exp(log_rate), curve.height(log_rate), data)


class _Likelihood:
    """The log-likelihood, which is concave in the log of the rate."""

    def __init__(self, data: LifeData) -> None:
        last_ok, found = data.intervals.T
        self._exact, self._counts = float(data.failure_counts.sum()), data.interval_counts
        self._log_widths = np.log(found - last_ok)
        self.survived = exposure(data) + float(last_ok @ self._counts)

    def height(self, log_rate: float) -> float:
        with np.errstate(over="ignore"):
            within = float(self._counts @ WEIBULL.log_failed(log_rate + self._log_widths))
        return self._exact * log_rate - math.exp(log_rate) * self.survived + within

    def slope(self, log_rate: float) -> float:
        with np.errstate(over="ignore"):
            hazards = np.minimum(np.exp(log_rate + self._log_widths), 700)
        within = float(self._counts @ (1 / exprel(hazards)))
        return self._exact - math.exp(log_rate) * self.survived + within


def _root(function: Callable[[float], float], start: float, way: int) -> float:
    """Where `function`, positive at `start`, crosses zero in the direction of `way`."""
    reach = 1.0
    while function(start + way * reach) > 0:
        reach *= 2
    return float(brentq(function, start, start + way * reach, xtol=1e-13))
