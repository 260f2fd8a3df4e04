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


def require_new_specimens(data: LifeData, analysis: str) -> None:
    if data.has_entries:
        raise NoFitError(
            f"{analysis} needs every specimen to be watched from new, and some have entry ages."
        )


def count_below(values: Floats, counts: Floats, ages: Floats, *, inclusive: bool) -> Floats:
    """The total count of the values below each age, or also at it."""
    order = np.argsort(values)
    totals = np.concatenate([[0.0], np.cumsum(counts[order])])
    return totals[np.searchsorted(values[order], ages, side="right" if inclusive else "left")]


def at_risk(data: LifeData, ages: Floats) -> Floats:
    """At a tie failures come first, so a specimen suspended at an age is at risk there.

    One that enters at an age is at risk only after it.
    """
    values = np.concatenate([data.failures, data.suspensions, data.entries])
    counts = np.concatenate([data.failure_counts, data.suspension_counts, -data.entry_counts])
    remaining: Floats = counts.sum() - count_below(values, counts, ages, inclusive=False)
    return remaining


def unwatched(data: LifeData) -> tuple[float, float] | None:
    """The first stretch of ages, below the highest, at which no specimen was under observation."""
    if not data.has_entries:
        return None
    ends = np.concatenate([data.failures, data.suspensions, data.intervals[:, 1]])
    counts = np.concatenate([data.failure_counts, data.suspension_counts, data.interval_counts])
    ages = np.unique(data.entries)
    later = data.entry_counts.sum() - count_below(
        data.entries, data.entry_counts, ages, inclusive=False
    )
    gaps = ages[counts.sum() - count_below(ends, counts, ages, inclusive=False) == later]
    return (float(ends[ends < gaps[0]].max(initial=0)), float(gaps[0])) if len(gaps) else None


def failing(data: LifeData, ages: Floats) -> Floats:
    """Failures at each of `ages`, which rise and hold every failure age of `data`."""
    places = np.searchsorted(ages, data.failures)
    return np.bincount(places, data.failure_counts, len(ages)).astype(float)


def highest_age(data: LifeData) -> float:
    ages = np.concatenate([data.failures, data.suspensions, data.intervals[:, 1]])
    return float(ages.max(initial=0))


def exposure(data: LifeData) -> float:
    """The sum of all exactly known ages, less the entry ages: the total time on test."""
    ages = data.failures @ data.failure_counts + data.suspensions @ data.suspension_counts
    return float(ages - data.entries @ data.entry_counts)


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
