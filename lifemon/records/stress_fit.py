"""The part of the status document that a test at several stress levels has."""

from collections.abc import Mapping
from dataclasses import dataclass

from lifemon.records.counts import Counts
from lifemon.records.setup import ModelName
from lifemon.records.stress import Law, Level, describe_levels
from lifemon.stats.estimate import Estimate


@dataclass(frozen=True, slots=True)
class LevelSummary:
    stress: dict[str, float]
    counts: Counts
    life: dict[str, Estimate]  # by the joint fit
    acceleration: float | None  # life at the use level over life here
    fitted: bool  # False outside a stress's `range`


@dataclass(frozen=True, slots=True, kw_only=True)
class StressFit:
    """ln life = `intercept` + each slope × its transformed stress + `sigma` × the scatter."""

    model: ModelName
    method: str
    intercept: Estimate
    slopes: dict[str, Estimate]
    sigma: Estimate
    log_likelihood: float
    life: dict[str, Estimate]  # at the use level
    levels: tuple[LevelSummary, ...]
    lack_of_fit_p: float | None
    common_shape_p: float | None
    use: dict[str, float]
    laws: dict[str, Law]
    units: dict[str, str]  # empty where none is known
    next_level: dict[str, float] | None  # where one more specimen would tell the most

    def describe(self, stress: Mapping[str, float]) -> str:
        """`85 °C`."""
        return describe_levels(
            tuple(Level(name, value, self.units[name]) for name, value in stress.items())
        )
