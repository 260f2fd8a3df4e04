"""Distributions that may explain lives which the two-parameter Weibull does not."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from lifemon.errors import NoFitError
from lifemon.stats.checks.populations import fit_limited_fraction, fit_mixture
from lifemon.stats.checks.results import SIGNIFICANCE, Alternative
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.weibull import WeibullFit, fit_weibull

_OUTCLASSED = 10  # in AIC


def alternatives(data: LifeData) -> tuple[Alternative, ...]:
    """Those that fit clearly better than the Weibull, the best by AIC first."""
    plain, found = fit_weibull(data).log_likelihood, []
    fits: list[Callable[[LifeData], Alternative]] = [
        fit_weibull3,
        fit_mixture,
        fit_limited_fraction,
    ]
    for fit in fits:
        with suppress(NoFitError):
            each = fit(data)
            gain = 2 * (each.log_likelihood - plain)
            if gain > special.chdtri(len(each.parameters) - 2, SIGNIFICANCE):
                found.append(replace(each, b10=life(each, 0.10)))
    found.sort(key=_aic)
    return tuple(each for each in found if _aic(each) < _aic(found[0]) + _OUTCLASSED)


def _aic(alternative: Alternative) -> float:
    return 2 * (len(alternative.parameters) - alternative.log_likelihood)


def fit_weibull3(data: LifeData) -> Alternative:
    """The highest local maximum. The likelihood has no limit as the shape falls below 1."""
    first = float(np.append(data.failures, data.intervals[:, 1]).min())

    def fit_at(log_gap: float) -> WeibullFit:
        return fit_weibull(_after(data, -first * math.expm1(log_gap)))

    def loss(log_gap: float) -> float:
        return -fit_at(log_gap).log_likelihood

    gaps = -np.append(
        np.geomspace(0.02, 1, 6), np.arange(1.5, 12, 0.7)
    )  # ln(1 - threshold / first failure)
    losses = [loss(gap) for gap in gaps]
    peaks = [i for i in range(1, len(gaps) - 1) if losses[i - 1] > losses[i] <= losses[i + 1]]
    if peaks:
        peak = min(peaks, key=losses.__getitem__)
        limits = gaps[peak + 1], gaps[peak - 1]
        best = float(optimize.minimize_scalar(loss, bounds=limits, options={"xatol": 1e-7}).x)
        if (fit := fit_at(best)).shape > 1:
            threshold = -first * math.expm1(best)
            parameters = {"threshold": threshold, "shape": fit.shape, "scale": fit.scale}
            return Alternative("weibull3", parameters, fit.log_likelihood, None)
    raise NoFitError("The three-parameter Weibull's likelihood has no maximum.")


def _after(data: LifeData, threshold: float) -> LifeData:
    later = data.suspensions > threshold
    return LifeData(
        data.failures - threshold,
        data.suspensions[later] - threshold,
        intervals=np.maximum(data.intervals - threshold, 0),
        failure_counts=data.failure_counts,
        suspension_counts=data.suspension_counts[later],
        interval_counts=data.interval_counts,
    )


def reliability(alternative: Alternative, ages: ArrayLike) -> Floats:
    given = alternative.parameters
    ages = np.maximum(np.asarray(ages, dtype=float) - given.get("threshold", 0), 0)

    def part(suffix: str = "") -> Floats:
        return WeibullFit(given[f"shape{suffix}"], given[f"scale{suffix}"], 0).reliability(ages)

    fraction = given.get("fraction", 1)
    if alternative.model == "weibull_mixture":
        return fraction * part("1") + (1 - fraction) * part("2")
    return fraction * part() + 1 - fraction


def life(alternative: Alternative, fraction: float) -> float | None:
    """None if that share never fails."""

    def excess(log_age: float) -> float:
        return 1 - float(reliability(alternative, math.exp(log_age))) - fraction

    if excess(700) <= 0 or excess(-700) >= 0:
        return None
    return math.exp(optimize.brentq(excess, -700, 700, xtol=1e-12))
