"""What a check of the fit finds."""

from dataclasses import dataclass
from typing import Literal

FEWEST_FAILURES, FEWEST_AGES = 5, 3  # below these a check says nothing
SIGNIFICANCE = 0.05


@dataclass(frozen=True, slots=True)
class Alternative:
    model: Literal["weibull3", "weibull_mixture", "limited_fraction"]
    parameters: dict[str, float]
    log_likelihood: float
    b10: float | None  # None if under a tenth ever fail


@dataclass(frozen=True, slots=True)
class FitCheck:
    p: float
    fits: bool
    alternatives: tuple[Alternative, ...] = ()  # those that explain a misfit, the best first
