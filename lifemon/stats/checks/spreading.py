"""Rounded, tied and inspected failures as distinct ages, placed where the Weibull expects them.

Left as they are, they would look like bursts of failures. Placing them by the model can only
favour the model, so a check on such data errs towards finding no misfit.
"""

from collections.abc import Iterator

import numpy as np

from lifemon.errors import NoFitError
from lifemon.stats.counting import tally
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.weibull import WeibullFit, fit_weibull

_MOST_PLACED = 20_000  # beyond this many failures, each placed age stands for several


def spread_versions(data: LifeData) -> Iterator[LifeData]:
    """One for each way in which the ages may have been rounded."""
    ages, counts = tally(data.failures, data.failure_counts)
    tied = counts > 1
    spans, span_counts = tally(data.intervals, data.interval_counts)
    if (spans[1:, 0] < spans[:-1, 1]).any():
        raise NoFitError("the specimens were inspected at different ages")
    if not (tied.any() or len(spans)):
        yield data
        return
    step = _rounding_step(ages) if tied.any() else 0.0
    versions = [(ages - step / 2, ages + step / 2)]  # to the nearest
    if step:
        # Up to the next look. Where most failures are tied, looks may be unevenly spaced.
        uneven = tied & (2 * counts[tied].sum() >= counts.sum())
        versions.append((np.where(uneven, np.append(0, ages[:-1]), ages - step), ages))
    for low, high in versions:
        # A survivor logged at the same age outlived the failures there.
        place = np.minimum(np.searchsorted(ages, data.suspensions), len(ages) - 1)
        suspensions = data.suspensions
        if step:
            suspensions = np.where(ages[place] == suspensions, high[place], suspensions)
        limits = np.vstack([np.column_stack([np.maximum(low, 0), high]), spans])
        spread = data
        for _ in range(2):  # rounding biases the first fit
            failures, weights = _placed(limits, np.append(counts, span_counts), fit_weibull(spread))
            spread = LifeData(
                failures,
                suspensions,
                failure_counts=weights,
                suspension_counts=data.suspension_counts,
            )
        yield spread


def _rounding_step(ages: Floats) -> float:
    """The largest number of which all are multiples."""
    unit = 10.0 ** (np.floor(np.log10(ages[-1])) - 11)
    step = float(np.gcd.reduce(np.rint(ages / unit).astype(np.int64)) * unit)
    # A step such as a third, or one that `scale` has converted, has no exact decimal form.
    gap = float(np.diff(ages, prepend=0).min())
    multiples = ages / gap
    return gap if np.abs(multiples - np.rint(multiples)).max() < 0.02 else step


def _placed(limits: Floats, counts: Floats, fit: WeibullFit) -> tuple[Floats, Floats]:
    """Ages at even quantiles of the fit between each pair of limits, and their counts."""
    pieces = np.ceil(counts * min(1, _MOST_PLACED / counts.sum())).astype(np.int64)
    row = np.repeat(np.arange(len(counts)), pieces)
    rank = np.arange(len(row)) - (np.cumsum(pieces) - pieces)[row]
    each = (counts / pieces)[row]
    weights = np.rint((rank + 1) * each) - np.rint(rank * each)
    low, high = limits[row].T
    start = (low / high) ** fit.shape  # cumulative hazard, as a share of that at `high`
    hazard = np.exp(np.clip(fit.shape * np.log(high / fit.scale), -30, 6))
    quantile = (rank + 0.5) / pieces[row]
    share = start - np.log1p(quantile * np.expm1(hazard * (start - 1))) / hazard
    return np.maximum(high * share ** (1 / fit.shape), high * 1e-100), weights
