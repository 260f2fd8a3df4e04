"""Independent positive random quantities, and their sums, products and ratios.

A law is its quantile function, taken from a normal score to the log of the quantity. In those
terms every law here is nearly a straight line, so a short table holds it to about four digits.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifemon.stats.estimate import tails
from lifemon.stats.lifedata import Floats

_SCORES = np.linspace(-6, 6, 481)
_WEIGHTS = special.softmax(-(_SCORES**2) / 2)
# A smooth summand needs fewer nodes than a table that is read between its lines.
_NODES = slice(None, None, 4)
_NODE_WEIGHTS = _WEIGHTS[_NODES] / _WEIGHTS[_NODES].sum()
_TINY = 1e-300  # stands in for a quantile that underflows


@dataclass(frozen=True, slots=True)
class Distribution:
    log_quantile: Callable[[Floats], Floats]

    def bounds(self, confidence: float) -> tuple[float, float]:
        """The logs of the two-sided bounds."""
        lower, upper = self.log_quantile(special.ndtri(tails(confidence))).tolist()
        return lower, upper

    def mean_of(self, function: Callable[[Floats], Floats]) -> Floats:
        """The mean of a bounded function of the quantity, taken over the last axis."""
        mean: Floats = function(np.exp(self.log_quantile(_SCORES))) @ _WEIGHTS
        return mean

    def __mul__(self, other: "Distribution") -> "Distribution":
        tables = self.log_quantile(_SCORES), other.log_quantile(_SCORES)
        narrow, wide = sorted(tables, key=_width)
        totals = wide + narrow
        return _mixture(totals, wide, totals[:, None] - narrow[_NODES])

    def __truediv__(self, other: "Distribution") -> "Distribution":
        return self * Distribution(lambda scores: -other.log_quantile(-scores))

    def __add__(self, other: "Distribution") -> "Distribution":
        tables = self.log_quantile(_SCORES), other.log_quantile(_SCORES)
        narrow, wide = sorted(tables, key=lambda logs: _width(np.exp(logs)))
        totals = np.logaddexp(wide, narrow)
        rest = np.maximum(np.exp(totals)[:, None] - np.exp(narrow[_NODES]), _TINY)
        return _mixture(totals, wide, np.log(rest))


def gamma(shape: float, rate: float) -> Distribution:
    return Distribution(lambda z: _log(special.gammaincinv(shape, special.ndtr(z))) - np.log(rate))


def beta(first: float, second: float) -> Distribution:
    return Distribution(lambda z: _log(special.betaincinv(first, second, special.ndtr(z))))


def _log(values: Floats) -> Floats:
    return np.log(np.maximum(values, _TINY))


def _width(table: Floats) -> float:
    return float(np.abs(table - table @ _WEIGHTS) @ _WEIGHTS)


def _mixture(totals: Floats, wide: Floats, needed: Floats) -> Distribution:
    """The law that stays below `totals[i]` when the wide part stays below `needed[i, j]`.

    The sum is over the narrow part's values j: that way round, the summand is smooth.
    """
    reached = np.interp(needed, wide, _SCORES, left=-np.inf, right=np.inf)
    below = special.ndtr(reached) @ _NODE_WEIGHTS
    known = (below > 1e-10) & (below < 1 - 1e-10)
    scores, logs = special.ndtri(below[known]), totals[known]
    return Distribution(lambda wanted: np.interp(wanted, scores, logs))
