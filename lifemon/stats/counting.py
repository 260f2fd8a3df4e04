"""Counting specimens by age: those at risk, those that fail, and those alike."""

import numpy as np

from lifemon.errors import NoFitError
from lifemon.stats.lifedata import Floats, LifeData


def require_exact_ages(data: LifeData, analysis: str) -> None:
    if data.has_intervals:
        raise NoFitError(
            f"{analysis} needs the age at each failure, and some are known only to lie between "
            "two inspections."
        )


def count_below(values: Floats, counts: Floats, ages: Floats, *, inclusive: bool) -> Floats:
    """The total count of the values below each age, or also at it."""
    order = np.argsort(values)
    totals = np.concatenate([[0.0], np.cumsum(counts[order])])
    return totals[np.searchsorted(values[order], ages, side="right" if inclusive else "left")]


def at_risk(data: LifeData, ages: Floats) -> Floats:
    """At a tie failures come first, so a specimen suspended at an age is at risk there."""
    values = np.concatenate([data.failures, data.suspensions])
    counts = np.concatenate([data.failure_counts, data.suspension_counts])
    remaining: Floats = counts.sum() - count_below(values, counts, ages, inclusive=False)
    return remaining


def failing(data: LifeData, ages: Floats) -> Floats:
    """Failures at each of `ages`, which rise and hold every failure age of `data`."""
    places = np.searchsorted(ages, data.failures)
    return np.bincount(places, data.failure_counts, len(ages)).astype(float)


def highest_age(data: LifeData) -> float:
    ages = np.concatenate([data.failures, data.suspensions, data.intervals[:, 1]])
    return float(ages.max(initial=0))


def exposure(data: LifeData) -> float:
    """The sum of all exactly known ages: the total time on test."""
    return float(data.failures @ data.failure_counts + data.suspensions @ data.suspension_counts)


def tally(values: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The distinct values (or rows) in rising order, and the total count of each."""
    if len(values) < 2:
        return values, counts
    columns = values.reshape(len(values), -1)
    varying = (columns != columns[0]).any(axis=0)  # sorting by the others only takes time
    order = np.lexsort(columns.T[varying][::-1]) if varying.any() else np.arange(len(values))
    columns = columns[order]
    firsts = np.flatnonzero(np.concatenate([[True], (columns[1:] != columns[:-1]).any(axis=1)]))
    return values[order[firsts]], np.add.reduceat(counts[order], firsts)
