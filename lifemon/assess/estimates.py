"""The estimates of a test's life model, with the bounds that its setup calls for."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lifemon.assess.known_shape_model import KnownShapeModel
from lifemon.assess.life_model import Bounds, Fit, LifeModel
from lifemon.assess.regression_model import RegressionModel
from lifemon.assess.weibull_model import WeibullModel
from lifemon.errors import NoFitError
from lifemon.problems.note import Note
from lifemon.problems.notes.estimates import (
    FewFailures,
    GivenShape,
    NarrowBounds,
    NoFit,
    OtherBounds,
    WidenedBounds,
)
from lifemon.records.estimates import FitSummary, RankRegression, ReliabilityAt
from lifemon.records.setup import BoundsMethod, Setup, life_fraction
from lifemon.stats.estimate import Estimate, from_log
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.rank_regression import rank_regression
from lifemon.wording import bounds, measured, number, percent

_FEW_FAILURES = 5
_SHAPE_CHECK = 0.95
# Without `specimens`, bounds are widened for the looks that a test of this size can take.
UNKNOWN_SIZE = 1000


def model_of(setup: Setup) -> LifeModel:
    """The one place that says which distribution a test's lives follow."""
    if not setup.is_plain_weibull:
        return RegressionModel(setup.model, len(setup.stress))
    return KnownShapeModel(setup.fixed_shape) if setup.fixed_shape else WeibullModel()


@dataclass(frozen=True, slots=True)
class Bounded:
    method: str
    level: float
    bounds: Bounds
    fit: Fit | None  # None where the shape is assumed


def bounds_level(setup: Setup) -> float:
    """The two-sided level of a single look: above `confidence` under the rule `precision`."""
    rule = setup.stop.precision
    if rule is None:
        return setup.confidence
    size, fraction = setup.planned or UNKNOWN_SIZE, life_fraction(rule.life)
    return model_of(setup).precision_level(size, fraction, setup.confidence, rule.min_failures)


def bound(data: LifeData, setup: Setup) -> Bounded:
    """Raises `NoFitError` where there is no fit, unless a shape is given."""
    model = model_of(setup)
    if setup.fixed_shape and data.specimens:
        return _given_shape("fixed shape", setup.fixed_shape, data, setup)
    try:
        fit = model.fit(data)
    except NoFitError:
        if setup.assumed_shape is None or not data.specimens:
            raise
        return _given_shape("assumed shape", setup.assumed_shape, data, setup)
    # Only conditional bounds hold their level at every look, which `precision` depends on.
    method = "conditional" if setup.stop.precision else setup.bounds
    if method == "conditional" and data.has_intervals:
        method = "likelihood"
    level = bounds_level(setup)
    return Bounded(method, level, model.bounds(data, method, level), fit)


def _given_shape(method: str, shape: float, data: LifeData, setup: Setup) -> Bounded:
    ended, level = _ended_at_failure(data, setup), setup.confidence
    found = model_of(setup).bounds_given_shape(data, shape, level, ended_at_failure=ended)
    return Bounded(method, level, found, None)


def summarise_fit(data: LifeData, setup: Setup) -> tuple[FitSummary | None, list[Note]]:
    """The estimates, and the notes that belong with them or say why there are none."""
    try:
        bounded = bound(data, setup)
    except NoFitError as error:
        return None, [NoFit(str(error), bool(data.specimens and setup.is_plain_weibull))]
    names, fit, model = setup.life_names, bounded.fit, model_of(setup)
    scale, *lives = bounded.bounds.lives([model.scale_fraction, *map(life_fraction, names)])
    shape = bounded.bounds.shape()
    curve = fit or (model.curve(shape.value, scale.value) if shape.value and scale.value else None)
    summary = FitSummary(
        method=bounded.method,
        shape=shape,
        scale=scale,
        mean=curve.mean if curve else None,
        sd=curve.sd if curve else None,
        log_likelihood=fit.log_likelihood if fit else None,
        life=dict(zip(names, lives, strict=True)),
        level=bounded.level,
    )
    if setup.fixed_shape or fit is None:
        return summary, [GivenShape(setup.given_shape, bool(setup.fixed_shape), model.name)]
    return summary, _method_notes(summary, data, setup)


def fitted_curve(summary: FitSummary | None, setup: Setup) -> Fit | None:
    if summary is None or summary.shape.value is None or summary.scale.value is None:
        return None
    return model_of(setup).curve(summary.shape.value, summary.scale.value)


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


def reliability_at(
    data: LifeData, fit: FitSummary | None, setup: Setup
) -> tuple[ReliabilityAt, ...]:
    """At each of `ages`. With a given shape and no failure there is only a lower bound."""
    band = reliability_band(data, setup, setup.ages) if setup.ages else None
    if band is None:
        return tuple(ReliabilityAt(age, Estimate(None, None, None)) for age in setup.ages)
    curve = fitted_curve(fit, setup)
    return tuple(
        ReliabilityAt(
            age,
            Estimate(float(curve.reliability(age)), lower, upper)
            if curve
            else Estimate(None, lower, None),
        )
        for age, lower, upper in zip(setup.ages, *(each.tolist() for each in band), strict=True)
    )


def summarise_rank_regression(data: LifeData, setup: Setup) -> RankRegression | None:
    if setup.stress or (line := rank_regression(data, model_of(setup).on_paper)) is None:
        return None
    shape, log_scale, r_squared = line
    return RankRegression(shape, scale, r_squared) if (scale := from_log(log_scale)) else None


def against_the_shape(data: LifeData, setup: Setup) -> str | None:
    """Where the data speak against a given shape on which the result still rests."""
    requirement = setup.stop.requirement
    shape = setup.given_shape if requirement and requirement.goal else setup.fixed_shape
    if shape is None:
        return None
    free = model_of(setup.model_copy(update={"fixed_shape": None}))
    try:
        method: BoundsMethod = "likelihood" if data.has_intervals else "conditional"
        found = free.bounds(data, method, _SHAPE_CHECK).shape()
    except NoFitError:
        return None
    if (found.lower or 0) <= shape <= (found.upper or math.inf):
        return None
    lower, upper = bounds(found.value, found.lower, found.upper)
    return (
        f"The data speak against the shape of {measured(shape)}: they give "
        f"{number(found.value, 2)} ({percent(_SHAPE_CHECK)} bounds {lower} to {upper})."
    )


def _ended_at_failure(data: LifeData, setup: Setup) -> bool:
    """By plan, and not merely because the latest event is a failure."""
    if data.has_intervals or data.failures.max(initial=0) < data.suspensions.max(initial=0):
        return False
    return data.failed in (setup.stop.failures, setup.planned)


def _method_notes(summary: FitSummary, data: LifeData, setup: Setup) -> list[Note]:
    notes: list[Note] = []
    if data.failed < _FEW_FAILURES:
        notes.append(FewFailures(data.failed))
    if summary.method != setup.bounds:
        notes.append(OtherBounds(data.has_intervals))
    if summary.method != "conditional" and data.failed < 4 * _FEW_FAILURES:
        notes.append(NarrowBounds(summary.method))
    if summary.level > setup.confidence:
        notes.append(WidenedBounds(setup.confidence, summary.level))
    return notes
