"""The Weibull with a fixed shape as a life model."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from lifemon.assess.life_model import Bounds
from lifemon.assess.weibull_model import WeibullModel
from lifemon.errors import NoFitError
from lifemon.records.setup import BoundsMethod
from lifemon.stats import known_shape
from lifemon.stats.lifedata import Floats, LifeData, Samples
from lifemon.stats.parametric.weibayes import WeibayesBounds
from lifemon.stats.parametric.weibull import WeibullFit
from lifemon.stats.sequential.futures import Bench, Continuation, Futures, draw_futures
from lifemon.stats.sequential.levels import ConfidenceLevels
from lifemon.stats.sequential.weibull_predictor import WeibullPredictor


class KnownShapeModel(WeibullModel):
    def __init__(self, shape: float) -> None:
        self.shape = shape

    def fit(self, data: LifeData) -> WeibullFit:
        return known_shape.fit_scale(data, self.shape)

    def bounds(self, data: LifeData, method: BoundsMethod, level: float) -> Bounds:
        return self.bounds_given_shape(data, self.shape, level, ended_at_failure=False)

    def bounds_given_shape(
        self, data: LifeData, shape: float, level: float, *, ended_at_failure: bool
    ) -> Bounds:
        try:
            scale = known_shape.fit_scale(data, shape).scale
        except NoFitError:
            scale = None
        return WeibayesBounds(data, shape, level, ended_at_failure=ended_at_failure, scale=scale)

    def log_widths(
        self, samples: Samples | Sequence[LifeData], fraction: float, level: float
    ) -> Floats:
        if isinstance(samples, Samples):
            failures = samples.failure_counts.sum(axis=1)
        else:
            failures = np.array([each.failed for each in samples], dtype=float)
        return known_shape.log_widths(failures, self.shape, level)

    def requirement_levels(  # type: ignore[override]  # of a cached function
        self, specimens: int, fraction: float, confidence: float, *, assumed: bool, turns: float = 1
    ) -> ConfidenceLevels:
        return known_shape.known_shape_levels(specimens, fraction, confidence)

    def precision_level(  # type: ignore[override]
        self, specimens: int, fraction: float, confidence: float, first_look: int
    ) -> float:
        """The bounds narrow with the number of failures alone, so no luck can stop the test."""
        return confidence

    def draw_futures(self, bench: Bench, continuation: Continuation, draws: int) -> Futures:
        return draw_futures(bench, continuation, draws, partial(WeibullPredictor, shape=self.shape))
