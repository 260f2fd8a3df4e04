"""The rows of the tables that assume no distribution. Free of numpy, like the status document."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class KaplanMeierRow:
    """The error and the bounds are None once reliability has reached zero."""

    age: float
    at_risk: int
    failures: int
    reliability: float
    std_error: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True, slots=True)
class RestrictedMean:
    """The mean life, counting no specimen's life past `to`."""

    to: float
    value: float
    std_error: float | None


@dataclass(frozen=True, slots=True)
class TurnbullRow:
    """Reliability falls to `reliability` somewhere in (start, end]; at `end` if they are equal."""

    start: float
    end: float
    reliability: float


@dataclass(frozen=True, slots=True)
class LifeTableRow:
    """What happened in (start, end]. Both estimates are of the reliability at `end`."""

    start: float
    end: float
    entering: int
    failures: int
    lost: int  # suspended before `end`
    withdrawn: int  # still running, at an age before `end`
    reliability: float | None
    reduced_sample: float | None
    hazard: float | None
    left_at_end: int = 0  # suspended or running exactly at `end`, so at risk throughout
