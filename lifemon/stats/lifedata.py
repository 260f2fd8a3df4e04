"""Censored life data, checked once so that the kernels need not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifemon.errors import InputError

Floats = NDArray[np.float64]
_NONE: Floats = np.empty(0)


class LifeData:
    """Ages at failure and at suspension, and failures known only to lie in `(last_ok, age]`.

    A count says how many specimens share the age at the same index; the default is one each.
    A specimen that still runs is a suspension at its present age.

    `entries` are the ages at which used specimens came under observation. New ones need none, and
    no estimate depends on which specimen had which.
    """

    __slots__ = (
        "entries",
        "entry_counts",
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
        entries: ArrayLike | None = None,
        entry_counts: ArrayLike | None = None,
    ) -> None:
        self.failures = _positive(failures, "failures")
        self.suspensions = _positive(suspensions, "suspensions")
        self.intervals = _intervals(intervals)
        self.failure_counts = _counts(failure_counts, len(self.failures), "failure_counts")
        self.suspension_counts = _counts(
            suspension_counts, len(self.suspensions), "suspension_counts"
        )
        self.interval_counts = _counts(interval_counts, len(self.intervals), "interval_counts")
        self.entries = self.entry_counts = _NONE
        if entries is not None:
            self._enter(entries, entry_counts)

    def _enter(self, entries: ArrayLike, counts: ArrayLike | None) -> None:
        ages = _numbers(entries, "entries must be a list of ages.")
        used = ages != 0
        self.entries = _positive(ages[used], "entries")
        self.entry_counts = _counts(counts, ages.size, "entry_counts")[used.ravel()]
        if not self.has_entries:
            return
        # From the highest age down, each entry needs a specimen that was seen sound after it.
        last_ok = np.nextafter(self.intervals[:, 0], np.inf)
        ages = np.concatenate([self.entries, self.failures, self.suspensions, last_ok])
        ends = (self.failure_counts, self.suspension_counts, self.interval_counts)
        changes = np.concatenate([-self.entry_counts, *ends])
        if np.cumsum(changes[np.argsort(-ages, kind="stable")]).min() < 0:
            raise InputError("Each of entries must lie below the age of a specimen of its own.")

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

    @property
    def has_entries(self) -> bool:
        return len(self.entries) > 0


class Samples(NamedTuple):
    """Many samples of exact and censored ages side by side, one a row."""

    log_ages: Floats
    counts: Floats
    failure_counts: Floats


def _numbers(values: ArrayLike, message: str) -> Floats:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(message) from None


def _positive(values: ArrayLike, name: str) -> Floats:
    message = f"{name} must be a list of finite numbers above zero."
    array = _numbers(values, message)
    # argmin and argmax point at a NaN if there is one, and cost a third of min and max.
    if array.ndim != 1 or (
        array.size and not (array[array.argmin()] > 0 and array[array.argmax()] < np.inf)
    ):
        raise InputError(message)
    return array


def _intervals(values: ArrayLike) -> Floats:
    message = "Each of intervals must be (last_ok, age) with 0 <= last_ok < age."
    pairs = _numbers(values, message)
    if not pairs.size:
        return pairs.reshape(0, 2)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(message)
    last_ok, found = pairs.T
    if not np.all((last_ok >= 0) & (last_ok < found) & np.isfinite(found)):
        raise InputError(message)
    return pairs


def _counts(values: ArrayLike | None, length: int, name: str) -> Floats:
    if values is None:
        ones = np.empty(length)
        ones.fill(1.0)  # several times faster than np.ones on a small test
        return ones
    counts = _positive(values, name)
    if len(counts) != length or np.count_nonzero(counts != np.rint(counts)):
        raise InputError(f"{name} must hold one whole number for each age.")
    return counts


def pooled(samples: Sequence[LifeData]) -> LifeData:
    return LifeData(
        np.concatenate([each.failures for each in samples]),
        np.concatenate([each.suspensions for each in samples]),
        intervals=np.concatenate([each.intervals for each in samples]),
        failure_counts=np.concatenate([each.failure_counts for each in samples]),
        suspension_counts=np.concatenate([each.suspension_counts for each in samples]),
        interval_counts=np.concatenate([each.interval_counts for each in samples]),
        entries=np.concatenate([each.entries for each in samples]),
        entry_counts=np.concatenate([each.entry_counts for each in samples]),
    )


def as_suspensions(data: LifeData) -> LifeData:
    """How one mode sees another's failures. One found at an inspection leaves mid-interval."""
    ages = [data.failures, data.suspensions, data.intervals.mean(axis=1)]
    counts = [data.failure_counts, data.suspension_counts, data.interval_counts]
    return LifeData(
        (),
        np.concatenate(ages),
        suspension_counts=np.concatenate(counts),
        entries=data.entries,
        entry_counts=data.entry_counts,
    )
