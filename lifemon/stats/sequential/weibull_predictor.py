"""The survivors' lives and the refit, for the outlook of a Weibull."""

import math

import numpy as np

from lifemon.stats.bounds.conditional import Posterior
from lifemon.stats.lifedata import Floats
from lifemon.stats.parametric.batch import Batch, log_sample
from lifemon.stats.sequential.futures import Bench, Ending


class WeibullPredictor:
    def __init__(
        self, bench: Bench, draws: int, random: np.random.Generator, shape: float | None = None
    ) -> None:
        """A `shape` that is given is neither drawn nor refitted."""
        batch = Batch.stack([bench.data])
        self._bench, self._top, self._given = bench, float(batch.top[0]), shape is not None
        self.unit = math.exp(self._top)
        if shape:
            self._shapes = np.full((draws, 1), shape)
            log_sums = batch.log_sums(self._shapes[:1])
        else:
            posterior = Posterior(batch)
            self._shapes = posterior.shape_quantiles((np.arange(draws) + 0.5) / draws)[:, None]
            grid = posterior.log_shapes[0], posterior.log_sums[0]
            log_sums = np.interp(np.log(self._shapes), *grid)
        self._rates = random.standard_gamma(bench.data.failed, (draws, 1)) / np.exp(log_sums)

    def log_lives(self, ages: Floats, hazards: Floats, places: Floats) -> Floats:
        logs: Floats = np.log(ages**self._shapes + hazards / self._rates) / self._shapes
        return logs

    def refit(self, ending: Ending) -> tuple[Floats, Floats]:
        ages, final, failed, counts, _ = ending
        to_come = [(final, counts, counts * failed)]
        if self._bench.has_entries:
            to_come.append((np.broadcast_to(ages, final.shape), -counts, np.zeros_like(final)))
        refit = _with_past(log_sample(self._bench.past), self._top, to_come)
        drawn = self._shapes[:, 0]
        shapes = drawn if self._given else refit.shapes(start=drawn)
        log_means = refit.log_sums(shapes[:, None])[:, 0] - np.log(refit.failed)
        return shapes, self._top + refit.top + log_means / shapes


def _with_past(
    past: tuple[Floats, Floats, Floats], top: float, to_come: list[tuple[Floats, Floats, Floats]]
) -> Batch:
    """Each of `to_come` has ages, counts and failure counts, for every draw."""
    shape = (len(to_come[0][0]), len(past[0]))
    parts = [[np.broadcast_to(each, shape) for each in (past[0] - top, *past[1:])]]
    for ages, counts, failures in to_come:
        started = ages > 0
        parts.append([np.log(np.where(started, ages, 1)), counts * started, failures])
    return Batch.of(*(np.hstack(each) for each in zip(*parts, strict=True)))
