"""The lognormal, and either distribution under stresses, as a life model.

Under stresses every fit, life and bound is that of the use level.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from lifemon.assess.life_model import Bounds, Fit
from lifemon.assess.weibull_model import WeibullModel
from lifemon.errors import NoFitError
from lifemon.problems.note import Note
from lifemon.records.setup import BoundsMethod, ModelName
from lifemon.stats.checks.results import Alternative
from lifemon.stats.estimate import LARGEST_LOG, Estimate, estimate_from_logs
from lifemon.stats.lifedata import Floats, LifeData, Samples
from lifemon.stats.parametric.families import LOGNORMAL, WEIBULL
from lifemon.stats.parametric.lognormal import LognormalFit
from lifemon.stats.parametric.weibull import WeibullFit
from lifemon.stats.regression.bounds import FisherRegion, LikelihoodRegion, Region
from lifemon.stats.regression.checks import scatter_p
from lifemon.stats.regression.fit import Peak, find_peak
from lifemon.stats.regression.posterior import FEW_DRAWS, ConditionalRegion, SampledPosterior
from lifemon.stats.regression.predictor import RegressionPredictor
from lifemon.stats.sequential import levels
from lifemon.stats.sequential.futures import Bench, Continuation, Futures, draw_futures

_REGIONS: dict[BoundsMethod, Callable[[Peak, float], Region]] = {
    "conditional": ConditionalRegion,
    "likelihood": LikelihoodRegion,
    "fisher": FisherRegion,
}
_NO_SHAPE = "Only a Weibull without stresses can have its shape given."
# A short run of draws settles a look whose chance is further than this from 0 and 1.
_UNDECIDED = 0.04


class RegressionModel:
    def __init__(self, name: ModelName, stresses: int) -> None:
        self._stresses, self._weibull = stresses, WeibullModel() if name == "weibull" else None
        self.family = WEIBULL if self._weibull else LOGNORMAL
        self.name = self.family.name
        self.scale_fraction = self._weibull.scale_fraction if self._weibull else 0.5

    def fit(self, data: LifeData) -> Fit:
        peak = find_peak(data, self.family)
        scale = math.exp(peak.locations(peak.use))
        kind = WeibullFit if self._weibull else _LognormalCurve
        return kind(1 / peak.sigma, scale, peak.log_likelihood)

    def curve(self, shape: float, scale: float) -> Fit:
        return (WeibullFit if self._weibull else _LognormalCurve)(shape, scale, 0.0)

    def bounds(self, data: LifeData, method: BoundsMethod, level: float) -> "RegressionBounds":
        peak = find_peak(data, self.family)
        return RegressionBounds(peak, _REGIONS[method](peak, level))

    def bounds_given_shape(
        self, data: LifeData, shape: float, level: float, *, ended_at_failure: bool
    ) -> Bounds:
        raise NoFitError(_NO_SHAPE)

    def chances_given_shape(
        self, data: LifeData, shape: float, fraction: float, age: float
    ) -> tuple[float, float]:
        raise NoFitError(_NO_SHAPE)

    def earliest_pass(self, specimens: int, shape: float, fraction: float) -> float:
        raise NoFitError(_NO_SHAPE)

    def fit_p(self, data: LifeData) -> float:
        return scatter_p(data, find_peak(data, self.family))

    def alternatives(self, data: LifeData) -> tuple[Alternative, ...]:
        return ()

    def shape_note(self, shape: Estimate) -> Note | None:
        return self._weibull.shape_note(shape) if self._weibull else None

    def chances_above(
        self, samples: Samples | Sequence[LifeData], fraction: float, age: float
    ) -> Floats:
        return np.array([self._chance_above(data, fraction, age) for data in _each(samples)])

    def _chance_above(self, data: LifeData, fraction: float, age: float) -> float:
        peak = find_peak(data, self.family)
        life = self.family.quantile(fraction), peak.location_rows(peak.use), math.log(age)
        chance = SampledPosterior(peak, FEW_DRAWS).chance_above(*life)
        return (
            chance
            if _UNDECIDED < chance < 1 - _UNDECIDED
            else SampledPosterior(peak).chance_above(*life)
        )

    def log_widths(
        self, samples: Samples | Sequence[LifeData], fraction: float, level: float
    ) -> Floats:
        lives = (
            self.bounds(data, "conditional", level).lives([fraction])[0] for data in _each(samples)
        )
        return np.array(
            [
                math.log(e.upper) - math.log(e.lower) if e.upper and e.lower else math.inf
                for e in lives
            ]
        )

    def requirement_levels(
        self, specimens: int, fraction: float, confidence: float, *, assumed: bool, turns: float
    ) -> levels.ConfidenceLevels:
        if self._stresses:
            level = levels.level_under_stress(specimens, 1 - confidence)
            return levels.ConfidenceLevels(level, level)
        return levels.requirement_levels(
            specimens, fraction, confidence, assumed=False, turns=turns
        )

    def precision_level(
        self, specimens: int, fraction: float, confidence: float, first_look: int
    ) -> float:
        if self._stresses:
            return 2 * levels.level_under_stress(specimens, (1 - confidence) / 2) - 1
        return levels.precision_level(specimens, fraction, confidence, first_look)

    def draw_lives(self, truth: Fit, count: int, random: np.random.Generator) -> Floats:
        z = self.family.at_hazard(random.standard_exponential(count))
        lives: Floats = truth.scale * np.exp(z / truth.shape)
        return lives

    def draw_futures(self, bench: Bench, continuation: Continuation, draws: int) -> Futures:
        # Each draw takes a refit of its own, so half as many must do.
        return draw_futures(
            bench, continuation, draws // 2, partial(RegressionPredictor, self.family)
        )

    def log_lives(self, fraction: float, shapes: Floats, log_scales: Floats) -> Floats:
        return log_scales + self.family.quantile(fraction) / shapes

    def log_means(self, shapes: Floats, log_scales: Floats) -> Floats:
        if self._weibull:
            return self._weibull.log_means(shapes, log_scales)
        means: Floats = log_scales + 0.5 / shapes.clip(1e-100) ** 2
        return means

    def on_paper(self, reliability: Floats) -> Floats:
        return self.family.at_hazard(-np.log(np.clip(reliability, 1e-300, 1 - 1e-15)))


@dataclass(frozen=True, slots=True)
class RegressionBounds:
    peak: Peak
    region: Region

    def shape(self) -> Estimate:
        return self.sigma().inverted()

    def sigma(self) -> Estimate:
        return Estimate(self.peak.sigma, *(_finite(each[0]) for each in self.region.sigma()))

    def lives(self, fractions: Sequence[float], stresses: Floats | None = None) -> list[Estimate]:
        """At the use level, or under one row of stresses for each fraction."""
        peak = self.peak
        offsets = np.array([peak.likelihood.family.quantile(each) for each in fractions])
        stresses = np.tile(peak.use, (len(offsets), 1)) if stresses is None else stresses
        return [
            estimate_from_logs(*logs)
            for logs in self._ratios(offsets, peak.location_rows(stresses))
        ]

    def locations(self, rows: Floats) -> list[Estimate]:
        """Of sums and differences of the peak's `location_rows`."""
        return [Estimate(*map(_finite, each)) for each in self._ratios(np.zeros(len(rows)), rows)]

    def reliability(self, ages: Floats) -> tuple[Floats, Floats]:
        likelihood = self.peak.likelihood
        least, most = self.region.linear(likelihood.design(np.log(ages), self.peak.use))
        return likelihood.family.reliability(most), likelihood.family.reliability(least)

    def _ratios(self, offsets: Floats, rows: Floats) -> list[list[float]]:
        values = (offsets + rows @ self.peak.point) * self.peak.sigma
        found: list[list[float]] = np.column_stack(
            [values, *self.region.ratios(offsets, rows)]
        ).tolist()
        return found


