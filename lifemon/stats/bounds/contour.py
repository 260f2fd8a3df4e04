"""The closed line on which the log-likelihood lies a given drop below its peak.

The surface is concave, so a ray from the peak crosses the line once. Rays are cast in coordinates
that make the line nearly a circle, and more are added wherever a cubic through the neighbouring
crossings fails to predict the next.
"""

import math

import numpy as np

from lifemon.stats.lifedata import Floats
from lifemon.stats.parametric.likelihood import Maximum
from lifemon.stats.parametric.slices import FLATTEST, STEEPEST, crossings, summits

_FIRST_RAYS = 24
_SLICES = 48
_MOST_HALVINGS = 16
_MOST_RAYS = 2000
_POINTS_BETWEEN_RAYS = 64
# With only first inspections the line can run into b = 0, where sigma is infinite. Rays end here,
# as a share of b at the peak.
WALL = 1e-7


def contour(peak: Maximum, drop: float) -> Floats:
    """Closely spaced points (a, b) around the line."""
    if not peak.surface.concave:
        return _by_slices(peak, drop)
    rays = _Rays(peak, drop)
    # Rows: the angle of a ray, the log of its length, and the derivative of that by the angle.
    angles = np.linspace(0, 2 * math.pi, _FIRST_RAYS + 1)
    known = rays.cast(angles, np.zeros_like(angles))
    left, right = known[:, :-1], known[:, 1:]
    lefts, rights = [], []
    for _ in range(_MOST_HALVINGS):
        angle, guess = _cubic(left, right, np.array([0.5]))
        middle = rays.cast(angle, guess)
        # With the middle ray known too, the error left is a sixteenth of this.
        rough = np.tile(np.abs(middle[1] - guess) > 10 * rays.tolerance, 2)
        left, right = np.hstack([left, middle]), np.hstack([middle, right])
        lefts.append(left[:, ~rough])
        rights.append(right[:, ~rough])
        left, right = left[:, rough], right[:, rough]
        if not 0 < rough.sum() < _MOST_RAYS:
            break
    shares = np.arange(_POINTS_BETWEEN_RAYS) / _POINTS_BETWEEN_RAYS
    angle, log_length = _cubic(np.hstack([*lefts, left]), np.hstack([*rights, right]), shares)
    return peak.point + np.exp(log_length)[:, None] * rays.directions(angle)


def _by_slices(peak: Maximum, drop: float) -> Floats:
    """With entry ages a ray may cross the line more than once, but a slice at one b does not."""
    from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

    surface, level = peak.surface, peak.log_likelihood - drop
    flattest = min(FLATTEST / surface.spread, peak.point[1] / 2)
    least, most = (_last_slice(peak, level, end) for end in (flattest, STEEPEST / surface.spread))
    # Closest at the ends, where the line turns.
    b = least * (most / least) ** ((1 - np.cos(np.linspace(0, math.pi, _SLICES))) / 2)
    summit = summits(surface, b)[0]
    sides = [crossings(surface, b, summit, level, way) for way in (-1, 1)]
    angles, finer = (np.linspace(0, math.pi, count) for count in (_SLICES, 16 * _SLICES))
    b = least * (most / least) ** ((1 - np.cos(finer)) / 2)
    if least == flattest:  # the line is open, and runs on to b = 0
        b[0] = 0
    return np.vstack([np.column_stack([CubicSpline(angles, a)(finer), b]) for a in sides])


def _last_slice(peak: Maximum, level: float, end: float) -> float:
    """The b, between the peak and `end`, beyond which no summit reaches `level`."""
    inside, outside = float(peak.point[1]), end
    for _ in range(6):
        b = np.geomspace(inside, outside, 9)
        heights = summits(peak.surface, b)[1]
        if heights[-1] >= level:
            return outside
        first = max(1, int((heights < level).argmax()))
        inside, outside = float(b[first - 1]), float(b[first])
    share = (heights[first - 1] - level) / (heights[first - 1] - heights[first])
    return inside + (outside - inside) * float(share)


def _cubic(left: Floats, right: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Angles and log lengths at `shares` of the way between pairs of rays (Hermite's cubic)."""
    t, width, rise = shares[:, None], right[0] - left[0], right[1] - left[1]
    bend = (1 - t) * (width * left[2] - rise) - t * (width * right[2] - rise)
    bend = np.clip(bend, -1, 1)  # at a needle's tip the slopes say nothing of the way between
    return (left[0] + t * width).ravel(), (left[1] + t * rise + t * (1 - t) * bend).ravel()


class _Rays:
    def __init__(self, peak: Maximum, drop: float) -> None:
        self._peak, self._drop = peak, drop
        # Were the surface a paraboloid, every ray would have length one.
        self._axes = math.sqrt(2 * drop) * np.linalg.inv(np.linalg.cholesky(peak.information))
        # With millions of specimens, rounding in the log-likelihood limits what can be asked.
        self.tolerance = max(1e-6, 1e-14 * abs(peak.log_likelihood) / drop)

    def directions(self, angles: Floats) -> Floats:
        directions: Floats = np.column_stack([np.cos(angles), np.sin(angles)]) @ self._axes
        return directions

    def cast(self, angles: Floats, log_length: Floats) -> Floats:
        """Newton's method on log drop against log length, kept inside a shrinking bracket."""
        peak, along = self._peak, self.directions(angles)
        across = self.directions(angles + math.pi / 2)
        with np.errstate(all="ignore"):
            wall = np.log((1 - WALL) * peak.point[1] / np.maximum(-along[:, 1], 0))
            inside, outside = np.full_like(angles, -np.inf), np.full_like(angles, np.inf)
            log_length = np.minimum(log_length, wall)
            for _ in range(100):
                length = np.exp(log_length)
                value, gradient = peak.surface.height(peak.point + length[:, None] * along)
                fallen, outward = peak.log_likelihood - value, (gradient * along).sum(axis=1)
                excess = np.log(fallen / self._drop)
                within = fallen < self._drop
                walled = within & (log_length >= wall)
                step = np.where(walled, 0, excess * fallen / (length * outward))
                settled = walled | (np.abs(excess) < 10 * self.tolerance)
                if np.all(settled | (outside - inside < 1e-12)):
                    break
                inside = np.where(within, log_length, inside)
                outside = np.where(within, outside, log_length)
                halfway = np.clip((inside + outside) / 2, log_length - 1, log_length + 1)
                newton = log_length + np.clip(step, -2, 2)
                usable = settled | ((newton > inside) & (newton < outside))
                log_length = np.minimum(np.where(usable, newton, halfway), wall)
            normal = np.where(walled[:, None], [0.0, 1.0], gradient)
            turn = -(normal * across).sum(axis=1) / (normal * along).sum(axis=1)
        return np.array([angles, log_length + np.where(settled, step, 0), np.nan_to_num(turn)])
