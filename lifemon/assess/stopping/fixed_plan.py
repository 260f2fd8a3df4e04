"""How many specimens a goal such as R90/C90 takes, for how long, and what a test has shown."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifemon.assess.estimates import model_of
from lifemon.assess.life_model import Fit
from lifemon.records.setup import Setup
from lifemon.stats.demonstration import (
    ROUNDING,
    chance_of_at_most,
    fewest_specimens,
    least_share,
)
from lifemon.stats.lifedata import Floats

MOST_SPECIMENS = 10**9
_SEARCHED = 50.0  # either way, in log ages


@dataclass(frozen=True, slots=True)
class Sample:
    """`whole` specimens run the whole test, or fail in it. The others came off at `ages`."""

    whole: int
    ages: Floats
    counts: Floats

    @staticmethod
    def of(specimens: int) -> "Sample":
        return Sample(specimens, np.empty(0), np.empty(0))

    def reaching(self, age: float) -> int:
        return self.whole + int(self.counts[self.ages >= age].sum())


@dataclass(frozen=True, slots=True)
class FixedPlan:
    target: float
    fraction: float  # that may have failed by `target`
    risk: float
    allowed: int
    curve: Fit | None  # of the assumed shape, at any scale

    @staticmethod
    def of(setup: Setup) -> "FixedPlan":
        rule, shape = setup.stop.requirement, setup.given_shape
        assert rule
        assert rule.goal
        fraction, risk = ((100 - share) / 100 for share in rule.goal)
        curve = model_of(setup).curve(shape, 1) if shape else None
        return FixedPlan(rule.at_least, fraction, risk, rule.allowed_failures or 0, curve)

    def specimens(self, duration: float) -> int | None:
        """The fewest that show the goal in that time. None if no number would."""
        share = float(self._shares(np.array([duration]), self.target)[0])
        return fewest_specimens(share, self.allowed, self.risk, MOST_SPECIMENS)

    def duration(self, sample: Sample) -> float | None:
        """The age at which the sample shows the goal. None if it never can."""
        if self.curve is None:
            return self.target if self._shows(sample, self.target, self.target) else None
        everyone = sample.reaching(0)
        if everyone <= self.allowed:
            return None
        share = least_share(everyone, self.allowed, self.risk)
        age = self.target * self.curve.life(share) / self.curve.life(self.fraction)
        if sample.reaching(age) == everyone:
            return age
        return _first(lambda age: self._shows(sample, age, self.target), age)

    def life_shown(self, sample: Sample, age: float) -> float | None:
        """The highest target that a test to `age` shows: the one-sided lower bound on the life."""
        if not age:
            return None
        if self.curve is None:
            ages = np.append(sample.ages[sample.ages < age], age)
            spare = sample.reaching(0) - (self.specimens(self.target) or math.inf)
            index = np.searchsorted(np.cumsum(sample.counts[sample.ages < age]), spare, "right")
            return float(ages[index]) if spare >= 0 else None
        if sample.reaching(0) <= self.allowed:
            return None
        return _first(lambda target: not self._shows(sample, age, target), age)

    def pass_chance(self, specimens: int, duration: float, life: float) -> float:
        """For a design whose true B life is `life`."""
        shares = self._shares(np.array([duration]), life)
        return chance_of_at_most(self.allowed, np.array([float(specimens)]), shares)

    def _shows(self, sample: Sample, age: float, target: float) -> bool:
        early = sample.ages < age
        shares = self._shares(np.append(sample.ages[early], age), target)
        counts = np.append(sample.counts[early], sample.reaching(age))
        return chance_of_at_most(self.allowed, counts, shares) <= self.risk + ROUNDING

    def _shares(self, ages: Floats, life: float) -> Floats:
        """The chance of failing by each age. With no shape, only what holds for every design."""
        if self.curve is None:
            return np.where(ages >= life, self.fraction, 0.0)
        return 1 - self.curve.reliability(ages / life * self.curve.life(self.fraction))


def _first(holds: Callable[[float], bool], near: float) -> float | None:
    """The age from which something holds."""
    low, high = -_SEARCHED, _SEARCHED
    if not holds(near * math.exp(high)):
        return None
    while high - low > 1e-11:
        middle = (low + high) / 2
        low, high = (low, middle) if holds(near * math.exp(middle)) else (middle, high)
    return near * math.exp(high)
