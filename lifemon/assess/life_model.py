"""What the trace, the rules, the outlook, the planner and the plots ask of a life distribution."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from lifemon.problems.note import Note
from lifemon.records.setup import BoundsMethod
from lifemon.stats.checks.results import Alternative
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import Floats, LifeData, Samples
from lifemon.stats.sequential.futures import Bench, Continuation, Futures
from lifemon.stats.sequential.levels import ConfidenceLevels


class Fit(Protocol):
    """A distribution in which the log of life is ln `scale`, plus a scatter over `shape`."""

    @property
    def shape(self) -> float: ...
    @property
    def scale(self) -> float: ...
    @property
    def log_likelihood(self) -> float: ...
    @property
    def mean(self) -> float | None: ...
    @property
    def sd(self) -> float | None: ...
    def life(self, fraction: float) -> float: ...
    def reliability(self, ages: ArrayLike) -> Floats: ...
    def hazard(self, ages: ArrayLike) -> Floats: ...


class Bounds(Protocol):
    """Two-sided."""

    def shape(self) -> Estimate: ...
    def lives(self, fractions: Sequence[float]) -> list[Estimate]: ...
    def reliability(self, ages: Floats) -> tuple[Floats, Floats]: ...


class LifeModel(Protocol):
    """A `fraction` is the share failed at a B life: 0.10 for B10."""

    name: str  # as it is written in a sentence
    scale_fraction: float  # the share failed at the scale

    def fit(self, data: LifeData) -> Fit:
        """Raises `NoFitError`, saying why, where there is none."""

    def curve(self, shape: float, scale: float) -> Fit: ...

    def bounds(self, data: LifeData, method: BoundsMethod, level: float) -> Bounds: ...

    def bounds_given_shape(
        self, data: LifeData, shape: float, level: float, *, ended_at_failure: bool
    ) -> Bounds: ...

    def fit_p(self, data: LifeData) -> float:
        """The p-value of a test of the model. Raises `NoFitError` where the data cannot tell."""

    def alternatives(self, data: LifeData) -> tuple[Alternative, ...]:
        """Distributions that explain data which the model does not, the best first."""

    def shape_note(self, shape: Estimate) -> Note | None:
        """What the shape says of the cause of failure, where its bounds bear that out."""

    def chances_above(
        self, samples: Samples | Sequence[LifeData], fraction: float, age: float
    ) -> Floats:
        """For each sample, the chance that the life is above `age`."""

    def chances_given_shape(
        self, data: LifeData, shape: float, fraction: float, age: float
    ) -> tuple[float, float]:
        """How sure it is that the life is above `age`, and how sure that it is below."""

    def earliest_pass(self, specimens: int, shape: float, fraction: float) -> float:
        """As a share of the required life: the age below which no test can pass, given a shape."""

    def log_widths(
        self, samples: Samples | Sequence[LifeData], fraction: float, level: float
    ) -> Floats:
        """For each sample, the log of the life's upper bound over its lower."""

    def requirement_levels(
        self, specimens: int, fraction: float, confidence: float, *, assumed: bool, turns: float
    ) -> ConfidenceLevels:
        """How sure each look must be, for the risk to hold over all of them."""

    def precision_level(
        self, specimens: int, fraction: float, confidence: float, first_look: int
    ) -> float:
        """The level at which bounds hold at every failure from `first_look` on."""

    def draw_lives(self, truth: Fit, count: int, random: np.random.Generator) -> Floats: ...

    def draw_futures(self, bench: Bench, continuation: Continuation, draws: int) -> Futures: ...

    def log_lives(self, fraction: float, shapes: Floats, log_scales: Floats) -> Floats: ...

    def log_means(self, shapes: Floats, log_scales: Floats) -> Floats: ...

    def on_paper(self, reliability: Floats) -> Floats:
        """The height on a probability plot, where each curve of the model is a straight line."""
