"""The least-squares line through a probability plot, with age as the dependent variable."""

from collections.abc import Callable

import numpy as np

from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.nonparametric.plotting_positions import plotting_positions

_MOST_FAILURES = 1_000_000


def rank_regression(
    data: LifeData, on_paper: Callable[[Floats], Floats]
) -> tuple[float, float, float] | None:
    """Shape, log scale and r². None without ranks, or with failures at fewer than two ages."""
    if data.has_intervals or data.has_entries or not 2 <= data.failed <= _MOST_FAILURES:
        return None
    ages, shares = plotting_positions(data, most=data.failed)
    log_ages, heights = np.log(ages), on_paper(1 - shares)
    if log_ages[-1] - log_ages[0] < 1e-10:
        return None
    (of_ages, of_both), (_, of_heights) = np.cov(log_ages, heights)
    slope = float(of_both / of_heights)
    log_scale = float(log_ages.mean() - slope * heights.mean())
    return 1 / slope, log_scale, min(1.0, float(slope * of_both / of_ages))
