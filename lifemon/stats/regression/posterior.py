"""Conditional bounds: the posterior under a flat prior on the coefficients and on ln σ.

It is found by importance sampling on a fixed, evenly spread set of points, so that the same data
always give the same bounds. A short first round shows where to put the second. With entry ages the
density is weighted as in `stats.bounds.conditional`, and the bounds are approximate.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lifemon.stats.estimate import tails
from lifemon.stats.lifedata import Floats
from lifemon.stats.regression.bounds import Limits
from lifemon.stats.regression.fit import Peak

DRAWS, FEW_DRAWS = 16_384, 512
# A large test gets fewer draws. Its bounds are narrow, so their error stays as small.
_MOST_CELLS = 1_500_000
_MOST_ROUNDS = 6


@dataclass(frozen=True, slots=True)
class _Proposal:
    """ln b has a logistic spread; and so has the rest of the point, around a line in b."""

    log_b: float
    log_b_sd: float
    line: Floats  # two rows: the rest at b = 0, and its slope
    root: Floats  # of the covariance around that line

    def points(self, spread: Floats) -> Floats:
        b = np.exp(self.log_b + self.log_b_sd * spread[:, :1])
        return np.hstack([self.line[0] + b * self.line[1] + spread[:, 1:] @ self.root.T, b])


class SampledPosterior:
    def __init__(self, peak: Peak, draws: int = DRAWS) -> None:
        self._likelihood = likelihood = peak.likelihood
        affordable = _MOST_CELLS // (len(likelihood.rows) + len(likelihood.ends))
        draws = max(FEW_DRAWS, min(draws, affordable))
        proposal = _from_curvature(peak)
        for _ in range(_MOST_ROUNDS):
            self._sample(proposal, min(draws // 2, 2 * FEW_DRAWS))
            useful = 1 / (self.weights @ self.weights) / len(self.weights)
            proposal = self._refitted(proposal)
            if useful > 0.2:
                break
        self._sample(proposal, draws)

    def chance_above(self, offset: float, row: Floats, limit: float) -> float:
        """That a ratio is above `limit`."""
        return float(self.weights @ (offset + self.points @ row > limit * self.points[:, -1]))

    def resampled(self, count: int) -> Floats:
        """Points of equal weight."""
        places = np.cumsum(self.weights).searchsorted((np.arange(count) + 0.5) / count)
        return self.points[places]

    def quantiles(self, values: Floats, chances: tuple[float, float]) -> Limits:
        """Of each row of `values`, which has a column for each point."""
        order = values.argsort(axis=1)
        weights = self.weights[order]
        below = weights.cumsum(axis=1) - weights / 2
        found = [
            np.interp(chances, share, row[ranks])
            for share, row, ranks in zip(below, values, order, strict=True)
        ]
        lower, upper = np.reshape(found, (-1, 2)).T
        return lower, upper

    def _sample(self, proposal: _Proposal, count: int) -> None:
        likelihood = self._likelihood
        spread, log_density = _logistic_points(count, likelihood.size)
        self.points = proposal.points(spread)
        # The prior, as a density over ln b and the rest of the point.
        prior = (1 - likelihood.size) * np.log(self.points[:, -1])
        logs = likelihood.height(self.points) + prior - log_density
        if not likelihood.concave:
            logs += 2 * np.log(likelihood.watched_share(self.points) + 1e-300)
        weights = np.exp(logs - logs.max())
        self.weights: Floats = weights / weights.sum()

    def _refitted(self, old: _Proposal) -> _Proposal:
        """To the sample's moments. Some of the old spread keeps a poor one from collapsing."""
        weights, rest, b = self.weights, self.points[:, :-1], self.points[:, -1]
        kept = min(1.0, 3 * float(weights @ weights))
        log_b = float(weights @ np.log(b))
        variance = weights @ (np.log(b) - log_b) ** 2 + kept * old.log_b_sd**2
        offsets = b - weights @ b
        slope = (weights * offsets) @ rest / (weights @ offsets**2) if kept < 0.3 else old.line[1]
        rest = rest - b[:, None] * slope
        start = weights @ rest
        covariance = ((rest - start).T * weights) @ (rest - start) + kept * old.root @ old.root.T
        root = np.linalg.cholesky(covariance)
        return _Proposal(log_b, 1.1 * math.sqrt(variance), np.array([start, slope]), 1.15 * root)


class ConditionalRegion:
    def __init__(self, peak: Peak, confidence: float) -> None:
        self._posterior, self._tails = SampledPosterior(peak), tails(confidence)

    def linear(self, rows: Floats) -> Limits:
        return self._posterior.quantiles(rows @ self._posterior.points.T, self._tails)

    def ratios(self, offsets: Floats, rows: Floats) -> Limits:
        points = self._posterior.points
        ratios = (offsets[:, None] + rows @ points.T) / points[:, -1]
        return self._posterior.quantiles(ratios, self._tails)

    def sigma(self) -> Limits:
        return self._posterior.quantiles(1 / self._posterior.points[:, -1:].T, self._tails)


def _from_curvature(peak: Peak) -> _Proposal:
    information, rest, b = peak.information, peak.point[:-1], float(peak.point[-1])
    around = np.linalg.inv(information[:-1, :-1])
    slope = -around @ information[:-1, -1]
    variance = 1 / max(information[-1, -1] + slope @ information[:-1, -1], 1e-300)
    # Each coefficient uses up a failure, which the maximum does not allow for.
    left = 1 - (peak.likelihood.size - 1) / peak.likelihood.failed
    return _Proposal(
        math.log(b) + 0.8 * math.log(left),
        min(1.1 * math.sqrt(variance / left) / b, 2.0),
        np.array([rest - b * slope, slope]),
        1.2 * np.linalg.cholesky(around),
    )


@lru_cache(maxsize=16)
def _logistic_points(count: int, size: int) -> tuple[Floats, Floats]:
    """Of unit variance, and the log of their density. From steps by the roots of primes."""
    steps = np.sqrt([2, 3, 5, 7])[: size - 1]
    shares = (np.arange(count)[:, None] + 0.5) * np.append(1 / count, steps) % 1
    logits = np.log(shares / (1 - shares))
    return logits * math.sqrt(3) / math.pi, np.log(shares * (1 - shares)).sum(axis=1)