@dataclass(frozen=True, slots=True)
class _LognormalCurve:
    """Its shape is one over sigma, and its scale the median."""

    shape: float
    scale: float
    log_likelihood: float

    @property
    def _fit(self) -> LognormalFit:
        return LognormalFit(math.log(self.scale), 1 / self.shape, self.log_likelihood)

    @property
    def mean(self) -> float | None:
        return self._fit.mean

    @property
    def sd(self) -> float | None:
        return self._fit.sd

    def life(self, fraction: float) -> float:
        log_life = math.log(self.scale) + LOGNORMAL.quantile(fraction) / self.shape
        return math.exp(min(log_life, LARGEST_LOG))

    def reliability(self, ages: ArrayLike) -> Floats:
        return self._fit.reliability(ages)

    def hazard(self, ages: ArrayLike) -> Floats:
        ages = np.maximum(np.asarray(ages, dtype=float), self.scale * 1e-100)
        z = np.log(ages / self.scale) * self.shape
        rates: Floats = np.exp(LOGNORMAL.log_density(z) - LOGNORMAL.log_surviving(z)) / ages
        return rates * self.shape


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _each(samples: Samples | Sequence[LifeData]) -> Sequence[LifeData]:
    assert not isinstance(samples, Samples), "the timeline gives those only to the plain Weibull"
    return samples
