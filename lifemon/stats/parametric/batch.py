"""Many Weibull samples side by side, one a row, so that all are fitted at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifemon.stats.lifedata import Floats, LifeData

# A sample with more ages than this is condensed.
MOST_AGES = 600
# With entry ages the likelihood may rise all the way to a shape of zero. The search ends at this
# share of the shape that the failures alone suggest.
_FLATTEST = 1e-4


@dataclass(frozen=True, slots=True)
class Batch:
    """All that the Weibull likelihood needs of each sample. Every row must have a fit.

    An entry age has a negative count, since it takes its power out of Σ t^β.
    """

    log_ages: Floats  # less the row's highest, so that no power of an age can overflow
    counts: Floats
    top: Floats  # the row's highest log age
    failed: Floats
    gap: Floats  # how far the failures' mean log age lies below the highest
    has_entries: bool = False

    @staticmethod
    def of(log_ages: Floats, counts: Floats, failure_counts: Floats) -> "Batch":
        """`counts` says how many are at each log age, and `failure_counts` how many of them failed.

        Either may be one row that holds for all.
        """
        top = log_ages.max(axis=1)
        shifted = log_ages - top[:, None]
        failure_counts = np.broadcast_to(failure_counts, shifted.shape)
        failed = failure_counts.sum(axis=1)
        gap = -np.vecdot(shifted, failure_counts) / failed
        has_entries = bool(counts.min() < 0)
        return Batch(shifted, np.broadcast_to(counts, shifted.shape), top, failed, gap, has_entries)

    @property
    def widest(self) -> Floats:
        """The most that 1/β can be at the likelihood's maximum."""
        return self.gap / _FLATTEST if self.has_entries else self.gap

    @staticmethod
    def stack(samples: Sequence[LifeData]) -> "Batch":
        rows = [log_sample(data) for data in samples]
        width = max(len(log_ages) for log_ages, _, _ in rows)
        table = np.zeros((3, len(rows), width))
        for index, (log_ages, counts, failure_counts) in enumerate(rows):
            table[0, index] = log_ages[0]  # padding, which has no count
            table[:, index, : len(log_ages)] = log_ages, counts, failure_counts
        return Batch.of(*table)

    def shapes(self, start: Floats | None = None, *, less: int = 0) -> Floats:
        """Each row's β that maximises β^(r − less) · (Π tᵢ)^β / (Σ t^β)^r, for r failures at tᵢ.

        With `less` at 0 that is the likelihood. The score in s = 1/β is as in `fit_weibull`.
        """
        share = 1 - less / self.failed
        low, high = np.zeros_like(share), (widest := self.widest / share)
        spreads = 0.7 * self.gap / share if start is None else np.minimum(1 / start, high)
        rows, x, counts = np.arange(len(share)), self.log_ages, self.counts
        while len(rows):
            s = spreads[rows]
            tilt = x / s[:, None]
            np.exp(tilt, out=tilt)
            total = np.vecdot(tilt, counts)
            tilt *= counts
            mean = np.vecdot(tilt, x) / total
            tilt *= x
            variance = np.vecdot(tilt, x) / total - mean * mean
            score = share[rows] * s - self.gap[rows] - mean
            step = score / np.maximum(share[rows] + variance / (s * s), 1e-14)
            low, high = np.where(score < 0, s, low), np.where(score > 0, s, high)
            unsettled = np.abs(step) > 1e-3 * s  # the last step then leaves about 1e-6
            unsettled &= high - low > 1e-9 * s
            ahead = np.minimum(s - step, widest[rows])
            astray = unsettled & ((ahead <= low) | (ahead >= high) & (high < widest[rows]))
            astray |= ahead <= 0
            spreads[rows] = np.where(astray, (low + high) / 2, ahead)
            if not unsettled.all():
                rows, x, counts = rows[unsettled], x[unsettled], counts[unsettled]
                low, high = low[unsettled], high[unsettled]
        return 1 / spreads

    def log_sums(self, shapes: Floats) -> Floats:
        """ln Σ (t / highest age)^β, for each row and each β in that row of `shapes`."""
        powers = shapes[:, :, None] * self.log_ages[:, None, :]
        np.exp(np.maximum(powers, -700.0, out=powers), out=powers)  # exp is slow on underflow
        sums: Floats = np.matmul(powers, self.counts[:, :, None])[:, :, 0]
        return np.log(np.maximum(sums, 1e-300))


def log_sample(data: LifeData) -> tuple[Floats, Floats, Floats]:
    """Log ages, counts and failure counts that have the likelihood of `data`, in bounded room."""
    log_ages, counts, failure_counts = _log_ends(data)
    if not data.has_entries:
        return log_ages, counts, failure_counts
    top, entered = log_ages.max(), data.entry_counts
    depths = top - np.log(data.entries)
    if len(depths) > MOST_AGES:
        depths, entered = _condensed(depths, entered)
    return (
        np.concatenate([log_ages, top - depths]),
        np.concatenate([counts, -entered]),
        np.concatenate([failure_counts, np.zeros(len(entered))]),
    )


def _log_ends(data: LifeData) -> tuple[Floats, Floats, Floats]:
    log_ages = np.log(np.concatenate([data.failures, data.suspensions]))
    counts = np.concatenate([data.failure_counts, data.suspension_counts])
    exact = len(data.failures)
    if len(log_ages) <= MOST_AGES:
        return log_ages, counts, np.concatenate([counts[:exact], np.zeros(len(counts) - exact)])
    # The failures enter only through their number and mean, so one column can stand for them.
    failed, top = data.failed, log_ages.max()
    mean = data.failure_counts @ log_ages[:exact] / failed
    depths, counts = _condensed(top - log_ages, counts)
    return (
        np.concatenate([[mean, top], top - depths]),
        np.concatenate([[0, 0], counts]),
        np.concatenate([[failed, 0], np.zeros(len(counts))]),
    )


def _condensed(depths: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Two depths for each 5 % band, with its mean and variance.

    Bands in proportion to the depth keep Σ exp(−β · depth) to about 1e-6 for every β.
    """
    bands = (20 * np.log1p(depths * 1e12)).astype(np.intp)
    total, first, second = (np.bincount(bands, counts * depths**power) for power in range(3))
    used = total > 0
    total, mean = total[used], first[used] / total[used]
    sd = np.sqrt(np.maximum(second[used] / total - mean * mean, 0))
    return np.concatenate([np.maximum(mean - sd, 0), mean + sd]), np.tile(total / 2, 2)
