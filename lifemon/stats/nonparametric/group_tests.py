"""Tests of whether groups of specimens have the same life."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifemon.errors import NoFitError
from lifemon.stats.counting import at_risk, failing, require_exact_ages
from lifemon.stats.lifedata import LifeData, pooled
from lifemon.stats.parametric.families import WEIBULL
from lifemon.stats.parametric.likelihood import maximise


def log_rank_p(groups: Sequence[LifeData]) -> float:
    """The p-value of the log-rank test, which assumes no distribution."""
    together = pooled(groups)
    require_exact_ages(together, "The log-rank test")
    ages = np.unique(together.failures)
    risk, failed = at_risk(together, ages), failing(together, ages)
    shares = np.array([at_risk(group, ages) for group in groups]) / risk
    excess = np.array([group.failed for group in groups]) - shares @ failed
    weighted = shares * failed * (risk - failed) / np.maximum(risk - 1, 1)
    # The rows of the covariance sum to zero. Building the diagonal so avoids a cancellation.
    between = weighted @ shares.T
    np.fill_diagonal(between, 0)
    covariance = np.diag(between.sum(axis=1)) - between
    # A group says something only if it was at risk beside another; one of those is redundant.
    kept = np.flatnonzero(np.diag(covariance) > 0)[1:]
    if not len(kept):
        raise NoFitError("The log-rank test needs a failure at an age that two groups reached.")
    statistic = excess[kept] @ np.linalg.solve(covariance[np.ix_(kept, kept)], excess[kept])
    return float(special.chdtrc(len(kept), statistic))


def likelihood_ratio_p(groups: Sequence[LifeData]) -> float:
    """The p-value for one Weibull in common, against a shape and a scale for each group."""
    apart = sum(maximise(group, WEIBULL).log_likelihood for group in groups)
    gain = apart - maximise(pooled(groups), WEIBULL).log_likelihood
    return float(special.chdtrc(2 * (len(groups) - 1), max(0.0, 2 * gain)))
