"""Fisher and likelihood-ratio bounds on the figures of a fit.

Every figure has one of two forms. A z, and so a reliability, is a row times the point. A log life,
a slope and σ are *ratios*: an offset plus a row times the point, all over its b.
"""

from typing import Protocol

import numpy as np

from lifemon.stats.estimate import normal_errors
from lifemon.stats.lifedata import Floats
from lifemon.stats.regression.fit import Peak, uphill

Limits = tuple[Floats, Floats]  # lower and upper; infinite where the data set none

_MOST_STEPS = 80


class Region(Protocol):
    """The points that the data allow, at some two-sided confidence."""

    def linear(self, rows: Floats) -> Limits: ...
    def ratios(self, offsets: Floats, rows: Floats) -> Limits: ...
    def sigma(self) -> Limits: ...


class FisherRegion:
    def __init__(self, peak: Peak, confidence: float) -> None:
        self._peak, self._errors = peak, normal_errors(confidence)
        self._covariance = np.linalg.inv(peak.information)

    def linear(self, rows: Floats) -> Limits:
        centre, margin = rows @ self._peak.point, self._margin(rows)
        return centre - margin, centre + margin

    def ratios(self, offsets: Floats, rows: Floats) -> Limits:
        centre = (offsets + rows @ self._peak.point) * self._peak.sigma
        margin = self._margin(_less_b(rows, centre)) * self._peak.sigma
        return centre - margin, centre + margin

    def sigma(self) -> Limits:
        """On the log scale."""
        sigma = self._peak.sigma
        margin = np.minimum(self._margin(np.eye(len(self._covariance))[-1:]) * sigma, 600)
        return sigma * np.exp(-margin), sigma * np.exp(margin)

    def _margin(self, rows: Floats) -> Floats:
        margin: Floats = self._errors * np.sqrt(np.vecdot(rows @ self._covariance, rows).clip(0))
        return margin


class LikelihoodRegion:
    def __init__(self, peak: Peak, confidence: float) -> None:
        self._peak = peak
        self._edge = peak.log_likelihood - normal_errors(confidence) ** 2 / 2

    def linear(self, rows: Floats) -> Limits:
        return -self._highest(None, -rows), self._highest(None, rows)

    def ratios(self, offsets: Floats, rows: Floats) -> Limits:
        return -self._highest(-offsets, -rows), self._highest(offsets, rows)

    def sigma(self) -> Limits:
        return self.ratios(np.ones(1), np.zeros((1, len(self._peak.point))))

    def _highest(self, offsets: Floats | None, rows: Floats) -> Floats:
        """Each figure's maximum within the edge, by Venzon and Moolgavkar's steps.

        A step goes to where the figure is highest on the edge of the local quadratic.
        """
        likelihood = self._peak.likelihood
        points, reach = np.tile(self._peak.point, (len(rows), 1)), np.ones(len(rows))
        with np.errstate(all="ignore"):
            value, gradient, information = likelihood.shape(points)
            for _ in range(_MOST_STEPS):
                figures = np.vecdot(rows, points)
                if offsets is not None:
                    figures = (offsets + figures) / points[:, -1]
                way = rows if offsets is None else _less_b(rows, figures)
                curvature = uphill(information)
                up, out = np.linalg.solve(curvature, np.stack([gradient, way], axis=2)).T.mT
                room = 2 * (value - self._edge) + np.vecdot(gradient, up)
                steps = up + out * np.sqrt(room.clip(0) / np.vecdot(way, out).clip(1e-300))[:, None]
                lengths = np.vecdot(steps, (curvature @ steps[:, :, None])[:, :, 0])
                if (settled := (lengths < 1e-12) | ~way.any(axis=1)).all():
                    break
                ahead = points + steps * reach[:, None]
                new = likelihood.shape(ahead)
                sound = (ahead[:, -1] > 0) & (new[0] > np.minimum(value, self._edge) - 0.5)
                sound &= np.isfinite(new[2]).all(axis=(1, 2))
                for ours, theirs in zip(
                    (points, value, gradient, information), (ahead, *new), strict=True
                ):
                    ours[sound] = theirs[sound]
                reach = np.where(sound, np.minimum(2 * reach, 1), reach / 4)
        return np.where(settled | (lengths < 1e-6), figures, np.inf)


def _less_b(rows: Floats, ratios: Floats) -> Floats:
    """The direction in which each ratio rises."""
    return np.column_stack([rows[:, :-1], rows[:, -1] - ratios])
