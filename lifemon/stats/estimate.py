"""A value with its bounds, and what a confidence level means. Free of numpy."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from lifemon.errors import InputError


@dataclass(frozen=True, slots=True)
class Estimate:
    """None stands for a figure that the data do not give, such as an unbounded upper limit."""

    value: float | None
    lower: float | None
    upper: float | None

    def inverted(self) -> "Estimate":
        """Of one over a figure that is above zero."""
        return Estimate(*(each and 1 / each for each in (self.value, self.upper, self.lower)))


LARGEST_LOG = 700.0  # exp() of more is near the end of floating point


def from_log(value: float) -> float | None:
    """None where the figure is too large or too small to be held."""
    return math.exp(value) if abs(value) <= LARGEST_LOG else None


def estimate_from_logs(value: float, lower: float, upper: float) -> Estimate:
    return Estimate(from_log(value), from_log(lower), from_log(upper))


def tails(confidence: float) -> tuple[float, float]:
    """The probabilities below the lower and the upper bound: 0.05 and 0.95 for 0.90."""
    if not 0 < confidence < 1:
        raise InputError(f"confidence must lie between 0 and 1, such as 0.90, not {confidence}.")
    return (1 - confidence) / 2, (1 + confidence) / 2


def normal_errors(confidence: float) -> float:
    """How many standard errors a normal bound lies from its estimate."""
    return NormalDist().inv_cdf(tails(confidence)[1])
