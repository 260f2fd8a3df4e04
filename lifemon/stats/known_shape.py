"""A Weibull whose shape β is known, so that t^β is exponential and only the scale is estimated."""

import math
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc, gammaincc, gammaincinv

from lifemon.errors import NoFitError
from lifemon.stats.estimate import LARGEST_LOG
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.parametric.families import hazard_at
from lifemon.stats.parametric.weibayes import log_sums
from lifemon.stats.parametric.weibull import WeibullFit
from lifemon.stats.sequential.levels import ConfidenceLevels, clean_run

_RUNS = 10_000


def fit_scale(data: LifeData, shape: float) -> WeibullFit:
    """By maximum likelihood. Its `log_likelihood` is not worked out, as nothing compares it."""
    failed = data.failed
    if not failed:
        raise NoFitError("No Weibull fit: with a fixed shape it takes one failure.")
    least, most = log_sums(data, shape)
    log_mean = most - math.log(failed)
    if data.has_intervals:
        if least < most - LARGEST_LOG:
            raise NoFitError("No Weibull fit: no specimen was seen sound at any age.")
        with np.errstate(divide="ignore"):
            starts, ends = np.exp(shape * np.log(data.intervals.T) - most)

        def score(log_rate: float) -> float:
            hazards = np.clip((ends - starts) * math.exp(log_rate), 1e-300, 600)
            found = data.interval_counts.dot(hazards / np.expm1(hazards))
            return float(data.failure_counts.sum() + found - math.exp(log_rate + least - most))

        lowest = math.log(failed)
        log_mean = most - brentq(score, lowest - 1, lowest + most - least + 1)
    if abs(log_mean / shape) > LARGEST_LOG:
        raise NoFitError("No Weibull fit: with this shape the scale is too large to be computed.")
    return WeibullFit(shape, math.exp(log_mean / shape), 0.0)


def log_widths(failures: Floats, shape: float, level: float) -> Floats:
    """The log of any life's upper bound over its lower."""
    tail = (1 - level) / 2
    widths: Floats = np.log(gammaincinv(failures + 1, 1 - tail) / gammaincinv(failures, tail))
    return widths / shape


@cache
def known_shape_levels(specimens: int, fraction: float, confidence: float) -> ConfidenceLevels:
    """How sure each look must be, for a borderline design to pass, and fail, at the stated risk.

    Its cumulative hazard, summed over the specimens, grows by a unit exponential from one failure
    to the next. The evidence for a pass peaks just before a failure, and for a fail just after.
    """
    ranks = [1]
    while ranks[-1] < specimens:  # as the rule thins out its looks
        ranks.append(min(specimens, ranks[-1] + max(1, ranks[-1] // 50)))
    steps = np.diff(ranks, prepend=0)
    sums = (
        np.random.default_rng(specimens).standard_gamma(steps, (_RUNS, len(steps))).cumsum(axis=1)
    )
    passing, failing = gammainc(ranks, sums).max(axis=1), gammaincc(ranks, sums).max(axis=1)
    risk = pass_risk = 1 - confidence
    if specimens >= clean_run(fraction, confidence):
        clean = (1 - fraction) ** specimens
        passing = passing[sums[:, 0] <= specimens * hazard_at(fraction)]
        pass_risk = (risk - clean) / (1 - clean)

    def level(peaks: Floats, share: float) -> float:
        margin = math.sqrt(max(share, 0) * (1 - share) / len(peaks))  # a standard error
        return max(confidence, float(np.quantile(peaks, min(1, 1 - share + margin))))

    return ConfidenceLevels(level(passing, pass_risk), level(failing, risk))
