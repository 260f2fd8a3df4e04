"""What one more specimen would add to the knowledge of a life at the use level, and its cost."""

import numpy as np

from lifemon.stats.lifedata import Floats
from lifemon.stats.regression.fit import Peak

_NODES = (np.arange(200) + 0.5) / 200


def expected(peak: Peak, stresses: Floats, ages: Floats, run_out: float) -> tuple[Floats, Floats]:
    """For a specimen at each row of stresses and age: the information to come, and the rig time.

    The information is the mean, over its failures before `run_out`, of the square of the log
    hazard's gradient.
    """
    likelihood, family = peak.likelihood, peak.likelihood.family
    locations, ends = peak.locations(stresses)[:, None], np.maximum(run_out, ages)
    with np.errstate(all="ignore"):
        spans = (np.log(np.column_stack([ages, ends])) - locations) / peak.sigma
        start, end = -family.log_surviving(spans).T
        fails = np.nan_to_num(-np.expm1(start - end))
        hazards = np.maximum(start[:, None] - np.log1p(-fails[:, None] * _NODES), 1e-300)
        z = family.at_hazard(hazards)
        log_lives = locations + peak.sigma * z
        rise = family.slope(z) + np.exp(family.log_density(z) + hazards)
        gradients = rise[..., None] * likelihood.design(log_lives, stresses[:, None])
        gradients[..., -1] += peak.sigma
        lives = np.exp(np.minimum(log_lives, 600)).mean(axis=1)
        time = fails * lives + np.where(fails < 1, (1 - fails) * ends, 0) - ages
    return gradients.mT @ gradients * (fails / len(_NODES))[:, None, None], time


def life_variances(peak: Peak, fraction: float, added: Floats) -> Floats:
    """Of the log of a life at the use level, with each of `added` information."""
    log_life = peak.locations(peak.use) + peak.sigma * peak.likelihood.family.quantile(fraction)
    row = peak.likelihood.design(log_life, peak.use) * peak.sigma
    variances: Floats = np.linalg.solve(peak.information + added, row) @ row
    return variances
