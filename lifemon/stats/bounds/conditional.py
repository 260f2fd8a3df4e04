"""Conditional bounds on a Weibull fit, which are exact for a test that ends at a given failure.

With r failures at ages tᵢ, shape β, scale η and S(β) = Σ t^β over all specimens:

    the density of ln β is proportional to β^(r−1) · (Π tᵢ)^β / S(β)^r
    given β, S(β) / η^β is Gamma(r)

which is also the posterior under a flat prior on ln β and ln η. One grid in ln β serves all bounds.

With entry ages e, S(β) = Σ (t^β − e^β). If all specimens have one, that density has no finite
integral towards β = 0. So it is weighted by the square of S(β) / Σ t^β, the share of the hazard
that was watched. That is 1 for new specimens, and makes the prior flat in β near 0 for used ones.
The bounds are then approximate.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincinv, gammaln, ndtri

from lifemon.stats.estimate import Estimate, from_log
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.batch import Batch
from lifemon.stats.parametric.families import hazard_at
from lifemon.stats.parametric.weibull import fit_weibull


class Posterior:
    """What each sample of a batch says of β and η. Arrays have a row for each sample."""

    def __init__(self, batch: Batch, nodes: int = 192, depth: float = 16.0) -> None:
        """The grid spans all β whose density is above exp(−depth) of the peak."""
        self.failed, self.top = batch.failed[:, None], batch.top[:, None]
        grid = _searched_grid if batch.has_entries else _grid
        self.log_shapes: Floats = grid(batch, nodes, depth)
        self.shapes = np.exp(self.log_shapes)
        density, self.log_sums = _log_density(batch, self.log_shapes)
        weights = np.exp(density - density.max(axis=1, keepdims=True))
        self.weights: Floats = weights / weights.sum(axis=1, keepdims=True)

    def chance_above(self, fraction: float, age: float) -> Floats:
        """The chance that the life by which `fraction` fails is above `age`."""
        exponent = self.log_sums + self.shapes * (self.top - math.log(age))
        exposure = hazard_at(fraction) * np.exp(np.minimum(exponent, 600))
        chances: Floats = np.vecdot(self.weights, gammainc(self.failed, exposure))
        return chances

    def log_lives(self, fractions: ArrayLike, chance: float) -> Floats:
        """The log age that each life is below with `chance`: of each sample, or each fraction."""
        log_hazards = np.log(-np.log1p(-np.asarray(fractions, dtype=float))).reshape(-1, 1)
        return self.top[:, 0] - self._root(log_hazards + self.log_sums, self.shapes, 1 - chance)

    def log_hazards(self, ages: Floats, chance: float) -> Floats:
        """For one sample: the log cumulative hazard at each age that it is below with `chance`."""
        offsets = self.log_sums + self.shapes * (self.top - np.log(ages)[:, None])
        return self._root(offsets, np.ones_like(self.shapes), chance)

    def shape_quantiles(self, chances: Floats) -> Floats:
        """For one sample: the β that it is below with each of `chances`."""
        weights, log_shapes = self.weights[0], self.log_shapes[0]
        # The trapezoid rule with its end correction, then read off on the nearly linear probit.
        below = np.cumsum(weights) - weights / 2 - np.gradient(weights) / 12
        probits = ndtri(np.maximum.accumulate(np.clip(below, 1e-15, 1 - 1e-15)))
        quantiles: Floats = np.exp(np.interp(ndtri(chances), probits, log_shapes))
        return quantiles

    def _root(self, offsets: Floats, slopes: Floats, chance: float) -> Floats:
        """For each row, the y at which the mean of P(r, exp(offset + slope · y)) is `chance`."""
        r, weights = self.failed, self.weights
        at_nodes = (np.log(gammaincinv(r, chance)) - offsets) / slopes
        low, high = at_nodes.min(axis=1), at_nodes.max(axis=1)
        unit = 1 / np.vecdot(weights, slopes)
        y: Floats = np.vecdot(weights * slopes, at_nodes) * unit
        goal, log_gamma = ndtri(chance), gammaln(r)
        for _ in range(100):
            z = np.clip(offsets + slopes * y[:, None], -600, 600)
            exposure = np.exp(z)
            probit = ndtri(np.clip(np.vecdot(weights, gammainc(r, exposure)), 1e-15, 1 - 1e-15))
            density = np.vecdot(weights * slopes, np.exp(r * z - exposure - log_gamma))
            miss = probit - goal
            low, high = np.where(miss < 0, y, low), np.where(miss > 0, y, high)
            # Newton on the probit, which is nearly linear; else bisect, on a scale for long tails.
            ahead = y - miss * np.exp(-(probit**2) / 2) / (math.tau**0.5 * density + 1e-200)
            halfway = unit * np.sinh((np.arcsinh(low / unit) + np.arcsinh(high / unit)) / 2)
            y = np.where((low <= ahead) & (ahead <= high), ahead, halfway)
            if np.abs(miss).max() < 1e-4:
                break
        return y


def _log_density(batch: Batch, log_shapes: Floats) -> tuple[Floats, Floats]:
    """Of ln β, less a constant; and ln S(β)."""
    failed, shapes = batch.failed[:, None], np.exp(log_shapes)
    log_sums = batch.log_sums(shapes)
    density = (failed - 1) * (log_shapes - log_shapes[:, :1])
    density -= failed * (shapes * batch.gap[:, None] + log_sums)
    if batch.has_entries:
        from_new = replace(batch, counts=np.maximum(batch.counts, 0)).log_sums(shapes)
        density += 2 * (log_sums - from_new)
    return density, log_sums


def _grid(batch: Batch, nodes: int, depth: float) -> Floats:
    # At v from its peak in ln β, the log density is down by at least (r−1)(e^v − 1 − v).
    drop = depth / (batch.failed[:, None] - 1)
    left = np.minimum(drop + np.sqrt(2 * drop), drop + 1)
    right = np.log1p(drop + np.sqrt(2 * drop))
    offsets = (left + right) * np.linspace(0, 1, nodes) - left
    grid: Floats = np.log(batch.shapes(less=1))[:, None] + offsets
    return grid


def _searched_grid(batch: Batch, nodes: int, depth: float) -> Floats:
    """With entry ages the density's reach is not known beforehand, and its left tail is long."""
    rows, low, high = np.arange(len(batch.gap)), -np.log(batch.gap) - 14, 7 - np.log(batch.gap)
    for _ in range(3):
        grid = np.linspace(low, high, 40, axis=1)
        density = _log_density(batch, grid)[0]
        within = density > density.max(axis=1, keepdims=True) - depth
        first, last = within.argmax(axis=1), 39 - within[:, ::-1].argmax(axis=1)
        low, high = grid[rows, np.maximum(first - 1, 0)], grid[rows, np.minimum(last + 1, 39)]
    return np.linspace(low, high, 4 * nodes, axis=1)


class ConditionalBounds:
    """Two-sided bounds for exact and right-censored ages. Raises `NoFitError` without a fit."""

    def __init__(self, data: LifeData, confidence: float) -> None:
        self._fit = fit_weibull(data)
        self._posterior = Posterior(Batch.stack([data]))
        self._tails = ((1 - confidence) / 2, (1 + confidence) / 2)

    def shape(self) -> Estimate:
        return Estimate(
            self._fit.shape, *self._posterior.shape_quantiles(np.array(self._tails)).tolist()
        )

    def lives(self, fractions: Sequence[float]) -> list[Estimate]:
        values = [self._fit.life(fraction) for fraction in fractions]
        lower, upper = (self._posterior.log_lives(fractions, tail) for tail in self._tails)
        return [
            Estimate(value, from_log(low), from_log(high))
            for value, low, high in zip(values, lower, upper, strict=True)
        ]

    def reliability(self, ages: Floats) -> tuple[Floats, Floats]:
        least, most = (self._posterior.log_hazards(ages, tail) for tail in self._tails)
        return np.exp(-np.exp(np.minimum(most, 600))), np.exp(-np.exp(np.minimum(least, 600)))
