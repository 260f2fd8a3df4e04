"""The parts of the status document that inform a reader but decide no stop."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from lifemon.records.estimates import FitSummary
from lifemon.stats.estimate import Estimate
from lifemon.stats.nonparametric.rows import (
    KaplanMeierRow,
    LifeTableRow,
    RestrictedMean,
    TurnbullRow,
)


@dataclass(frozen=True, slots=True)
class LognormalSummary:
    method: str
    mu: Estimate
    sigma: Estimate
    mean: float | None
    sd: float | None
    log_likelihood: float
    life: dict[str, Estimate]


@dataclass(frozen=True, slots=True)
class UnbiasedReliability:
    age: float
    reliability: float


@dataclass(frozen=True, slots=True)
class ExponentialSummary:
    method: str
    rate: Estimate
    mean: float | None
    sd: float | None
    log_likelihood: float
    life: dict[str, Estimate]
    unbiased: tuple[UnbiasedReliability, ...] = ()  # only where every specimen has failed


@dataclass(frozen=True, slots=True)
class ModelScore:
    model: str  # "weibull", "lognormal" or "exponential"
    log_likelihood: float
    aicc: float | None
    b10: float | None


@dataclass(frozen=True, slots=True)
class ModeErrors:
    """Large-sample standard errors."""

    rate: float
    mean_life: float | None
    share: float
    odds: float | None


@dataclass(frozen=True, slots=True)
class BayesRisk:
    """The squared error that the prior expects after as many failures as the test has."""

    rate: float | None
    mean_life: float | None


@dataclass(frozen=True, slots=True)
class Deficiency:
    """In failures, for the estimate of a mode's rate."""

    without_prior: float  # what ignoring the prior would cost, if it is right
    if_rates_double: float  # what using it costs, if the right one has half the exposure


@dataclass(frozen=True, slots=True)
class ModeReliability:
    """The chance of reaching `age` if this were the only mode, at a constant rate."""

    age: float
    reliability: Estimate
    std_error: float | None
    bayes_risk: float | None


@dataclass(frozen=True, slots=True)
class ModeSummary:
    failures: int
    weibull: FitSummary | None
    rate: Estimate | None
    share: Estimate | None
    incidence: float | None  # at the highest age
    mean_life: Estimate | None
    odds: Estimate | None  # against a failure being of this mode
    reliability: tuple[ModeReliability, ...] = ()
    std_error: ModeErrors | None = None
    bayes_risk: BayesRisk | None = None  # this and the next need a prior of kind A
    deficiency: Deficiency | None = None


@dataclass(frozen=True, slots=True)
class ConstantRateSummary:
    """What the modes' constant rates have in common."""

    prior: str  # "Jeffreys", "A", "B" or "C"
    exposure: float  # the sum of all ages
    total_rate: Estimate
    total_std_error: float
    prior_matters: str  # how much, in plain words


@dataclass(frozen=True, slots=True)
class LifeRatio:
    group: str
    against: str
    ratio: Estimate
    method: str = "likelihood"  # of the bounds


@dataclass(frozen=True, slots=True)
class Comparison:
    log_rank_p: float | None
    likelihood_ratio_p: float | None
    b10_ratios: tuple[LifeRatio, ...]


@dataclass(frozen=True, slots=True)
class FieldLives:
    """The fitted lives times a known acceleration factor."""

    factor: float
    scale: Estimate
    mean: float | None
    life: dict[str, Estimate]


@dataclass(frozen=True, slots=True, kw_only=True)
class Analyses:
    """Each field is a top-level key of the status document."""

    weibull: FitSummary | None = None
    kaplan_meier: Sequence[KaplanMeierRow] = ()  # a long one makes its rows when asked for them
    restricted_mean: RestrictedMean | None = None
    median: float | None = None
    turnbull: tuple[TurnbullRow, ...] = ()
    life_table: tuple[LifeTableRow, ...] = ()
    lognormal: LognormalSummary | None = None
    exponential: ExponentialSummary | None = None
    models: tuple[ModelScore, ...] = ()  # best first
    modes: dict[str, ModeSummary] = dataclasses.field(default_factory=dict)
    constant_rates: ConstantRateSummary | None = None
    field: FieldLives | None = None
