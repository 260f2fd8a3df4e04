"""When a wearing specimen will reach its limit, by how its failed peers wore."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import ndtri, stdtrit

from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import Floats

LEAST_PEERS = 3
_LEAST_WEAR = 0.05  # of the way from the start to the limit; less says nothing of the life
_LEAST_SHARE = 0.05  # of a peer's life
# The peers are the shortest-lived, so others may wear in ways that none of them did. This is
# added to their spread, as a standard deviation of the logarithm of the life that remains.
_UNSEEN_SPREAD = 0.2
_EARLIER = 0.75  # of its age: from then on, its own pace is set against the peers'
_STALLED = 0.25  # of their pace; it does not wear as they did, so they say nothing of it
_SLOWING = 0.8  # the later half's slope, as a share of the whole path's
_LEAST_TO_COMPARE = 6
_UNUSUAL = 5.0  # robust standard deviations


@dataclass(frozen=True, eq=False)
class Wear:
    """A path, turned so that it rises as the specimen wears, and is 0 at the limit."""

    ages: Floats
    levels: Floats

    @cached_property
    def span(self) -> float:
        """How far from the limit it has been."""
        return float(max(0.0, -self.levels.min()))

    @cached_property
    def life(self) -> float:
        """Of a path that ends beyond the limit: the age at which it crossed."""
        if len(self.ages) < 2 or self.levels[-2] > 0:
            return float(self.ages[-1])
        # An open circuit reads 1e37, which says nothing of when it opened.
        ends = [self.levels[-2], min(self.levels[-1], self.span)]
        return float(np.interp(0, ends, self.ages[-2:]))

    @cached_property
    def _rising(self) -> tuple[Floats, Floats, float]:
        """Ages, levels that never fall, and the noise about them. Running in is left out."""
        levels = np.minimum(self.levels, self.span)
        middle = np.sort([levels[:-2], levels[1:-1], levels[2:]], axis=0)[1]  # of each three
        start = int(np.argmin([levels[0], *middle]))
        ages, levels = self.ages[start:], levels[start:]
        fit = isotonic_regression(levels)
        sizes = np.diff(fit.blocks)
        # Where readings never fall back, the noise is too small beside the wear to matter.
        free = len(levels) - len(sizes)
        noise = np.sqrt(np.sum((levels - fit.x) ** 2) / free) if free else 0.0
        return np.add.reduceat(ages, fit.blocks[:-1]) / sizes, fit.x[fit.blocks[:-1]], float(noise)

    def ages_at(self, levels: Floats) -> Floats:
        """When it had worn so far. NaN for levels that it had passed before its first reading."""
        ages, rising, _ = self._rising
        return np.interp(levels, rising, ages, left=np.nan)

    def level_at(self, age: float) -> float:
        ages, rising, _ = self._rising
        return float(np.interp(age, ages, rising))

    @cached_property
    def now(self) -> tuple[float, float, float] | None:
        """A recent age, the level then, and its standard error; None if it has hardly worn."""
        _, rising, noise = self._rising
        if not self.span:
            return None
        # Noisier readings are averaged over more of the latest.
        count = int(
            np.clip(np.ceil((noise / self.span / 0.02) ** 2), 1, max(1, len(self.ages) // 10))
        )
        level, error = float(self.levels[-count:].mean()), noise / count**0.5
        if level - rising[0] < max(_LEAST_WEAR * self.span, 4 * error):
            return None
        return float(self.ages[-count:].mean()), level, error


def by_peers(
    running: Sequence[Wear], peers: Sequence[Wear], confidence: float
) -> list[Estimate | None]:
    """Each life: its age, over the share of their lives at which the peers had worn as far."""
    states = [path.now or (np.nan, np.nan, np.nan) for path in running]
    ages, levels, errors = np.array(states).reshape(-1, 3).T
    earlier = [path.level_at(_EARLIER * age) for path, age in zip(running, ages, strict=True)]
    asked = np.array([levels, levels - errors, levels + errors, earlier])
    shares = np.array([peer.ages_at(asked.ravel()) / peer.life for peer in peers])
    shares = np.minimum(shares.reshape(len(peers), *asked.shape), 0.995)
    tail = (1 + confidence) / 2
    return [
        _life(path, ages[index], shares[:, :, index], tail) for index, path in enumerate(running)
    ]


def _life(path: Wear, age: float, shares: Floats, tail: float) -> Estimate | None:
    """`shares` has a row for each peer: at its level, one error below and above, and earlier."""
    shares = shares[~np.isnan(shares[:, 0])]
    count = len(shares)
    if count < LEAST_PEERS or median(shares[:, 0].tolist()) < _LEAST_SHARE:
        return None
    left = np.log(age * (1 / np.fmax(shares, _LEAST_SHARE / 2) - 1))
    middle, less_worn, more_worn, _ = map(median, left.T.tolist())
    # How fast it has worn of late, where 1 is as the peers did at this stage.
    gains = (1 - shares[:, 3] / shares[:, 0]) / (1 - _EARLIER)
    pace = median(gains[~np.isnan(gains)].tolist() or [1.0])
    if pace < _STALLED:
        return None
    among_peers = stdtrit(count - 1, tail) * left[:, 0].std(ddof=1) * (1 + 1 / count) ** 0.5
    width = np.hypot(among_peers, ndtri(tail) * _UNSEEN_SPREAD)
    down, up = (np.hypot(width, ndtri(tail) * (middle - each)) for each in (more_worn, less_worn))
    down, up = max(down, np.log(pace)), max(up, -np.log(pace))
    lives = age + np.exp(np.minimum(middle + np.array([0, -down, up]), 200))
    value, lower, upper = np.maximum(lives, path.ages[-1]).tolist()
    # A failure shows only at the next reading.
    return Estimate(value, lower, upper + float(np.diff(path.ages[-3:]).max(initial=0)))


def by_line(path: Wear) -> float | None:
    """Where a line through its readings meets the limit: a latest age, unless wear is slowing."""
    if len(path.ages) < 3 or path.now is None:
        return None
    slope, level = np.polyfit(path.ages - path.ages[-1], path.levels, 1)
    half = (len(path.ages) - 1) // 2
    if (
        slope <= 0
        or np.polyfit(path.ages[half:] - path.ages[-1], path.levels[half:], 1)[0] < _SLOWING * slope
    ):
        return None
    return float(path.ages[-1] + max(0.0, -level / slope))


def unusual(paths: Sequence[Wear]) -> list[int]:
    """Which paths lie far from the others at the same ages, over a good part of their length."""
    if len(paths) < _LEAST_TO_COMPARE:
        return []
    grid = np.linspace(0, np.median([path.ages[-1] for path in paths]), 21)[1:]
    levels = np.array([np.interp(grid, p.ages, p.levels, np.nan, np.nan) for p in paths])
    # One that has failed is still further worn than the others, or they would all look alike.
    failed = np.array([(grid > path.ages[-1]) & (path.levels[-1] > 0) for path in paths])
    known = np.where(failed, 0, np.minimum(levels, 0))
    enough = np.sum(~np.isnan(known), axis=0) >= _LEAST_TO_COMPARE
    if not enough.any():
        return []
    levels, known = np.minimum(levels[:, enough], 0), known[:, enough]
    middle = np.nanmedian(known, axis=0)
    spread = 1.4826 * np.nanmedian(np.abs(known - middle), axis=0)
    span = np.median([path.span for path in paths])
    # Among few paths the spread may be small by chance, so much less than the wear is no sign.
    spread = np.maximum(spread, 0.03 * span + 0.15 * np.maximum(0, middle + span))
    far = np.sum(np.abs(levels - middle) > _UNUSUAL * spread, axis=1)
    compared = np.sum(~np.isnan(levels), axis=1)
    return [int(index) for index in np.flatnonzero((far >= 2) & (4 * far >= compared))]
