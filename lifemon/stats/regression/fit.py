"""The maximum of the likelihood, or why there is none."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.optimize import nnls

from lifemon.errors import NoFitError
from lifemon.stats.estimate import LARGEST_LOG
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import Family
from lifemon.stats.parametric.likelihood import NO_RISE
from lifemon.stats.regression.data import levels_of, stresses_of
from lifemon.stats.regression.likelihood import Likelihood

_MOST_STEPS, _MOST_HALVINGS = 200, 60
_FLATTEST = 1e-3  # of b, times the range of the log ages
_NO_SCATTER = (
    "The data so far would allow lives with no scatter at all, so the scatter cannot be estimated."
)


@dataclass(frozen=True, slots=True)
class Peak:
    likelihood: Likelihood
    point: Floats
    information: Floats
    log_likelihood: float

    @property
    def sigma(self) -> float:
        return 1 / float(self.point[-1])

    @property
    def use(self) -> Floats:
        """The stresses of the use level."""
        return np.zeros(self.likelihood.size - 2)

    @property
    def highest_age_in_use(self) -> float:
        """The most that any specimen's age stands for at the use level."""
        z = np.concatenate([self.likelihood.rows, self.likelihood.ends]) @ self.point
        return math.exp(min(self.locations(self.use) + self.sigma * z.max(), LARGEST_LOG))

    def location_rows(self, stresses: Floats) -> Floats:
        """Times a point and over its b, each gives the log life at z = 0 under a row of these."""
        return -self.likelihood.design(0.0, stresses)

    def locations(self, stresses: Floats) -> Floats:
        locations: Floats = self.location_rows(stresses) @ self.point * self.sigma
        return locations


def find_peak(data: LifeData, family: Family) -> Peak:
    """Raises NoFitError, saying why, where the likelihood has no peak."""
    needed = stresses_of(data).failures.shape[1] + 2
    if data.failed < needed:
        word = {2: "two", 3: "three", 4: "four", 5: "five"}.get(needed, needed)
        raise NoFitError(f"A fit needs at least {word} failures.")
    likelihood = Likelihood(data, family)
    if not _has_a_peak(likelihood):
        raise NoFitError(_why_no_peak(data))
    # At this start every z lies within a few units of zero, so nothing overflows.
    point = np.zeros(likelihood.size)
    point[0] = -family.quantile(data.failed / (data.specimens + 1))
    point[-1] = 2 / likelihood.spread
    with np.errstate(all="ignore"):
        peak = _climb(likelihood, point)
    if peak is None and not likelihood.concave:
        raise NoFitError(NO_RISE)
    if peak is None or abs(peak.locations(peak.use)) > LARGEST_LOG:
        raise NoFitError("Failures grow too slowly with age for a life to be estimated.")
    return peak


def uphill(information: Floats) -> Floats:
    """Made positive definite, as with entry ages it may not be."""
    sizes, axes = np.linalg.eigh(information)
    sizes = np.maximum(np.abs(sizes), 1e-12 * np.abs(sizes).max(axis=-1, keepdims=True) + 1e-100)
    made: Floats = (axes * sizes[..., None, :]) @ axes.mT
    return made


def _climb(likelihood: Likelihood, point: Floats) -> Peak | None:
    """Newton's method, with each step halved until it loses no height."""
    value, gradient, information = likelihood.shape(point)
    for _ in range(_MOST_STEPS):
        curvature = information if likelihood.concave else uphill(information)
        _, step, singular = dposv(curvature, gradient)  # a quarter of the time of numpy's solve
        if singular:
            step = np.linalg.solve(uphill(information), gradient)
        # On a plateau a step gains next to nothing, yet is long: the peak lies beyond it.
        if gradient.dot(step) < 1e-13 * likelihood.failed and np.abs(step).max() < 1e-3 * point[-1]:
            summit = likelihood.concave or np.linalg.eigvalsh(information)[0] > 0
            return Peak(likelihood, point + step, information, float(value)) if summit else None
        floor = value - 1e-10 * (1 + abs(value))
        for _ in range(_MOST_HALVINGS):
            ahead = likelihood.shape(target := point + step)
            if target[-1] > 0 and floor <= ahead[0] < np.inf and math.isfinite(ahead[2].sum()):
                break
            step /= 2
        else:
            return None
        point, (value, gradient, information) = target, ahead
        if point[-1] * likelihood.spread < _FLATTEST:
            return None
    return None


def _has_a_peak(likelihood: Likelihood) -> bool:
    """It has none if some move of the point makes no observation less likely.

    Such a move leaves z as it is at each exact failure. Among those that do, there is none just
    if the other observations' rows cancel out under weights above zero (Stiemke's lemma).
    """
    exact = likelihood.rows[: likelihood.exact]
    sizes, axes = np.linalg.eigh(exact.T @ exact)
    free = axes[:, sizes <= 1e-14 * sizes[-1]]
    if not free.size:
        return True
    survived = likelihood.rows[likelihood.exact :][likelihood.counts[likelihood.exact :] > 0]
    steeper = np.eye(likelihood.size)[-1:]
    sides = [-survived, -likelihood.starts[likelihood.bounded], likelihood.ends, steeper]
    rows = np.unique(np.concatenate(sides), axis=0) @ free
    rows[np.abs(rows) < 1e-9] = 0
    if np.linalg.matrix_rank(rows, tol=1e-9) < free.shape[1]:
        return False
    return bool(nnls(rows.T, -rows.sum(axis=0), maxiter=30 * len(rows))[1] < 1e-9 * len(rows))


def _why_no_peak(data: LifeData) -> str:
    levels, failures = levels_of(data)
    stresses = levels.shape[1]
    if _directions(levels) < stresses:
        return (
            "All specimens so far are at one level of stress, so its effect cannot be estimated."
            if stresses == 1
            else "The levels so far do not vary each stress on its own, so the effects of the "
            "stresses cannot be told apart."
        )
    if _directions(levels[failures > 0]) < stresses:
        return (
            "All failures so far are at one level of stress, so they set no limit on how much "
            "longer specimens live at another."
            if stresses == 1
            else "The failures so far are at too few levels to show the effect of each stress."
        )
    return _NO_SCATTER


def _directions(levels: Floats) -> int:
    offsets = (levels - levels[0]) / np.maximum(np.ptp(levels, axis=0), 1e-300)
    return int(np.linalg.matrix_rank(offsets, tol=1e-6)) if offsets.size else 0
