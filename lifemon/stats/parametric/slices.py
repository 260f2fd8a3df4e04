"""A likelihood with entry ages, slice by slice.

Its surface can have a long curved ridge that runs out to b = 0. But at each b it is concave in a,
so a slice has one summit, and crosses any lower level once on either side.
"""

from collections.abc import Callable

import numpy as np

from lifemon.stats.lifedata import Floats
from lifemon.stats.parametric.surface import Surface

# The b that are searched, times the range of the log ages.
FLATTEST, STEEPEST = 1e-3, 1e6
_LONGEST_STEP = 3.0


def summits(surface: Surface, b: Floats) -> tuple[Floats, Floats]:
    """For each b, the best a and the log-likelihood there."""

    def slope(a: Floats) -> tuple[Floats, Floats]:
        return surface.along_a(a, b)[1:]

    a = _falling_root(slope, b * surface.top, np.full_like(b, -np.inf))
    return a, np.nan_to_num(surface.along_a(a, b)[0], nan=-np.inf)


def crossings(surface: Surface, b: Floats, summit: Floats, level: float, way: int) -> Floats:
    """For each b, the a on one side of its summit at which the log-likelihood falls to `level`."""

    def excess(distance: Floats) -> tuple[Floats, Floats]:
        value, slope, _ = surface.along_a(summit + way * distance, b)
        return value - level, way * slope

    value, _, curvature = surface.along_a(summit, b)
    guess = np.sqrt(2 * np.maximum(value - level, 0) / np.maximum(-curvature, 1e-6))
    return summit + way * _falling_root(excess, guess, np.zeros_like(b))


def _falling_root(
    function: Callable[[Floats], tuple[Floats, Floats]], x: Floats, low: Floats
) -> Floats:
    """Newton's method on many falling functions at once, each kept inside a shrinking bracket."""
    high, reach = np.full_like(x, np.inf), np.full_like(x, _LONGEST_STEP)
    with np.errstate(all="ignore"):
        for _ in range(200):
            value, slope = function(x)
            # Far out the terms overflow. That is on the side that the last step went to.
            above = np.where(np.isnan(value), np.isfinite(high) & (x < high), value > 0)
            above &= ~(np.isnan(value) & np.isfinite(low))
            low, high = np.where(above, x, low), np.where(above, high, x)
            step = np.nan_to_num(np.abs(value / slope), nan=np.inf)
            ahead = x + np.where(above, 1, -1) * np.minimum(step, reach)
            reach = np.where(step > reach, 2 * reach, reach)
            ahead = np.where((low <= ahead) & (ahead <= high), ahead, (low + high) / 2)
            settled = np.abs(ahead - x) < 1e-7 * (1 + np.abs(x))
            x = ahead
            if settled.all():
                break
    return x
