"""The actuarial life table."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifemon.errors import InputError
from lifemon.stats.counting import count_below, highest_age, require_new_specimens
from lifemon.stats.lifedata import Floats, LifeData
from lifemon.stats.nonparametric.rows import LifeTableRow

_MOST_ROWS = 40


def life_table(
    data: LifeData, ends: ArrayLike | None = None, *, running: LifeData | None = None
) -> tuple[LifeTableRow, ...]:
    """One row for each interval, the first starting at zero.

    Without `ends`, the intervals end at the inspections, or else at round ages. The suspensions of
    `data` count as lost; those of `running` are further specimens, and count as withdrawn.
    """
    running = running or LifeData()
    for each in (data, running):
        require_new_specimens(each, "An actuarial table")
    highest = max(highest_age(data), highest_age(running))
    chosen = _natural_ends(data, highest) if ends is None else _checked(ends, data)
    edges = np.concatenate([[0.0], chosen])

    def up_to(ages: Floats, counts: Floats, *, inclusive: bool = True) -> Floats:
        return count_below(ages, counts, edges, inclusive=inclusive)

    def inside(of: LifeData) -> Floats:
        before_end = up_to(of.suspensions, of.suspension_counts, inclusive=False)
        return before_end[1:] - up_to(of.suspensions, of.suspension_counts)[:-1]

    failed = up_to(data.failures, data.failure_counts)
    failed += up_to(data.intervals[:, 1], data.interval_counts)
    censored = sum(up_to(each.suspensions, each.suspension_counts) for each in (data, running))
    remaining = data.specimens + running.specimens - failed - censored
    failures, lost, withdrawn = np.diff(failed), inside(data), inside(running)
    at_end = np.diff(censored) - lost - withdrawn

    rows, reliability = [], 1.0
    for index in range(np.count_nonzero(remaining[:-1])):
        start, end = edges[index : index + 2].tolist()
        entering, failing, left = int(remaining[index]), int(failures[index]), int(at_end[index])
        gone = int(lost[index]), int(withdrawn[index])
        reliability *= 1 - failing / (entering - sum(gone) / 2)
        survived = int(remaining[index + 1]) + left
        followed = survived + int(failed[index + 1])
        reduced = survived / followed if followed else None
        hazard = failing / entering / (end - start)
        rows.append(
            LifeTableRow(start, end, entering, failing, *gone, reliability, reduced, hazard, left)
        )
    return tuple(rows)


def round_ages(highest: float, about: int) -> Floats:
    """Evenly spaced round ages up to `highest`: `about` of them, or as few as half that."""
    exponent = math.floor(math.log10(highest / about))
    step = next(s for s in (1, 2, 2.5, 5, 10, 20) if s * 10.0**exponent * about >= highest)
    # Read from decimal text, 0.3 equals the 0.3 in the data; 3 * 0.1 would not.
    ages = np.array([float(f"{step * index}e{exponent}") for index in range(1, about + 1)])
    return ages[ages <= highest]


def _natural_ends(data: LifeData, highest: float) -> Floats:
    if not highest:
        return np.array([])
    if data.interval_counts.sum() > data.failure_counts.sum():
        ends = np.unique(data.intervals[data.intervals > 0])
    else:
        ends = round_ages(highest, min(16, max(4, round(2 * math.sqrt(data.failed)))))
        # A sliver at the end would show a wild hazard.
        ends = ends[ends <= highest - ends[0] / 2]
    ends = ends[(ends < highest) & ~_splits_an_interval(ends, data)]
    stride = len(ends) // _MOST_ROWS + 1
    return np.append(ends[stride - 1 :: stride], highest)


def _splits_an_interval(ages: Floats, data: LifeData) -> NDArray[np.bool_]:
    last_ok, found = data.intervals.T
    opened = count_below(last_ok, data.interval_counts, ages, inclusive=False)
    return opened > count_below(found, data.interval_counts, ages, inclusive=True)


def _checked(ends: ArrayLike, data: LifeData) -> Floats:
    ages = np.asarray(ends, dtype=float)
    if ages.ndim != 1 or not (np.isfinite(ages).all() and (np.diff(ages, prepend=0) > 0).all()):
        raise InputError("ends must be a list of rising ages above zero.")
    if len(split := ages[_splits_an_interval(ages, data)]):
        raise InputError(
            f"No row can end at {split[0]:g}: a failure may have come before or after that age. "
            "Choose ages at which the specimens were inspected."
        )
    return ages
