"""From the logs that kernels work in back to plain figures."""

import math

from lifemon.stats.estimate import Estimate

LARGEST_LOG = 700.0  # exp() of more is near the end of floating point


def from_log(value: float) -> float | None:
    """None where the figure is too large or too small to be held."""
    return math.exp(value) if abs(value) <= LARGEST_LOG else None


def estimate_from_logs(value: float, lower: float, upper: float) -> Estimate:
    return Estimate(from_log(value), from_log(lower), from_log(upper))
