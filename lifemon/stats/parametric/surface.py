"""The log-likelihood of censored data, as a surface over two parameters.

With y the log of an age over `centre`, the standardised age is z = b * y - a; so b = 1 / sigma and
a = (mu - ln centre) / sigma. Over (a, b) the surface is concave under every kind of censoring,
which is not true over (mu, sigma). With entry ages it is concave only along a.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lifemon.stats.counting import tally
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import Family

# An interval under this share of the data's spread is taken as density times width. The error of
# that is far below what is lost in subtracting two probabilities so nearly equal.
_NARROW = 1e-6
_CELLS_AT_ONCE = 250_000
# More distinct ages than this are condensed into bands.
_MOST_AGES, _BANDS = 2000, 400


@dataclass(frozen=True, slots=True)
class _Ages:
    y: Floats
    counts: Floats


class Surface:
    def __init__(self, data: LifeData, family: Family) -> None:
        self.family = family
        last_ok, found = data.intervals.T
        # Logs of ratios keep their digits where the ages are huge and close together.
        failed_by = np.sort(np.concatenate([data.failures, found]))
        self.centre = float(failed_by[len(failed_by) // 2])
        ages = np.concatenate(
            [data.failures, data.suspensions, found, last_ok[last_ok > 0], data.entries]
        )
        self.spread = float(np.ptp(self.log_age(ages)))

        bounded = last_ok > 0
        start, end, counts = last_ok[bounded], found[bounded], data.interval_counts[bounded]
        width = np.log1p((end - start) / start)
        narrow = width < _NARROW * self.spread
        self.top = float(self.log_age(ages).max())
        self._exact = self._tallied(
            np.concatenate([data.failures, start[narrow] * np.exp(width[narrow] / 2)]),
            np.concatenate([data.failure_counts, counts[narrow]]),
        )
        self._after = self._tallied(data.suspensions, data.suspension_counts)
        # Surviving to the entry age was a condition of being seen, so its chance is divided out.
        entered = self._tallied(data.entries, data.entry_counts)
        self._entered, self.concave = _Ages(entered.y, -entered.counts), not data.has_entries
        self._before = self._tallied(found[~bounded], data.interval_counts[~bounded])
        pairs, pair_counts = tally(np.column_stack([start, width])[~narrow], counts[~narrow])
        self._between, self._width = _Ages(self.log_age(pairs[:, 0]), pair_counts), pairs[:, 1]

        self._exact_count = float(data.failure_counts.sum() + counts[narrow].sum())
        self._constant = float(
            counts[narrow] @ np.log(width[narrow]) - data.failure_counts @ np.log(data.failures)
        )
        self._size = sum(
            len(x.y) for x in (self._exact, self._after, self._before, self._between, entered)
        )

    def log_age(self, ages: Floats) -> Floats:
        return np.log(ages / self.centre)

    def _tallied(self, ages: Floats, counts: Floats) -> _Ages:
        distinct, totals = tally(ages, counts)
        ages_of_one_kind = _Ages(self.log_age(distinct), totals)
        return _condensed(ages_of_one_kind) if len(totals) > _MOST_AGES else ages_of_one_kind

    def height(self, points: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood and its gradient at each row (a, b). Far out it may not be finite."""
        sums = self._in_batches(points, with_curvature=False)
        return sums[:, 0], sums[:, 1:3]

    def along_a(self, a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood at each (a, b), and its first and second derivatives by a."""
        sums = self._in_batches(np.column_stack([a, b]), with_curvature=True)
        return sums[:, 0], sums[:, 1], sums[:, 3]

    def _in_batches(self, points: Floats, *, with_curvature: bool) -> Floats:
        batches = math.ceil(len(points) * self._size / _CELLS_AT_ONCE)
        parts = np.array_split(points, min(batches, len(points))) if batches > 1 else [points]
        return np.concatenate([self._sums(part, with_curvature=with_curvature) for part in parts])

    def shape(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and the observed information at one point."""
        value, da, db, daa, dab, dbb = self._sums(point[None, :], with_curvature=True)[0]
        return float(value), np.array([da, db]), -np.array([[daa, dab], [dab, dbb]])

    def _sums(self, points: Floats, *, with_curvature: bool) -> Floats:
        """Columns: the value, then its derivatives by a, b, aa, ab and bb."""
        a, b = points[:, :1], points[:, 1:]
        sums = np.zeros((6, len(points)))
        with np.errstate(all="ignore"):
            sums[0] = self._constant + self._exact_count * np.log(b[:, 0])
            sums[2] = self._exact_count / b[:, 0]
            sums[5] = -sums[2] / b[:, 0]
            terms = list(self._one_sided(a, b))
            if len(self._width):
                terms.append(self._two_sided(a, b, sums))
            for ages, value, first, second in terms:
                moment = ages.counts * ages.y
                sums[0] += value @ ages.counts
                sums[1] -= first @ ages.counts
                sums[2] += first @ moment
                if with_curvature:
                    sums[3] += second @ ages.counts
                    sums[4] -= second @ moment
                    sums[5] += second @ (moment * ages.y)
        return sums.T

    def _one_sided(self, a: Floats, b: Floats) -> Iterator[tuple[_Ages, Floats, Floats, Floats]]:
        """Each kind of observation, with its log-likelihood and two derivatives by z."""
        family = self.family
        if len(self._exact.y):
            z = b * self._exact.y - a
            yield self._exact, family.log_density(z), family.slope(z), family.curvature(z)
        for ages, log_tail, sign in (
            (self._after, family.log_surviving, -1),
            (self._entered, family.log_surviving, -1),
            (self._before, family.log_failed, 1),
        ):
            if len(ages.y):
                z = b * ages.y - a
                value = log_tail(z)
                first = sign * np.exp(family.log_density(z) - value)
                yield ages, value, first, _times(first, family.slope(z) - first)

    def _two_sided(
        self, a: Floats, b: Floats, sums: Floats
    ) -> tuple[_Ages, Floats, Floats, Floats]:
        """As `_one_sided` for a shift of the whole interval; its widening is added to `sums`.

        Split this way, the derivatives of a narrow interval lose few digits.
        """
        family, ages, width = self.family, self._between, self._width
        start = b * ages.y - a
        end = start + b * width
        early = end < 0  # subtract in whichever tail is the smaller
        larger = np.where(early, family.log_failed(end), family.log_surviving(start))
        smaller = np.where(early, family.log_failed(start), family.log_surviving(end))
        value = larger + np.log(-np.expm1(smaller - larger))
        at_start = np.exp(family.log_density(start) - value)
        at_end = np.exp(family.log_density(end) - value)
        first = at_end - at_start
        end_slope = _times(at_end, family.slope(end))
        cross = end_slope - at_end * first
        weights = ages.counts * width
        sums[2] += at_end @ weights
        sums[4] -= cross @ weights
        sums[5] += 2 * cross @ (weights * ages.y) + (end_slope - at_end**2) @ (weights * width)
        return ages, value, first, end_slope - at_start * family.slope(start) - first**2


def _condensed(ages: _Ages) -> _Ages:
    """Two ages for each narrow band, with its count, mean, variance and skew: Gauss's rule.

    A band holds a small share of both the ages and their range, so that the log-likelihood
    keeps about ten digits.
    """
    y, counts = ages.y, ages.counts
    by_rank = np.arange(len(y)) * _BANDS // len(y)
    by_size = ((y - y[0]) / (np.ptp(y) or 1) * _BANDS).astype(np.intp)
    bands = np.unique(by_rank + by_size, return_inverse=True)[1]
    total = np.bincount(bands, counts)
    mean = np.bincount(bands, counts * y) / total
    offsets = y - mean[bands]
    squares = counts * offsets * offsets
    variance = np.bincount(bands, squares) / total
    lean = np.bincount(bands, squares * offsets) / total / np.maximum(2 * variance, 1e-300)
    reach = np.sqrt(lean * lean + variance)
    upper_share = (1 - lean / np.maximum(reach, 1e-300)) / 2
    return _Ages(
        np.concatenate([mean + lean - reach, mean + lean + reach]),
        np.concatenate([total * (1 - upper_share), total * upper_share]),
    )


def _times(density: Floats, factor: Floats) -> Floats:
    """Where the density has underflowed the product is zero, even if the factor overflowed."""
    return np.where(density == 0, 0.0, density * factor)
