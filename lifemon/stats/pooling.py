"""Several samples as one."""

from collections.abc import Sequence

import numpy as np

from lifemon.stats.lifedata import LifeData


def pooled(samples: Sequence[LifeData]) -> LifeData:
    return LifeData(
        np.concatenate([each.failures for each in samples]),
        np.concatenate([each.suspensions for each in samples]),
        intervals=np.concatenate([each.intervals for each in samples]),
        failure_counts=np.concatenate([each.failure_counts for each in samples]),
        suspension_counts=np.concatenate([each.suspension_counts for each in samples]),
        interval_counts=np.concatenate([each.interval_counts for each in samples]),
    )


def as_suspensions(data: LifeData) -> LifeData:
    """How one mode sees another's failures. One found at an inspection leaves mid-interval."""
    ages = [data.failures, data.suspensions, data.intervals.mean(axis=1)]
    counts = [data.failure_counts, data.suspension_counts, data.interval_counts]
    return LifeData((), np.concatenate(ages), suspension_counts=np.concatenate(counts))
