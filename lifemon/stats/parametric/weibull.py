"""The two-parameter Weibull distribution, fitted to censored ages by maximum likelihood."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifemon.errors import NoFitError
from lifemon.stats.estimate import LARGEST_LOG, from_log
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.batch import Batch
from lifemon.stats.parametric.families import WEIBULL, hazard_at
from lifemon.stats.parametric.likelihood import NO_RISE, maximise

# Failures this close to the highest age, as a share of it, differ from it by rounding alone.
_TIED = 1e-10


@dataclass(frozen=True, slots=True)
class WeibullFit:
    shape: float
    scale: float
    log_likelihood: float

    @property
    def mean(self) -> float | None:
        """None where a very low shape makes it too large for a float."""
        return from_log(math.log(self.scale) + math.lgamma(1 + 1 / self.shape))

    @property
    def sd(self) -> float | None:
        """None where a very low shape makes it too large for a float."""
        spread = 1 / self.shape
        second = math.lgamma(1 + 2 * spread)
        excess = second - 2 * math.lgamma(1 + spread)
        if spread < 1e-4:  # the difference above has cancelled; this is its series
            excess = spread**2 * (math.pi**2 / 6 - 2.404113806 * spread)
        return from_log(math.log(self.scale) + (second + math.log(-math.expm1(-excess))) / 2)

    def life(self, fraction: float) -> float:
        """The age by which `fraction` has failed: 0.10 for B10."""
        log_life = math.log(self.scale) + math.log(hazard_at(fraction)) / self.shape
        return math.exp(min(log_life, LARGEST_LOG))

    def reliability(self, ages: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            hazards: Floats = (np.asarray(ages, dtype=float) / self.scale) ** self.shape
        return np.exp(-hazards)

    def hazard(self, ages: ArrayLike) -> Floats:
        with np.errstate(over="ignore", divide="ignore"):
            relative = np.asarray(ages, dtype=float) / self.scale
            rates: Floats = self.shape / self.scale * relative ** (self.shape - 1)
        return rates


def fit_weibull(data: LifeData) -> WeibullFit:
    """The maximum likelihood fit. Raises `NoFitError`, saying why, where there is none."""
    failed = data.failed
    if failed < 2:
        so_far = "there is only one" if failed else "there is none"
        raise NoFitError(f"No Weibull fit: it takes at least two failures, and {so_far}.")
    if data.has_intervals:
        return _fit_intervals(data)

    # Rows: counts, times the log age to the powers 0 to 3; the log ages; room to work in.
    work = np.empty((6, len(data.failures) + len(data.suspensions)))
    counts, log_ages, exact = work[0], work[4], len(data.failures)
    counts[:exact], counts[exact:] = data.failure_counts, data.suspension_counts
    np.log(data.failures, log_ages[:exact])
    np.log(data.suspensions, log_ages[exact:])
    top = log_ages.item(log_ages.argmax())
    log_ages -= top  # so that no power of an age can overflow
    gap = -float(data.failure_counts.dot(log_ages[:exact])) / failed
    if gap < _TIED:
        raise NoFitError(
            "No Weibull fit: every failure is at the highest age, so the data do not show how "
            "widely lives scatter."
        )
    if data.has_entries:
        shape, log_sum = _solve_with_entries(data)
    else:
        np.multiply(counts, log_ages, work[1])
        np.multiply(work[1], log_ages, work[2])
        np.multiply(work[2], log_ages, work[3])
        shape, log_sum = _solve(work[:4], log_ages, work[5], gap)
    log_mean = log_sum - math.log(failed)
    log_likelihood = failed * (math.log(shape) - log_mean - (shape - 1) * gap - top - 1)
    return _fit(shape, top + log_mean / shape, log_likelihood)


def _solve(powers: Floats, x: Floats, tilt: Floats, gap: float) -> tuple[float, float]:
    """The shape β, and ln Σ exp(βx) there, for log ages x whose highest is 0.

    With s = 1/β the score is s − gap − (the mean of x under the weights exp(βx)). It rises with
    slope 1 or more and has its root in (0, gap], which Halley's method finds in about three steps.
    """
    low, high, s = 0.0, gap, 0.6 * gap
    while True:
        shape = 1 / s
        np.exp(np.multiply(x, shape, tilt), tilt)
        total, first, second, third = powers.dot(tilt).tolist()
        mean = first / total
        variance = second / total - mean * mean
        skew = third / total - mean * (3 * variance + mean * mean)
        score = s - gap - mean
        slope = 1 + shape**2 * variance
        bend = -(shape**3) * (2 * variance + shape * skew)
        step = score / max(slope - score * bend / (2 * slope), slope / 2)
        if abs(step) < 1e-4 * s:  # convergence is cubic, so this last step leaves about 1e-12
            change = 1 / (s - step) - shape
            growth = change * (mean + change * (variance / 2 + change * skew / 6))
            return shape + change, math.log(total) + growth
        low, high = (low, s) if score > 0 else (s, high)
        # The root is at `gap` itself, to rounding, when nearly all are at the highest age.
        s = min(s - step, gap)
        if not low < s <= high or (s == high and score > 0):
            s = (low + high) / 2


def _solve_with_entries(data: LifeData) -> tuple[float, float]:
    """As `_solve`. The likelihood still has one peak at most, but that may lie at a shape of 0."""
    batch = Batch.stack([data])
    shapes = batch.shapes(start=batch.shapes())  # the second pass doubles the digits
    if shapes[0] * batch.widest[0] < 2:
        raise NoFitError(f"No Weibull fit. {NO_RISE}")
    return float(shapes[0]), float(batch.log_sums(shapes[:, None])[0, 0])


def _fit_intervals(data: LifeData) -> WeibullFit:
    fit = maximise(data, WEIBULL)
    return _fit(1 / fit.sigma, fit.mu, fit.log_likelihood)


def _fit(shape: float, log_scale: float, log_likelihood: float) -> WeibullFit:
    if abs(log_scale) > LARGEST_LOG:
        raise NoFitError(
            "No Weibull fit: the few failures are so far apart that they put no limit on life. "
            "Check their ages."
        )
    return WeibullFit(shape, math.exp(log_scale), log_likelihood)
