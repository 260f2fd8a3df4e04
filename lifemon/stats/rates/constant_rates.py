"""Competing failure modes at constant rates, by Bayes' rule, after M. Friesl.

The prior counts as `failures` already seen in an `exposure`. Under prior A each mode's rate is an
independent gamma, all with one exposure; under C each has its own. Under B the total rate is a
gamma that counts `extra` failures more, and the modes' shares are Dirichlet.
"""

import math
import operator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
from scipy import special

from lifemon.errors import NoFitError
from lifemon.stats.estimate import Estimate, from_log
from lifemon.stats.lifedata import Floats
from lifemon.stats.rates.distributions import Distribution, beta, gamma

JEFFREYS_FAILURES = 0.5


@dataclass(frozen=True, slots=True)
class RatePrior:
    """One entry for each mode. `extra` must be zero if the exposures differ."""

    failures: Floats
    exposures: Floats
    extra: float = 0.0

    @staticmethod
    def jeffreys(modes: int) -> "RatePrior":
        failures = np.full(modes, JEFFREYS_FAILURES)
        return RatePrior(failures, np.zeros(modes), -JEFFREYS_FAILURES * modes)


class ConstantRates:
    """Posterior means with two-sided credible bounds. A mode is named by its index."""

    def __init__(
        self, failures: Floats, exposure: float, prior: RatePrior, confidence: float
    ) -> None:
        self._confidence = confidence
        self._counts: list[float] = (failures + prior.failures).tolist()
        self._exposures: list[float] = (exposure + prior.exposures).tolist()
        self._all, self._extra = math.fsum(self._counts), prior.extra
        self._one_exposure = len(set(self._exposures)) == 1
        if self._all + self._extra <= 0:
            raise NoFitError(
                f"The prior's extra of {prior.extra:g} takes away more failures than the test "
                f"and the prior have ({self._all:g})."
            )
        boost = (self._all + self._extra) / self._all
        self.rates: list[float] = (np.divide(self._counts, self._exposures) * boost).tolist()

    def total_rate(self) -> Estimate:
        distribution = self._total if self._one_exposure else self._sums[0][-1]
        return _estimate(math.fsum(self.rates), *distribution.bounds(self._confidence))

    def rate(self, mode: int) -> Estimate:
        return _estimate(self.rates[mode], *self._rate_bounds[mode])

    def mean_life(self, mode: int) -> Estimate:
        """The posterior mean is infinite, so None, until the mode counts more than one failure."""
        lower, upper = self._rate_bounds[mode]
        count, total, mean = self._counts[mode], self._all + self._extra, None
        if count > 1 and total > 1:
            mean = self._exposures[mode] / (count - 1) * (self._all - 1) / (total - 1)
        return _estimate(mean, -upper, -lower)

    def reliability(self, mode: int, ages: Floats) -> list[Estimate]:
        relative = ages / self._exposures[mode]
        if self._extra and len(self._counts) > 1:
            power = self._all + self._extra
            means = self._share(mode).mean_of(
                lambda shares: np.exp(-power * np.log1p(relative[:, None] * shares))
            )
        else:
            means = np.exp(-(self._counts[mode] + self._extra) * np.log1p(relative))
        upper, lower = np.exp(-np.exp(self._rate_bounds[mode])[:, None] * ages)
        return list(map(Estimate, np.minimum(means, 1).tolist(), lower.tolist(), upper.tolist()))

    def share(self, mode: int) -> Estimate:
        """The chance that a failure is of this mode."""
        if len(self._counts) == 1:
            return Estimate(1.0, 1.0, 1.0)
        upper, lower = special.expit(np.negative(self._odds_bounds[mode])).tolist()
        mean = self._counts[mode] / self._all if self._one_exposure else self._mean_share(mode)
        return Estimate(mean, lower, upper)

    def odds(self, mode: int) -> Estimate:
        """Against a failure being of this mode. The mean exists where that of the life does."""
        if len(self._counts) == 1:
            return Estimate(0.0, 0.0, 0.0)
        others = math.fsum(self._counts[i] / self._exposures[i] for i in self._others(mode))
        count = self._counts[mode]
        mean = others * self._exposures[mode] / (count - 1) if count > 1 else None
        return _estimate(mean, *self._odds_bounds[mode])

    def _others(self, mode: int) -> list[int]:
        return [other for other in range(len(self._counts)) if other != mode]

    def _share(self, mode: int) -> Distribution:
        return beta(self._counts[mode], math.fsum(self._counts[i] for i in self._others(mode)))

    def _mean_share(self, mode: int) -> float:
        """1 / total is the integral of exp(-s * total) over s, whose mean has a closed form.

        For two modes the result is a hypergeometric function; this holds for any number.
        """
        counts, exposures = np.array(self._counts), np.array(self._exposures)
        step = 0.1
        s = np.exp(np.arange(-40, 40, step)) / math.fsum(self.rates)
        surviving = np.exp(-np.log1p(s[:, None] / exposures) @ counts)
        return float(step * counts[mode] * (s / (exposures[mode] + s)) @ surviving)

    @property
    def _total(self) -> Distribution:
        return gamma(self._all + self._extra, self._exposures[0])

    @cached_property
    def _gammas(self) -> list[Distribution]:
        return list(map(gamma, self._counts, self._exposures))

    @cached_property
    def _sums(self) -> tuple[list[Distribution], list[Distribution]]:
        """The summed rates of the modes up to each, and from each on."""
        backwards = list(accumulate(reversed(self._gammas), operator.add))
        return list(accumulate(self._gammas, operator.add)), backwards[::-1]

    @cached_property
    def _rate_bounds(self) -> list[tuple[float, float]]:
        modes = range(len(self._counts))
        if not self._extra:
            distributions = self._gammas
        else:
            distributions = [
                self._total * self._share(m) if len(modes) > 1 else self._total for m in modes
            ]
        return [distribution.bounds(self._confidence) for distribution in distributions]

    @cached_property
    def _odds_bounds(self) -> list[tuple[float, float]]:
        return [self._odds(mode).bounds(self._confidence) for mode in range(len(self._counts))]

    def _odds(self, mode: int) -> Distribution:
        if self._one_exposure:
            count = self._counts[mode]
            share, rest = self._share(mode), beta(self._all - count, count)
            return Distribution(
                lambda scores: rest.log_quantile(scores) - share.log_quantile(-scores)
            )
        up_to, from_on = self._sums
        first, *second = up_to[:mode][-1:] + from_on[mode + 1 :][:1]
        return sum(second, first) / self._gammas[mode]


def _estimate(mean: float | None, log_lower: float, log_upper: float) -> Estimate:
    return Estimate(mean, from_log(log_lower), from_log(log_upper))
