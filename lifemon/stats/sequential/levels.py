"""How sure each single look must be, for a risk to hold over all the looks of a test.

When the true life equals the target, the run of P(life > target) through a test depends on neither
shape nor scale. So seeded tests of unit exponential lives on a shared clock settle the level.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import bdtr, gammainc, ndtr, ndtri

from lifemon.stats.bounds.conditional import Posterior
from lifemon.stats.lifedata import Floats
from lifemon.stats.parametric.batch import Batch
from lifemon.stats.parametric.families import hazard_at

_RUNS = 4000
# A larger test is simulated at this size, and the risk of its further looks is added by formula.
_MOST_SIMULATED = 50


@dataclass(frozen=True, slots=True)
class ConfidenceLevels:
    """One-sided."""

    to_pass: float
    to_fail: float


def clean_run(fraction: float, confidence: float) -> int:
    """How many specimens must reach an age, with no failure, to show that the life is above it."""
    return math.ceil(-math.log1p(-confidence) / hazard_at(fraction) - 1e-9)


@cache
def requirement_levels(
    specimens: int, fraction: float, confidence: float, *, assumed: bool, turns: float = 1
) -> ConfidenceLevels:
    """A design that just meets the target passes, and fails, with a chance of 1 − `confidence`.

    That counts a clean run, the evidence of counts alone while there is no fit, and with an
    `assumed` shape that of Weibayes. Specimens that run in several `turns` can pass on the first
    turn's evidence, and so are looked at over that much more of the test.
    """
    n = min(specimens, _MOST_SIMULATED)
    # A small stand-in expects as many failures by the target, for as long as these are few.
    p = max(fraction, min(-math.expm1(-hazard_at(fraction) * specimens / n), 0.15))
    lives, target = _lives(n), hazard_at(p)
    passing, failing = _before_a_fit(lives, p, assumed=assumed)
    at_failure = {r: _chance_above(lives, r, lives[:, r - 1], p) for r in range(2, n + 1)}
    for r, chance in at_failure.items():
        passing = np.maximum(passing, np.where(lives[:, r - 1] >= target, chance, 0))
        failing = np.maximum(failing, 1 - chance)
        if r < n:
            _look_between(lives, r, p, (chance, at_failure[r + 1]), passing, failing)
    risk = 1 - confidence
    if specimens >= clean_run(fraction, confidence):
        clean = (1 - fraction) ** specimens
        passing, pass_risk = passing[lives[:, 0] <= target], (risk - clean) / (1 - clean)
    else:
        pass_risk = risk
    return ConfidenceLevels(
        _level(passing, pass_risk, math.log(turns * p / fraction)),
        _level(failing, risk, math.log(specimens / n)),
    )


@cache
def precision_level(specimens: int, fraction: float, confidence: float, first_look: int) -> float:
    """The two-sided level at which bounds hold the life at every failure from `first_look` on."""
    if first_look >= specimens:
        return confidence
    n = min(specimens, _MOST_SIMULATED)
    first = min(first_look, max(5, first_look * n // specimens))
    lives = _lives(n)
    chances = np.array(
        [_chance_above(lives, r, lives[:, r - 1], fraction) for r in range(first, n + 1)]
    )
    further = max(0.0, math.log(specimens * first / (n * first_look)))
    peaks = np.maximum(chances, 1 - chances).max(axis=0)
    return max(confidence, round(2 * _level(peaks, 1 - confidence, 2 * further) - 1, 9))


@cache
def level_under_stress(specimens: int, risk: float) -> float:
    """The one-sided level that keeps `risk` over all the looks of a test at several stresses.

    Their course depends on the test's plan, so it is that of a normal statistic from the second
    failure to the last. docs/validation.md has the risks that this gives.
    """
    z = np.linspace(1, 6, 1001)
    further = math.log(max(specimens / 2, 1))
    safe = ndtr(-z) + further * _crossing(z) <= risk
    return float(ndtr(z[safe].min(initial=z[-1]))) if risk < 0.5 else 0.5


def _lives(n: int) -> Floats:
    return np.sort(np.random.default_rng(n).standard_exponential((_RUNS, n)), axis=1)


def _chance_above(lives: Floats, r: int, clocks: Floats, p: float) -> Floats:
    """P(the life is above its true value), after `r` failures and with the others at `clocks`."""
    failed = np.append(np.ones(r), 0)
    counts = np.append(np.ones(r), lives.shape[1] - r)
    batch = Batch.of(np.log(np.column_stack([lives[:, :r], clocks])), counts, failed)
    posterior = Posterior(batch, nodes=16 + 96 // r, depth=8.0)
    return posterior.chance_above(p, hazard_at(p))


def _look_between(
    lives: Floats, r: int, p: float, ends: tuple[Floats, Floats], passing: Floats, failing: Floats
) -> None:
    """Raise `passing` and `failing` by what is seen, past the target, until the next failure."""
    starts, stops = np.maximum(lives[:, r - 1], hazard_at(p)), lives[:, r]
    # Once there are several failures, evidence that is weak at both ends is weak in between.
    strong = (np.maximum(*ends) > 0.75) | (r < 5)
    runs = np.flatnonzero((starts < stops) & strong)
    if not len(runs):
        return
    starts, stops = starts[runs], stops[runs]
    for share in (0, 0.25, 0.5, 1) if r < 8 else (1,):
        chance = _chance_above(lives[runs], r, starts * (stops / starts) ** share, p)
        passing[runs] = np.maximum(passing[runs], chance)
        failing[runs] = np.maximum(failing[runs], 1 - chance)


def _before_a_fit(lives: Floats, p: float, *, assumed: bool) -> tuple[Floats, Floats]:
    """The strongest evidence for a pass, and for a fail, up to the second failure."""
    n, target = lives.shape[1], hazard_at(p)
    first, second = lives[:, 0], lives[:, min(1, n - 1)]
    early = first <= target
    passing = np.where(second > target, 1 - bdtr(early.astype(int), n, p), 0)
    failing = np.where(early, (1 - p) ** n, 0)
    if assumed:
        weibayes = np.maximum(gammainc(1, n * first), gammainc(2, first + (n - 1) * second))
        return np.maximum(passing, weibayes), np.maximum(failing, np.exp(-n * first))
    return passing, failing


def _level(peaks: Floats, risk: float, further: float) -> float:
    """The lowest level that no more than `risk` of `peaks` reach, by a standard error's margin.

    While the failures grow by a further factor of exp(`further`), a normal test statistic crosses
    z with a chance of about `further` · z · φ(z) / 2.
    """
    z = np.linspace(0, 6, 1201)
    reached = 1 - np.searchsorted(np.sort(peaks), ndtr(z)) / len(peaks)
    margin = np.sqrt(reached * (1 - reached) / len(peaks))
    safe = (reached + margin + further * _crossing(z) <= risk) & (z >= ndtri(1 - risk))
    return float(ndtr(z[safe].min(initial=z[-1])))


def _crossing(z: Floats) -> Floats:
    z = np.maximum(z, 1)
    chances: Floats = z * np.exp(-(z**2) / 2) / (2 * math.tau**0.5)
    return chances
