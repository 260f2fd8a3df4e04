"""Whether the life-stress line is straight, and whether the levels share one shape.

Each is a likelihood-ratio test, whose chi-squared p-value is too small with few failures. So each
also has Bartlett's correction, with the mean that the statistic has for normal samples.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, digamma

from lifemon.errors import NoFitError
from lifemon.stats.checks.anderson_darling import weibull_p
from lifemon.stats.checks.spreading import spread_versions
from lifemon.stats.lifedata import Floats, LifeData, pooled
from lifemon.stats.parametric.families import Family
from lifemon.stats.regression.data import (
    StressData,
    Stresses,
    at_levels,
    by_level,
    levels_of,
    stresses_of,
)
from lifemon.stats.regression.fit import Peak, find_peak
from lifemon.stats.regression.likelihood import Likelihood

MOST_LEVELS = 30  # with more, no level is fitted on its own
FEWEST_FOR_A_SHAPE = 3  # failures at one level


@dataclass(frozen=True, slots=True)
class RatioTest:
    p: float
    corrected_p: float


@dataclass(frozen=True, slots=True)
class ShapeTest(RatioTest):
    odd_level: Floats  # the one whose scatter is least like the others'
    odd_sigma: float
    other_sigma: float


def lack_of_fit(data: LifeData, peak: Peak) -> RatioTest | None:
    """Against one location for each level; or, where few are repeated, against a curved line."""
    levels, failures = levels_of(data)
    family, failing = peak.likelihood.family, levels[failures > 0]
    try:
        if len(levels) > MOST_LEVELS or 2 * len(failing) > data.failed:
            rival = find_peak(_curved(data, levels), family)
            extra = 0
        else:
            rival = _one_location_each(data, failing, family)
            # A level with no failure fits its own location perfectly. It counts as a degree of
            # freedom only where the line expects a failure there.
            quiet = (at_levels(data, level[None]) for level in levels[failures == 0])
            extra = sum(_expected_failures(each, peak) > 0.5 for each in quiet)
    except NoFitError:
        return None
    ours, theirs = peak.likelihood.size - 1, rival.likelihood.size - 1
    if theirs + extra <= ours:
        return None
    mean = _excess(data.failed, theirs) - _excess(data.failed, ours) + extra
    return _ratio(rival.log_likelihood - peak.log_likelihood, theirs + extra - ours, mean)


def furthest_from_line(data: LifeData, peak: Peak) -> tuple[Floats, float | None]:
    """The level that the line suits least; and its life over the line's, if any failed there."""
    family, found = peak.likelihood.family, []
    for level, part in by_level(data):
        likelihood = Likelihood(at_levels(part, level[None], plain=True), family)
        # Its log-likelihood as the line is moved up and down there, the middle being no move.
        moves = peak.sigma * np.linspace(-10, 10, 2001)
        locations = peak.locations(level) + moves - likelihood.centre
        heights = likelihood.height(np.column_stack([locations, np.ones_like(moves)]) / peak.sigma)
        ratio = math.exp(moves[heights.argmax()]) if part.failed else None
        found.append((heights.max() - heights[len(moves) // 2], level, ratio))
    return max(found, key=lambda each: each[0])[1:]


def common_shape(data: LifeData, family: Family) -> ShapeTest | None:
    """One shape for each level against one for all, each level having its own location."""
    levels, failures = levels_of(data)
    own = []
    for level in levels[failures >= FEWEST_FOR_A_SHAPE][:MOST_LEVELS]:
        with suppress(NoFitError):
            own.append((level, find_peak(at_levels(data, level[None], plain=True), family)))
    if len(own) < 2:
        return None
    try:
        common = _one_location_each(data, np.array([level for level, _ in own]), family)
    except NoFitError:
        return None
    sizes = np.array([peak.likelihood.failed for _, peak in own])
    mean = sum(_excess(size, 1) for size in sizes) - _excess(sizes.sum(), len(own))
    gain = sum(peak.log_likelihood for _, peak in own) - common.log_likelihood
    ratio = _ratio(gain, len(own) - 1, mean)
    logs = np.log([peak.sigma for _, peak in own])
    others = (sizes @ logs - sizes * logs) / (sizes.sum() - sizes)
    odd = int(np.argmax((logs - others) ** 2 * sizes * (sizes.sum() - sizes) - 1e-6 * sizes))
    return ShapeTest(
        ratio.p, ratio.corrected_p, own[odd][0], own[odd][1].sigma, math.exp(others[odd])
    )


def scatter_p(data: LifeData, peak: Peak) -> float:
    """Of the family: under it, the fitted cumulative hazards are a Weibull sample of shape 1.

    Raises `NoFitError`, with a clause that says why, where the data cannot tell.
    """
    if data.has_entries:
        raise NoFitError("that takes specimens that were all watched from new")
    versions = []
    for level, part in by_level(data):
        try:
            spread = list(spread_versions(part)) if part.failed else [part]
        except NoFitError:
            raise NoFitError(
                "too many failures share an age, or were found by inspection"
            ) from None
        versions.append([_as_hazards(each, level, peak) for each in spread])
    ways = (0, -1) if any(len(each) > 1 for each in versions) else (0,)
    return max(weibull_p(pooled([each[way] for each in versions])) for way in ways)


def _as_hazards(data: LifeData, level: Floats, peak: Peak) -> LifeData:
    failures, suspensions = (
        _hazards(ages, level, peak) for ages in (data.failures, data.suspensions)
    )
    return LifeData(
        failures,
        suspensions,
        failure_counts=data.failure_counts,
        suspension_counts=data.suspension_counts,
    )


def _hazards(ages: Floats, stresses: Floats, peak: Peak) -> Floats:
    z = peak.likelihood.design(np.log(ages), stresses) @ peak.point
    # Rounded, so that ages which differ only by the arithmetic count as tied.
    return np.maximum(-peak.likelihood.family.log_surviving(z.round(4)), 1e-100)


def _expected_failures(data: StressData, peak: Peak) -> float:
    since_new = _hazards(data.suspensions, data.stresses.suspensions, peak) @ data.suspension_counts
    return float(
        since_new - _hazards(data.entries, data.stresses.entries, peak) @ data.entry_counts
    )


def _one_location_each(data: LifeData, levels: Floats, family: Family) -> Peak:
    def indicators(rows: Floats) -> Floats:
        return np.asarray((rows[:, None] == levels[1:]).all(axis=2), dtype=float)

    return find_peak(_with_stresses(at_levels(data, levels), indicators), family)


def _curved(data: LifeData, levels: Floats) -> StressData:
    """With the square of each stress that has more than two values."""
    varied = np.array([len(np.unique(column)) > 2 for column in levels.T])
    middle = levels.mean(axis=0)
    return _with_stresses(data, lambda rows: np.hstack([rows, (rows - middle)[:, varied] ** 2]))


def _with_stresses(data: LifeData, change: Callable[[Floats], Floats]) -> StressData:
    return StressData(data, Stresses(*map(change, stresses_of(data))))


def _excess(failures: float, coefficients: int) -> float:
    """Twice the mean gain in log-likelihood from fitting a normal sample."""
    return float(-failures * (digamma((failures - coefficients) / 2) - math.log(failures / 2)))


def _ratio(gain: float, freedom: int, mean: float) -> RatioTest:
    statistic = max(2 * gain, 0)
    shrunk = statistic * freedom / max(mean, freedom)
    return RatioTest(float(chdtrc(freedom, statistic)), float(chdtrc(freedom, shrunk)))
