"""Censored life data, checked once so that the kernels need not."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifemon.errors import InputError

Floats = NDArray[np.float64]


class LifeData:
    """Ages at failure and at suspension, and failures known only to lie in `(last_ok, age]`.

    A count says how many specimens share the age at the same index; the default is one each.
    A specimen that still runs is a suspension at its present age.
    """

    __slots__ = (
        "failure_counts",
        "failures",
        "interval_counts",
        "intervals",
        "suspension_counts",
        "suspensions",
    )

    def __init__(
        self,
        failures: ArrayLike = (),
        suspensions: ArrayLike = (),
        *,
        intervals: ArrayLike = (),
        failure_counts: ArrayLike | None = None,
        suspension_counts: ArrayLike | None = None,
        interval_counts: ArrayLike | None = None,
    ) -> None:
        self.failures = _positive(failures, "failures")
        self.suspensions = _positive(suspensions, "suspensions")
        self.intervals: Floats = np.asarray(intervals, dtype=float).reshape(-1, 2)
        last_ok, found = self.intervals.T
        if not np.all((last_ok >= 0) & (last_ok < found) & np.isfinite(found)):
            raise InputError("Each of intervals must be (last_ok, age) with 0 <= last_ok < age.")
        self.failure_counts = _counts(failure_counts, len(self.failures), "failure_counts")
        self.suspension_counts = _counts(
            suspension_counts, len(self.suspensions), "suspension_counts"
        )
        self.interval_counts = _counts(interval_counts, len(self.intervals), "interval_counts")

    @property
    def failed(self) -> int:
        """How many specimens failed, at a known age or within an interval."""
        return int(self.failure_counts.sum() + self.interval_counts.sum())

    @property
    def specimens(self) -> int:
        return self.failed + int(self.suspension_counts.sum())

    @property
    def has_intervals(self) -> bool:
        return len(self.intervals) > 0


def _positive(values: ArrayLike, name: str) -> Floats:
    array = np.asarray(values, dtype=float)
    if array.ndim != 1 or not np.all((array > 0) & np.isfinite(array)):
        raise InputError(f"{name} must be a list of finite numbers above zero.")
    return array


def _counts(values: ArrayLike | None, length: int, name: str) -> Floats:
    if values is None:
        return np.ones(length)
    counts = _positive(values, name)
    if len(counts) != length or np.any(counts != np.round(counts)):
        raise InputError(f"{name} must hold one whole number for each age.")
    return counts
