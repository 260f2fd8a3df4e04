"""Maximum likelihood for any mix of exact, suspended and inspected specimens."""

import math
from dataclasses import dataclass, field

import numpy as np

from lifemon.errors import NoFitError
from lifemon.stats.estimate import LARGEST_LOG
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import Family
from lifemon.stats.parametric.slices import FLATTEST, STEEPEST, summits
from lifemon.stats.parametric.surface import Surface

_MOST_STEPS = 200
NO_RISE = (
    "The failures came so soon after the entry ages that the data do not show how long a new "
    "specimen lives."
)
_NO_TREND = (
    "Every failure was found at a first inspection, and specimens inspected later had not failed "
    "more often. Such data do not show how failures grow with age."
)


@dataclass(frozen=True, slots=True)
class Maximum:
    """The best fit: log age is `mu + sigma * z`. A Weibull has scale exp(mu), shape 1 / sigma."""

    mu: float
    sigma: float
    log_likelihood: float
    # For bounds: the peak as a point (a, b) of the surface, and the information there.
    surface: Surface = field(repr=False, compare=False)
    point: Floats = field(repr=False, compare=False)
    information: Floats = field(repr=False, compare=False)

    def log_life(self, fraction: float) -> float:
        return self.mu + self.sigma * self.surface.family.quantile(fraction)


def maximise(data: LifeData, family: Family) -> Maximum:
    """Raises NoFitError where the likelihood has no peak, or there are under two failures."""
    _require_a_peak(data)
    surface = Surface(data, family)
    # At this start every z lies within a few units of zero, so nothing overflows.
    point = np.array([-family.quantile(data.failed / (data.specimens + 1)), 2 / surface.spread])
    if not surface.concave:
        point = _near_the_peak(surface)
    value, gradient, information = surface.shape(point)
    for _ in range(_MOST_STEPS):
        step = _newton_step(gradient, information)
        # On a plateau a step gains next to nothing, yet is long: the peak lies beyond it.
        arrived = gradient @ step < 1e-13 * data.failed and abs(step[1]) < 1e-4 * point[1]
        point, (value, gradient, information) = _climb(surface, point, step, value)
        if arrived:
            break
    else:
        unsettled = f"The data are too extreme for a {family.name} fit to settle."
        raise NoFitError(unsettled if surface.concave else NO_RISE)
    if not surface.concave and np.linalg.eigvalsh(information)[0] <= 0:
        raise NoFitError(NO_RISE)
    a, b = point.tolist()
    mu = math.log(surface.centre) + a / b
    if abs(mu) > LARGEST_LOG:
        raise NoFitError("Failures grow too slowly with age for a life to be estimated.")
    return Maximum(mu, 1 / b, value, surface, point, information)


def _near_the_peak(surface: Surface) -> Floats:
    """The highest summit of ever closer slices, since Newton's method needs a concave start."""
    low, high = FLATTEST / surface.spread, 1e3 / surface.spread
    for narrowed in range(4):
        b = np.geomspace(low, high, 13)
        a, heights = summits(surface, b)
        best = int(heights.argmax())
        if best == 0 and b[0] <= FLATTEST / surface.spread * 1.001 and narrowed == 3:
            raise NoFitError(NO_RISE)
        beyond = b[-1] if narrowed else STEEPEST / surface.spread
        low, high = b[max(best - 1, 0)], b[best + 1] if best < 12 else beyond
    return np.array([a[best], b[best]])


def _require_a_peak(data: LifeData) -> None:
    """A concave surface lacks a peak only if it keeps rising as sigma goes to zero or infinity."""
    if data.failed < 2:
        raise NoFitError("A fit needs at least two failures.")
    last_ok, found = data.intervals.T
    latest_alive = np.concatenate([data.failures, data.suspensions, last_ok]).max()
    earliest_failed = np.concatenate([data.failures, found]).min()
    # Ages that differ only by rounding, such as 0.1 + 0.2 and 0.3, are one age.
    if latest_alive <= earliest_failed * (1 + 1e-12):
        raise NoFitError(
            "The inspections so far would allow every specimen to fail at one and the same age, "
            "so the spread of lives cannot be estimated."
            if data.has_intervals
            else "Every failure is at the highest age, so the spread of lives cannot be estimated."
        )
    if not len(data.failures) and not last_ok.any():
        failed = np.average(np.log(found), weights=data.interval_counts)
        survived = np.average(np.log(data.suspensions), weights=data.suspension_counts)
        if failed <= survived + 1e-12:
            raise NoFitError(_NO_TREND)


def _newton_step(gradient: Floats, information: Floats) -> Floats:
    (aa, ab), (_, bb) = information.tolist()
    # A trace of damping keeps the step uphill where rounding makes the information singular.
    aa, bb = aa * (1 + 1e-13) + 1e-100, bb * (1 + 1e-13) + 1e-100
    step: Floats = np.array([[bb, -ab], [-ab, aa]]) @ gradient / abs(aa * bb - ab * ab)
    return step


def _climb(
    surface: Surface, point: Floats, step: Floats, value: float
) -> tuple[Floats, tuple[float, Floats, Floats]]:
    """Halves the step until it loses no height beyond rounding."""
    floor = value - 1e-9 * (1 + abs(value))
    # Where the surface is nearly a plane, Newton's step leaps far past the peak.
    step = step / max(1, abs(step[0]) / (10 + 3 * abs(point[0])), abs(step[1]) / (3 * point[1]))
    for _ in range(_MOST_STEPS):
        target = point + step
        if target[1] > 0:
            shape = surface.shape(target)
            if shape[0] >= floor and np.isfinite(shape[2]).all():
                return target, shape
        step = step / 2
    return point, surface.shape(point)
