"""The survivors' lives and the refit, for the outlook of a regression."""

import numpy as np

from lifemon.stats.counting import highest_age, tally
from lifemon.stats.lifedata import Floats
from lifemon.stats.parametric.families import Family
from lifemon.stats.regression.fit import find_peak, uphill
from lifemon.stats.regression.likelihood import Shape
from lifemon.stats.regression.posterior import SampledPosterior
from lifemon.stats.sequential.futures import Bench, Ending

_MOST_STEPS = 30
_SETTLED = 1e-3  # twice the height still to gain. The last step then leaves far less


class RegressionPredictor:
    def __init__(
        self, family: Family, bench: Bench, draws: int, random: np.random.Generator
    ) -> None:
        self._peak = peak = find_peak(bench.data, family)
        self._likelihood, self._family, self._bench = peak.likelihood, family, bench
        self._points = random.permutation(SampledPosterior(peak, draws).resampled(draws))
        self.unit = highest_age(bench.data)

        # The data have the survivors at today's ages, which their futures take the place of.
        ages = np.repeat(bench.running, bench.running_counts.astype(int))
        places = np.arange(len(ages), dtype=float)
        today = self._likelihood.design(np.log(ages), self._stresses(places))
        self._today, self._today_counts = tally(today, np.ones(len(ages)))

    def log_lives(self, ages: Floats, hazards: Floats, places: Floats) -> Floats:
        b = self._points[:, -1:]
        at_unit = np.vecdot(self._rows(np.ones(1), places), self._points[:, None])
        with np.errstate(divide="ignore"):
            so_far = -self._family.log_surviving(at_unit + b * np.log(ages))
        logs: Floats = (self._family.at_hazard(so_far + hazards) - at_unit) / b
        return logs

    def refit(self, ending: Ending) -> tuple[Floats, Floats]:
        started = ending.final > 0
        rows = self._rows(np.where(started, ending.final, 1e-100), ending.places)
        counts, failed = ending.counts * started, ending.failed.astype(float)
        points, steps = self._points.copy(), np.zeros_like(self._points)
        heights, left = np.full(len(points), -np.inf), np.arange(len(points))
        for _ in range(_MOST_STEPS):
            with np.errstate(all="ignore"):
                ahead = points[left] + steps[left]
                value, gradient, information = self._shape(
                    ahead, rows[left], counts[left], failed[left]
                )
            rose = (value >= heights[left] - 1e-9) & np.isfinite(information).all(axis=(1, 2))
            steps[left[~rose]] /= 2
            moved, gradient, information = left[rose], gradient[rose], information[rose]
            points[moved], heights[moved] = ahead[rose], value[rose]
            if not self._likelihood.concave:
                information = uphill(information)
            ridge = (
                1e-12 * np.abs(information).max(axis=(1, 2), keepdims=True) * np.eye(len(ahead.T))
            )
            steps[moved] = np.linalg.solve(information + ridge, gradient[..., None])[..., 0]
            settled = moved[np.vecdot(gradient, steps[moved]) < _SETTLED]
            points[settled] += steps[settled]
            if not len(left := np.setdiff1d(left, settled, assume_unique=True)):
                break
        shapes = np.maximum(points[:, -1], 1e-300)
        return shapes, points @ self._peak.location_rows(self._peak.use) / shapes

    def _shape(self, points: Floats, rows: Floats, counts: Floats, failed: Floats) -> Shape:
        value, gradient, information = self._likelihood.shape(points)
        today = self._today, -self._today_counts, np.zeros(1)
        for design, weights, flags in (today, (rows, counts, failed)):
            logs, slope, bend = self._family.terms((design @ points[..., None])[..., 0], flags)
            value = value + (logs * weights).sum(axis=1)
            gradient += ((slope * weights)[:, None] @ design)[:, 0]
            information += (design.mT * (bend * weights)[:, None]) @ design
        b, failures = points[:, -1], np.vecdot(counts, failed)
        gradient[:, -1] += failures / b
        information[:, -1, -1] += failures / (b * b)
        return value + failures * np.log(b), gradient, information

    def _rows(self, ages: Floats, places: Floats) -> Floats:
        return self._likelihood.design(np.log(ages) + np.log(self.unit), self._stresses(places))

    def _stresses(self, places: Floats) -> Floats:
        if self._bench.stresses is None:
            return np.empty((*places.shape, 0))
        return self._bench.stresses.take(places.astype(int), axis=0)
