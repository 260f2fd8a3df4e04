"""The log-likelihood of ln t = b₀ + Σ bⱼxⱼ + σz, under any censoring.

A *point* is (a₀, a₁, ..., b), with b = 1/σ and aⱼ = bⱼ/σ, for centred log ages and stresses. Then
z is a row of the design times the point, and without entry ages the log-likelihood is concave.
Methods take one point, or a row for each of many.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import Family
from lifemon.stats.regression.data import stresses_of

Shape = tuple[Floats, Floats, Floats]  # the log-likelihood, its gradient and the information

_CELLS_AT_ONCE = 60_000  # which stay in the processor's cache
# Subtracting the chances at the two ends of a narrower interval would lose too many digits.
_NARROW = 1e-7


class Likelihood:
    def __init__(self, data: LifeData, family: Family) -> None:
        self.family, self.failed, self.concave = family, data.failed, not data.has_entries
        x = stresses_of(data)
        ages, counts, rows = [data.failures], [data.failure_counts], [x.failures]
        self._constant = -float(data.failure_counts @ np.log(data.failures))
        last_ok, found = data.intervals.T
        wide = last_ok < found * (1 - _NARROW)
        if data.has_intervals:
            ages.append(found[~wide])
            counts.append(data.interval_counts[~wide])
            rows.append(x.intervals[~wide])
            self._constant += float(counts[-1] @ np.log1p(-last_ok[~wide] / found[~wide]))
        self.exact = sum(map(len, ages))  # the first rows; the others are survivals
        # Surviving to the entry age was a condition of being seen, so its chance is divided out.
        self.counts = np.concatenate([*counts, data.suspension_counts, -data.entry_counts])
        self._exact_count = float(self.counts[: self.exact].sum())
        log_ages = np.log(np.concatenate([*ages, data.suspensions, data.entries, found[wide]]))
        stresses = np.concatenate([*rows, x.suspensions, x.entries, x.intervals[wide]])

        self.centre, self.spread = _middle_and_range(np.append(log_ages, _logs(last_ok)))
        low, high = stresses.min(axis=0), stresses.max(axis=0)
        self._middle, self._range = (low + high) / 2, np.where(high > low, high - low, 1)
        design = self.design(log_ages, stresses)
        self.rows, self.ends = design[: len(self.counts)], design[len(self.counts) :]
        self.size = design.shape[1]
        self._is_exact = np.zeros(len(self.rows))
        self._is_exact[: self.exact] = 1
        self._counted = self.rows.T * self.counts
        self._interval_counts, self.bounded = data.interval_counts[wide], last_ok[wide] > 0
        self.starts = self.ends.copy()
        if data.has_intervals:
            self.starts[self.bounded, -1] = _logs(last_ok[wide]) - self.centre

    def design(self, log_ages: ArrayLike, stresses: Floats) -> Floats:
        """The rows that give z at these ages and stresses."""
        log_ages = np.asarray(log_ages, dtype=float)
        shape = np.broadcast(log_ages, np.empty(stresses.shape[:-1])).shape
        rows = np.empty((*shape, stresses.shape[-1] + 2))
        rows[..., 0] = -1
        rows[..., 1:-1] = (self._middle - stresses) / self._range
        rows[..., -1] = log_ages - self.centre
        return rows

    def height(self, points: Floats) -> Floats:
        """The log-likelihood at each row; minus infinity where it overflows."""
        step = max(1, _CELLS_AT_ONCE // (len(self.rows) + len(self.ends)))
        with np.errstate(all="ignore"):
            heights = [self._height(points[at : at + step]) for at in range(0, len(points), step)]
        return np.nan_to_num(np.concatenate(heights), nan=-np.inf, posinf=-np.inf, neginf=-np.inf)

    def _height(self, points: Floats) -> Floats:
        exact, family, counts = self.exact, self.family, self.counts
        value: Floats = counts[:exact] @ family.log_density(self.rows[:exact] @ points.T)
        value += counts[exact:] @ family.log_surviving(self.rows[exact:] @ points.T)
        if len(self.ends):
            value += self._within(points)[0] @ self._interval_counts
        return value + self._constant + self._exact_count * np.log(points[:, -1])

    def shape(self, points: Floats) -> Shape:
        """Far out it overflows, so call it with numpy's warnings off."""
        value, slope, bend = self.family.terms(points.dot(self.rows.T), self._is_exact)
        b, exact = points.T[-1], self._exact_count
        value = value.dot(self.counts) + (exact * np.log(b) + self._constant)
        gradient = slope.dot(self._counted.T)
        information = (self._counted * bend[..., None, :]) @ self.rows
        gradient.T[-1] += exact / b
        information.T[-1, -1] += exact / (b * b)
        if len(self.ends):
            more = self._interval_shape(points)
            return value + more[0], gradient + more[1], information + more[2]
        return value, gradient, information

    def watched_share(self, points: Floats) -> Floats:
        """Of all the specimens' cumulative hazard, the share that came after their entry ages."""
        rows = np.concatenate([self.rows, self.ends])
        counts = np.concatenate([self.counts, self._interval_counts])
        with np.errstate(all="ignore"):
            hazards = self.family.log_surviving(points @ rows.T)
            shares: Floats = hazards @ counts / (hazards @ np.maximum(counts, 0))
        return np.nan_to_num(shares).clip(0, 1)

    def _within(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The log of each interval's chance, and z at its start and its end."""
        family, end = self.family, points @ self.ends.T
        start = np.where(self.bounded, points @ self.starts.T, -np.inf)
        early = end < 0  # subtract in whichever tail is the smaller
        larger = np.where(early, family.log_failed(end), family.log_surviving(start))
        smaller = np.where(early, family.log_failed(start), family.log_surviving(end))
        return larger + np.log(-np.expm1(smaller - larger)), start, end

    def _interval_shape(self, points: Floats) -> Shape:
        family, counts = self.family, self._interval_counts
        value, start, end = self._within(points)
        gradients, information = np.zeros(()), np.zeros(())
        for sign, z, rows in ((-1, start, self.starts), (1, end, self.ends)):
            density = sign * np.exp(family.log_density(z) - value)
            bend = np.where(density == 0, 0, -density * family.slope(z)) * counts
            gradients = gradients + density[..., None] * rows
            information = information + (rows.T * bend[..., None, :]) @ rows
        information = information + (gradients.mT * counts) @ gradients
        return value @ counts, counts @ gradients, information


def _logs(ages: Floats) -> Floats:
    return np.log(ages[ages > 0])


def _middle_and_range(values: Floats) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    return (low + high) / 2, max(high - low, math.ulp(1))
