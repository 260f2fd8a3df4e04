"""The parts of the status document that inform a reader but decide no stop."""

from dataclasses import dataclass

from lifemon.assess.document.estimates import WeibullSummary
from lifemon.stats.estimate import Estimate


@dataclass(frozen=True, slots=True)
class KaplanMeierRow:
    age: float
    at_risk: int
    failures: int
    reliability: float
    std_error: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True, slots=True)
class RestrictedMean:
    to: float
    value: float
    std_error: float | None


@dataclass(frozen=True, slots=True)
class TurnbullRow:
    """Reliability falls to `reliability` somewhere in (start, end]."""

    start: float
    end: float
    reliability: float


@dataclass(frozen=True, slots=True)
class LifeTableRow:
    start: float
    end: float
    entering: int
    failures: int
    lost: int
    withdrawn: int
    reliability: float | None
    reduced_sample: float | None
    hazard: float | None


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
class ExponentialSummary:
    method: str
    rate: Estimate
    mean: float | None
    sd: float | None
    log_likelihood: float
    life: dict[str, Estimate]


@dataclass(frozen=True, slots=True)
class ModelScore:
    model: str
    log_likelihood: float
    aicc: float | None
    b10: float | None


@dataclass(frozen=True, slots=True)
class ModeSummary:
    failures: int
    weibull: WeibullSummary | None
    rate: Estimate | None
    share: Estimate | None
    incidence: float | None  # at the highest age
    mean_life: Estimate | None
    odds: Estimate | None


@dataclass(frozen=True, slots=True)
class LifeRatio:
    group: str
    against: str
    ratio: Estimate


@dataclass(frozen=True, slots=True)
class Comparison:
    log_rank_p: float | None
    likelihood_ratio_p: float | None
    b10_ratios: tuple[LifeRatio, ...]


@dataclass(frozen=True, slots=True)
class FieldLives:
    """The Weibull lives times a known acceleration factor."""

    factor: float
    scale: Estimate
    mean: float | None
    life: dict[str, Estimate]


@dataclass(frozen=True, slots=True, kw_only=True)
class Analyses:
    """Each field is a top-level key of the status document."""

    kaplan_meier: tuple[KaplanMeierRow, ...]
    restricted_mean: RestrictedMean | None
    median: float | None
    turnbull: tuple[TurnbullRow, ...]
    life_table: tuple[LifeTableRow, ...]
    lognormal: LognormalSummary | None
    exponential: ExponentialSummary | None
    models: tuple[ModelScore, ...]  # best first
    modes: dict[str, ModeSummary]
    field: FieldLives | None
