"""The two-parameter Weibull as a life model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from lifemon.assess.life_model import Bounds, Fit
from lifemon.problems.note import Note
from lifemon.problems.notes.estimates import ShapeShows, cause_shown
from lifemon.records.setup import BoundsMethod
from lifemon.stats.bounds.conditional import ConditionalBounds, Posterior
from lifemon.stats.bounds.fisher import FisherBounds
from lifemon.stats.bounds.likelihood_ratio import LikelihoodBounds
from lifemon.stats.checks.alternatives import alternatives
from lifemon.stats.checks.anderson_darling import weibull_p
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import Floats, LifeData, Samples
from lifemon.stats.parametric.batch import Batch
from lifemon.stats.parametric.families import WEIBULL, hazard_at
from lifemon.stats.parametric.weibayes import WeibayesBounds, weibayes_chances
from lifemon.stats.parametric.weibull import WeibullFit, fit_weibull
from lifemon.stats.sequential.futures import Bench, Continuation, Futures, draw_futures
from lifemon.stats.sequential.levels import precision_level, requirement_levels
from lifemon.stats.sequential.weibull_predictor import WeibullPredictor


class WeibullModel:
    name = "Weibull"
    scale_fraction = 1 - math.exp(-1)

    fit = staticmethod(fit_weibull)
    fit_p = staticmethod(weibull_p)
    alternatives = staticmethod(alternatives)
    chances_given_shape = staticmethod(weibayes_chances)
    requirement_levels = staticmethod(requirement_levels)
    precision_level = staticmethod(precision_level)

    def curve(self, shape: float, scale: float) -> Fit:
        return WeibullFit(shape, scale, 0.0)

    def bounds(self, data: LifeData, method: BoundsMethod, level: float) -> Bounds:
        if method == "conditional":
            return ConditionalBounds(data, level)
        kind = FisherBounds if method == "fisher" else LikelihoodBounds
        return _BoundsOnShape(kind(data, WEIBULL, level))

    def bounds_given_shape(
        self, data: LifeData, shape: float, level: float, *, ended_at_failure: bool
    ) -> Bounds:
        return WeibayesBounds(data, shape, level, ended_at_failure=ended_at_failure)

    def shape_note(self, shape: Estimate) -> Note | None:
        return ShapeShows(cause) if (cause := cause_shown(shape)) else None

    def chances_above(
        self, samples: Samples | Sequence[LifeData], fraction: float, age: float
    ) -> Floats:
        return Posterior(_batch(samples), nodes=48, depth=11.0).chance_above(fraction, age)

    def earliest_pass(self, specimens: int, shape: float, fraction: float) -> float:
        return math.pow(min(1, 0.5 / (specimens * hazard_at(fraction))), 1 / shape)

    def log_widths(
        self, samples: Samples | Sequence[LifeData], fraction: float, level: float
    ) -> Floats:
        posterior = Posterior(_batch(samples), nodes=96)
        lower, upper = (posterior.log_lives(fraction, (1 + side * level) / 2) for side in (-1, 1))
        return upper - lower

    def draw_lives(self, truth: Fit, count: int, random: np.random.Generator) -> Floats:
        return truth.scale * random.weibull(truth.shape, count)

    def draw_futures(self, bench: Bench, continuation: Continuation, draws: int) -> Futures:
        return draw_futures(bench, continuation, draws, WeibullPredictor)

    def log_lives(self, fraction: float, shapes: Floats, log_scales: Floats) -> Floats:
        return log_scales + math.log(hazard_at(fraction)) / shapes

    def log_means(self, shapes: Floats, log_scales: Floats) -> Floats:
        means: Floats = log_scales + gammaln(1 + 1 / shapes)
        return means

    def on_paper(self, reliability: Floats) -> Floats:
        return np.log(-np.log(np.clip(reliability, 1e-300, 1 - 1e-15)))


@dataclass(frozen=True, slots=True)
class _BoundsOnShape:
    """From bounds on the log-location-scale form, whose sigma is one over the shape."""

    bounds: LikelihoodBounds | FisherBounds

    def shape(self) -> Estimate:
        return self.bounds.sigma().inverted()

    def lives(self, fractions: Sequence[float]) -> list[Estimate]:
        return [self.bounds.life(fraction) for fraction in fractions]

    def reliability(self, ages: Floats) -> tuple[Floats, Floats]:
        return self.bounds.reliability(ages)


def _batch(samples: Samples | Sequence[LifeData]) -> Batch:
    return Batch.of(*samples) if isinstance(samples, Samples) else Batch.stack(samples)
