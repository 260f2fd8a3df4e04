"""The binomial arithmetic of a fixed demonstration plan.

`share` is the chance that one specimen of a borderline design fails within the test. The risk is
the chance that such a design passes, by having no more failures than are `allowed`.
"""

import numpy as np
from scipy.special import bdtr, betaincinv, gammaln, xlog1py, xlogy

from lifemon.stats.lifedata import Floats

# A risk that equals its limit on paper must not miss it by rounding.
ROUNDING = 1e-12


def fewest_specimens(share: float, allowed: int, risk: float, most: int) -> int | None:
    """None if it takes more than `most`."""
    low, high = allowed, most
    if high <= low or bdtr(allowed, high, share) > risk + ROUNDING:
        return None
    while high - low > 1:
        middle = (low + high) // 2
        enough = bdtr(allowed, middle, share) <= risk + ROUNDING
        low, high = (low, middle) if enough else (middle, high)
    return high


def least_share(specimens: int, allowed: int, risk: float) -> float:
    """The share at which that many `specimens`, who must be more than `allowed`, give `risk`."""
    return float(betaincinv(allowed + 1, specimens - allowed, 1 - risk))


def chance_of_at_most(allowed: int, counts: Floats, shares: Floats) -> float:
    """Where `counts` specimens have each of `shares`, because they ran for different times."""
    counts, shares = counts[counts > 0, None], shares[counts > 0, None]
    failed = np.arange(allowed + 1)
    sound = np.maximum(counts - failed, 0)
    ways = gammaln(counts + 1) - gammaln(failed + 1) - gammaln(sound + 1)
    chances = np.exp(ways + xlogy(failed, shares) + xlog1py(sound, -shares)) * (failed <= counts)
    if not allowed:
        return float(chances.prod())
    together = np.ones(1)
    for each in chances:
        together = np.convolve(together, each)[: allowed + 1]
    return float(together.sum())
