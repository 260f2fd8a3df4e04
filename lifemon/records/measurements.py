"""How each specimen's watched measurement has run, and what is forecast from that."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from lifemon.records.estimates import DateEstimate
from lifemon.records.observation import State
from lifemon.records.stress import Levels
from lifemon.stats.estimate import Estimate

LimitSide = Literal["below", "above"]
PercentageOf = Literal["first", "start", "peak"]


@dataclass(frozen=True, slots=True)
class Limit:
    """Each bound is a number in the column's unit, or a percentage such as "80%"."""

    column: str
    below: float | str | None = None
    above: float | str | None = None
    between: bool | None = None  # as in `fails_when`
    of: PercentageOf = "first"


@dataclass(frozen=True, slots=True, kw_only=True)
class SpecimenPath:
    """One value for each of a bounded number of cycles, up to the failure if there was one."""

    specimen: str
    group: str | None = None
    limit: Limit
    ages: tuple[float, ...]
    values: tuple[float, ...]
    reference: float | None = None  # the value that is 100 %, once it is known
    crossed: bool = False  # its last value is the one that ended its life
    beyond_now: bool = False  # the latest reading of all, which may lie after that, is beyond it
    same_as: str | None = None  # a specimen whose file has the very same readings
    # As the assessment has the specimen:
    state: State = State.RUNNING
    stress: Levels = ()
    # Where the rows have timestamps:
    time: datetime | None = None  # of the latest
    age_per_day: float | None = None

    def bound(self, side: LimitSide) -> float | None:
        """In the column's unit."""
        bound = self.limit.below if side == "below" else self.limit.above
        if isinstance(bound, str):
            return self.reference and self.reference * float(bound[:-1]) / 100
        return bound


@dataclass(frozen=True, slots=True)
class Forecast:
    specimen: str
    age: float
    value: float  # the latest, in the column's unit
    life: Estimate | None  # by a line, it has only an upper bound
    basis: Literal["peers", "line", "none"]
    group: str | None = None
    date: DateEstimate | None = None


@dataclass(frozen=True, slots=True)
class Measurements:
    column: str
    limit: float | str
    forecasts: tuple[Forecast, ...]  # the soonest first
    side: LimitSide = "below"  # of the limit, on which a specimen has failed
    of: PercentageOf | None = None  # where the limit is a percentage
    peers: int = 0  # how many have failed by it
    unusual: tuple[str, ...] = ()  # specimens whose path is unlike the rest
