"""The Kaplan-Meier estimate of reliability, which assumes no distribution."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from lifemon.errors import InputError
from lifemon.stats.counting import at_risk, failing, highest_age, require_exact_ages
from lifemon.stats.estimate import normal_errors
from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.rows import KaplanMeierRow, RestrictedMean

_ROUNDING = 1e-10  # of a running product that is one half on paper


class KaplanMeierTable(Sequence[KaplanMeierRow]):
    """A row for each failure age, held as arrays. Bounds are two-sided, on the log-log scale."""

    def __init__(
        self, ages: ArrayLike, at_risk: ArrayLike, failures: ArrayLike, confidence: float
    ) -> None:
        self.ages, self._confidence = np.asarray(ages, dtype=float), confidence
        self._risk = risk = np.asarray(at_risk, dtype=np.int64)
        self._failed = failed = np.asarray(failures, dtype=np.int64)
        self.reliability = np.cumprod((risk - failed) / risk)
        with np.errstate(divide="ignore", invalid="ignore"):
            log_reliability = np.cumsum(np.log1p(-failed / risk))
            relative_error = np.sqrt(np.cumsum(failed / risk / (risk - failed)))
            power = np.exp(normal_errors(confidence) * relative_error / -log_reliability)
            self._std_error = self.reliability * relative_error  # Greenwood's
            self.lower = np.exp(log_reliability * power)
            self.upper = np.exp(log_reliability / power)

    @staticmethod
    def of(data: LifeData, confidence: float) -> "KaplanMeierTable":
        require_exact_ages(data, "The Kaplan-Meier curve")
        ages = np.unique(data.failures)
        return KaplanMeierTable(ages, at_risk(data, ages), failing(data, ages), confidence)

    def __len__(self) -> int:
        return len(self.ages)

    @overload
    def __getitem__(self, index: int) -> KaplanMeierRow: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[KaplanMeierRow, ...]: ...
    def __getitem__(self, index: int | slice) -> KaplanMeierRow | tuple[KaplanMeierRow, ...]:
        if isinstance(index, slice):
            return tuple(map(KaplanMeierRow, *self.columns(index)))
        return self[range(len(self))[index] :: len(self)][0]

    def __iter__(self) -> Iterator[KaplanMeierRow]:
        return iter(self[:])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self[:] == tuple(other)

    def columns(self, rows: slice = slice(None)) -> list[list[Any]]:
        """In the order of a row's fields."""
        known = self.ages, self._risk, self._failed, self.reliability
        all_failed = np.logical_or.accumulate(self._risk == self._failed)[rows]
        return [column[rows].tolist() for column in known] + [
            np.where(all_failed, np.array(None), column[rows]).tolist()
            for column in (self._std_error, self.lower, self.upper)
        ]

    def counts(self) -> dict[str, Any]:
        """The arguments that make this table again."""
        lists = {"ages": self.ages, "at_risk": self._risk, "failures": self._failed}
        return {name: each.tolist() for name, each in lists.items()} | {
            "confidence": self._confidence
        }

    @property
    def median(self) -> float | None:
        """None if the curve never falls to one half; the middle of a stretch at exactly that."""
        reached, passed = (self.ages[self.reliability < 0.5 + by] for by in (_ROUNDING, -_ROUNDING))
        if not len(reached):
            return None
        return float((reached[0] + passed[0]) / 2 if len(passed) else reached[0])

    def restricted_mean(self, to: float) -> RestrictedMean:
        """The area under the curve up to an age."""
        rows = np.flatnonzero(self.ages < to)[::-1]
        if not len(rows):
            return RestrictedMean(to, to, None)
        ages, risk, failed = self.ages[rows], self._risk[rows], self._failed[rows]
        # From each age on, in units of `to`, so that squares cannot overflow.
        areas = np.cumsum(self.reliability[rows] * (np.append(to, ages[:-1]) - ages) / to)
        variance = np.cumsum(areas**2 * failed / risk / np.maximum(risk - failed, 1))[-1]
        return RestrictedMean(
            to, float(ages[-1] + areas[-1] * to), math.sqrt(variance) * to or None
        )


@dataclass(frozen=True, slots=True)
class KaplanMeier:
    rows: tuple[KaplanMeierRow, ...]  # one for each failure age
    highest_age: float

    def reliability(self, age: float) -> float | None:
        """None past the highest age, unless every specimen had failed by then."""
        passed = bisect_right(self.rows, age, key=lambda row: row.age)
        value = self.rows[passed - 1].reliability if passed else 1.0
        return None if age > self.highest_age and value > 0 else value

    @property
    def median(self) -> float | None:
        """None if the curve never falls to one half; the middle of a stretch at exactly that."""
        return self._table().median

    def restricted_mean(self, to: float | None = None) -> RestrictedMean:
        """The area under the curve up to an age: by default the highest."""
        to = self.highest_age if to is None else float(to)
        if not 0 < to < math.inf or self.reliability(to) is None:
            raise InputError(
                f"The curve is known from 0 to {self.highest_age:g}, so its area up to {to:g} "
                "cannot be given."
            )
        return self._table().restricted_mean(to)

    def _table(self) -> KaplanMeierTable:
        """For figures that do not depend on the confidence."""
        counts = np.array([(row.age, row.at_risk, row.failures) for row in self.rows])
        ages, risk, failed = counts.reshape(-1, 3).T
        return KaplanMeierTable(ages, risk, failed, 0.90)


def kaplan_meier(data: LifeData, confidence: float = 0.90) -> KaplanMeier:
    """With Greenwood's standard errors, and two-sided bounds on the log-log scale."""
    return KaplanMeier(KaplanMeierTable.of(data, confidence)[:], highest_age(data))
