"""The Weibull estimates of a test, with the bounds that its setup calls for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from lifemon.errors import NoFitError
from lifemon.records.estimates import WeibullSummary
from lifemon.records.setup import Setup, life_fraction
from lifemon.stats.bounds.conditional import ConditionalBounds
from lifemon.stats.bounds.fisher import FisherBounds
from lifemon.stats.bounds.likelihood_ratio import LikelihoodBounds
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import WEIBULL
from lifemon.stats.parametric.weibayes import WeibayesBounds
from lifemon.stats.parametric.weibull import WeibullFit, fit_weibull
from lifemon.stats.sequential.levels import precision_level
from lifemon.wording import counted, measured, percent

_SCALE_FRACTION = 1 - math.exp(-1)
_FEW_FAILURES = 5
# Without `specimens`, bounds are widened for the looks that a test of this size can take.
UNKNOWN_SIZE = 1000


class Bounds(Protocol):
    def shape(self) -> Estimate: ...
    def lives(self, fractions: Sequence[float]) -> list[Estimate]: ...
    def reliability(self, ages: Floats) -> tuple[Floats, Floats]: ...


@dataclass(frozen=True, slots=True)
class _AsWeibull:
    """Bounds on the log-location-scale form, whose sigma is one over the shape."""

    bounds: LikelihoodBounds | FisherBounds

    def shape(self) -> Estimate:
        sigma = self.bounds.sigma()
        return Estimate(*(x and 1 / x for x in (sigma.value, sigma.upper, sigma.lower)))

    def lives(self, fractions: Sequence[float]) -> list[Estimate]:
        return [self.bounds.life(fraction) for fraction in fractions]

    def reliability(self, ages: Floats) -> tuple[Floats, Floats]:
        return self.bounds.reliability(ages)


@dataclass(frozen=True, slots=True)
class Bounded:
    method: str
    level: float
    bounds: Bounds
    fit: WeibullFit | None  # None where the shape is assumed


def bounds_level(setup: Setup) -> float:
    """The two-sided level of a single look: above `confidence` under the rule `precision`."""
    rule = setup.stop.precision
    if rule is None:
        return setup.confidence
    size, fraction = setup.planned or UNKNOWN_SIZE, life_fraction(rule.life)
    return precision_level(size, fraction, setup.confidence, rule.min_failures)


def bound(data: LifeData, setup: Setup) -> Bounded:
    """Raises `NoFitError` where there is no fit, unless a shape is assumed."""
    try:
        fit = fit_weibull(data)
    except NoFitError:
        if setup.assumed_shape is None or not data.specimens:
            raise
        ended = _ended_at_failure(data, setup)
        assumed = WeibayesBounds(
            data, setup.assumed_shape, setup.confidence, ended_at_failure=ended
        )
        return Bounded("assumed shape", setup.confidence, assumed, None)
    # Only conditional bounds hold their level at every look, which `precision` depends on.
    method = "conditional" if setup.stop.precision else setup.bounds
    level = bounds_level(setup)
    if method == "fisher":
        return Bounded(method, level, _AsWeibull(FisherBounds(data, WEIBULL, level)), fit)
    if method == "likelihood" or data.has_intervals:
        return Bounded("likelihood", level, _AsWeibull(LikelihoodBounds(data, WEIBULL, level)), fit)
    return Bounded(method, level, ConditionalBounds(data, level), fit)


def summarise_weibull(data: LifeData, setup: Setup) -> tuple[WeibullSummary | None, list[str]]:
    """The estimates, and the notes that belong with them or say why there are none."""
    try:
        bounded = bound(data, setup)
    except NoFitError as error:
        hint = " Set `assumed_shape` to get a lower bound on life meanwhile."
        return None, [f"{error}{hint if data.specimens else ''}"]
    names, fit = setup.life_names, bounded.fit
    scale, *lives = bounded.bounds.lives([_SCALE_FRACTION, *map(life_fraction, names)])
    shape = bounded.bounds.shape()
    curve = fit or (
        WeibullFit(shape.value, scale.value, 0) if shape.value and scale.value else None
    )
    summary = WeibullSummary(
        method=bounded.method,
        shape=shape,
        scale=scale,
        mean=curve.mean if curve else None,
        sd=curve.sd if curve else None,
        log_likelihood=fit.log_likelihood if fit else None,
        life=dict(zip(names, lives, strict=True)),
        level=bounded.level,
    )
    if fit is None:
        return summary, [
            f"The data give no Weibull fit yet, so all lives rest on the assumed shape of "
            f"{measured(setup.assumed_shape)}. If the true shape differs, they may be far off."
        ]
    return summary, [*_method_notes(summary, data, setup), *_shape_notes(shape)]


def reliability_band(data: LifeData, setup: Setup, ages: ArrayLike) -> tuple[Floats, Floats] | None:
    """Bounds on the reliability at each age, by the method and level of the summary."""
    try:
        bounds = bound(data, setup).bounds
    except NoFitError:
        return None
    ages = np.asarray(ages, dtype=float)
    lower, upper, aged = np.ones_like(ages), np.ones_like(ages), ages > 0
    if aged.any():
        lower[aged], upper[aged] = bounds.reliability(ages[aged])
    return lower, upper


def _ended_at_failure(data: LifeData, setup: Setup) -> bool:
    """By plan, and not merely because the latest news is a failure."""
    if data.has_intervals or data.failures.max(initial=0) < data.suspensions.max(initial=0):
        return False
    return data.failed in (setup.stop.failures, setup.planned)


def _method_notes(summary: WeibullSummary, data: LifeData, setup: Setup) -> list[str]:
    notes = []
    if data.failed < _FEW_FAILURES:
        notes.append(
            f"With only {counted(data.failed, 'failure')} the estimates may be far off. "
            "Go by their bounds."
        )
    if summary.method != setup.bounds:
        notes.append(
            "The bounds are likelihood-ratio bounds, since some failures are known only to lie "
            "between two inspections."
            if data.has_intervals
            else "The rule `precision` needs conditional bounds, so `bounds` is not applied."
        )
    if summary.method != "conditional" and data.failed < 4 * _FEW_FAILURES:
        name = "Fisher" if summary.method == "fisher" else "Likelihood-ratio"
        notes.append(f"{name} bounds tend to be too narrow with as few failures as this.")
    if summary.level > setup.confidence:
        notes.append(
            f"The bounds are widened so that their {percent(setup.confidence)} holds over all the "
            f"looks of the rule `precision`. At one look they are "
            f"{percent(round(summary.level, 4))} bounds."
        )
    return notes


def _shape_notes(shape: Estimate) -> list[str]:
    if shape.lower is not None and shape.lower > 1:
        return ["The shape's bounds lie above 1: failures grow likelier with age, as with wear."]
    if shape.upper is not None and shape.upper < 1:
        return [
            "The shape's bounds lie below 1: failures grow rarer with age, as with early defects."
        ]
    return []
