"""The Kaplan-Meier estimate of reliability, which assumes no distribution."""

import math
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from lifemon.errors import InputError
from lifemon.stats.counting import at_risk, failing, highest_age, require_exact_ages
from lifemon.stats.estimate import normal_errors
from lifemon.stats.lifedata import LifeData
from lifemon.stats.nonparametric.rows import KaplanMeierRow, RestrictedMean

_ROUNDING = 1e-10  # of a running product that is one half on paper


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
        reached = next((row.age for row in self.rows if row.reliability < 0.5 + _ROUNDING), None)
        passed = next((row.age for row in self.rows if row.reliability < 0.5 - _ROUNDING), None)
        return reached if reached is None or passed is None else (reached + passed) / 2

    def restricted_mean(self, to: float | None = None) -> RestrictedMean:
        """The area under the curve up to an age: by default the highest."""
        to = self.highest_age if to is None else float(to)
        if not 0 < to < math.inf or self.reliability(to) is None:
            raise InputError(
                f"The curve is known from 0 to {self.highest_age:g}, so its area up to {to:g} "
                "cannot be given."
            )
        area, variance, end = 0.0, 0.0, to  # in units of `to`, so that squares cannot overflow
        for row in reversed(self.rows):
            if row.age < to:
                area += row.reliability * (end - row.age) / to
                if area:
                    variance += area**2 * row.failures / row.at_risk / (row.at_risk - row.failures)
                end = row.age
        return RestrictedMean(to, end + area * to, math.sqrt(variance) * to or None)


def kaplan_meier(data: LifeData, confidence: float = 0.90) -> KaplanMeier:
    """With Greenwood's standard errors, and two-sided bounds on the log-log scale."""
    require_exact_ages(data, "The Kaplan-Meier curve")
    ages = np.unique(data.failures)
    risk, failed = at_risk(data, ages), failing(data, ages)
    with np.errstate(divide="ignore", invalid="ignore"):
        log_reliability = np.cumsum(np.log1p(-failed / risk))
        relative_error = np.sqrt(np.cumsum(failed / risk / (risk - failed)))
        power = np.exp(normal_errors(confidence) * relative_error / -log_reliability)
        reliability = np.cumprod((risk - failed) / risk)
        columns = [
            ages,
            risk.astype(np.int64),
            failed.astype(np.int64),
            reliability,
            reliability * relative_error,
            np.exp(log_reliability * power),
            np.exp(log_reliability / power),
        ]
    rows = list(map(KaplanMeierRow, *(column.tolist() for column in columns)))
    if rows and (last := rows[-1]).at_risk == last.failures:
        rows[-1] = KaplanMeierRow(last.age, last.at_risk, last.failures, 0.0, None, None, None)
    return KaplanMeier(tuple(rows), highest_age(data))
