"""A value with its bounds."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Estimate:
    """None stands for a figure that the data do not give, such as an unbounded upper limit."""

    value: float | None
    lower: float | None
    upper: float | None
