"""The parts of the status document that the stopping rules rest on."""

from dataclasses import dataclass

from lifemon.stats.estimate import Estimate


@dataclass(frozen=True, slots=True)
class FitSummary:
    method: str  # of the bounds: conditional, likelihood, fisher, assumed shape or fixed shape
    shape: Estimate
    scale: Estimate
    mean: float | None
    sd: float | None
    log_likelihood: float | None
    life: dict[str, Estimate]
    # The single-look level of these bounds: above `confidence` where they hold over all looks.
    level: float

    @property
    def shape_is_assumed(self) -> bool:
        """Nothing was fitted, so there is no likelihood."""
        return self.log_likelihood is None


@dataclass(frozen=True, slots=True)
class TracePoint:
    age: float
    failures: int
    shape: float
    scale: float
    mean: float | None
    sd: float | None


@dataclass(frozen=True, slots=True)
class DateEstimate:
    """ISO dates; None where one lies too far off to name."""

    value: str | None
    lower: str | None
    upper: str | None


@dataclass(frozen=True, slots=True)
class Calendar:
    """The outlook at the pace that the rig has kept so far."""

    age_per_day: float
    next_failure: DateEstimate
    end: DateEstimate
    days_saved: Estimate


@dataclass(frozen=True, slots=True)
class Outlook:
    regret: dict[str, float]
    tolerance: float
    next_failure: Estimate
    end: Estimate
    ends_by: str  # "age", "failures" or "last failure"
    # How much longer the rig must run, in the test's unit. Own clocks make it differ from age.
    until_next_failure: Estimate
    until_end: Estimate
    calendar: Calendar | None = None


@dataclass(frozen=True, slots=True)
class ReliabilityAt:
    age: float
    reliability: Estimate


@dataclass(frozen=True, slots=True)
class RankRegression:
    """The line through the probability plot, for comparing with other tools. No rule uses it."""

    shape: float
    scale: float
    r_squared: float
