"""Life data with each specimen's stresses."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifemon.stats.counting import tally
from lifemon.stats.lifedata import Floats, LifeData


class Stresses(NamedTuple):
    """A row for each age of the `LifeData`, and a column for each stress.

    A stress is given as what the log of life is linear in, less its value at the use level.
    """

    failures: Floats
    suspensions: Floats
    intervals: Floats
    entries: Floats


class StressData(LifeData):
    __slots__ = ("stresses",)

    def __init__(self, data: LifeData, stresses: Stresses) -> None:
        for name in LifeData.__slots__:
            setattr(self, name, getattr(data, name))
        self.stresses = stresses


def stress_data(
    ages: Floats, last_ok: Floats, entries: Floats, counts: Floats, stresses: Floats
) -> StressData:
    """From a row for each specimen. `last_ok` is the age for an exact failure, and inf for none.

    Tallied and sorted, so that the order of the rows cannot change even a sum's last digit.
    """
    kinds = (
        (last_ok == ages, [ages]),
        (np.isinf(last_ok), [ages]),
        (last_ok < ages, [last_ok, ages]),
        (entries > 0, [entries]),
    )
    exact, survived, inspected, used = tallies = [
        tally(np.column_stack([*columns, stresses])[rows], counts[rows]) for rows, columns in kinds
    ]
    data = LifeData(
        exact[0][:, 0],
        survived[0][:, 0],
        intervals=inspected[0][:, :2],
        failure_counts=exact[1],
        suspension_counts=survived[1],
        interval_counts=inspected[1],
        entries=used[0][:, 0] if len(used[1]) else None,
        entry_counts=used[1],
    )
    return StressData(data, Stresses(*(rows[:, -stresses.shape[1] :] for rows, _ in tallies)))


def stresses_of(data: LifeData) -> Stresses:
    """Plain life data have no columns."""
    if isinstance(data, StressData):
        return data.stresses
    ages = data.failures, data.suspensions, data.intervals, data.entries
    return Stresses(*(np.empty((len(each), 0)) for each in ages))


def levels_of(data: LifeData) -> tuple[Floats, Floats]:
    """The distinct rows of stresses, and how many have failed at each."""
    failures, suspensions, intervals, _ = stresses_of(data)
    failed = [data.failure_counts, np.zeros(len(suspensions)), data.interval_counts]
    return tally(np.concatenate([failures, suspensions, intervals]), np.concatenate(failed))


def at_levels(data: LifeData, levels: Floats, *, plain: bool = False) -> StressData:
    """The specimens at any of these rows of stresses; if `plain`, as if they had none."""
    stresses = stresses_of(data)
    failed, survived, inspected, used = chosen = [_among(each, levels) for each in stresses]
    part = LifeData(
        data.failures[failed],
        data.suspensions[survived],
        intervals=data.intervals[inspected],
        failure_counts=data.failure_counts[failed],
        suspension_counts=data.suspension_counts[survived],
        interval_counts=data.interval_counts[inspected],
        entries=data.entries[used] if used.any() else None,
        entry_counts=data.entry_counts[used],
    )
    kept = Stresses(*(x[rows] for x, rows in zip(stresses, chosen, strict=True)))
    return StressData(part, stresses_of(part) if plain else kept)


def by_level(data: LifeData) -> Iterator[tuple[Floats, StressData]]:
    for level in levels_of(data)[0]:
        yield level, at_levels(data, level[None])


def _among(rows: Floats, levels: Floats) -> NDArray[np.bool_]:
    return np.asarray((rows[:, None] == levels).all(axis=2).any(axis=1))
