"""Rows that share an age are one cycle, which is judged only once it is whole."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from lifemon.stats.lifedata import Floats

SURE_OF_SINGLE_ROWS = 2  # after so many cycles of one row each, a row is taken as a whole cycle
SEVERAL_ROWS = -1


@dataclass(frozen=True, slots=True)
class OpenCycle:
    """The latest cycle, to which more rows may come."""

    number: float = 0.0  # its age; or, where half cycles are counted, that at its start
    age: float = 0.0
    rows: int = 0
    lowest: float | None = None
    highest: float | None = None
    taken: bool = False  # it has been judged already, as its one row
    rows_before: int = 0  # of the cycle before it
    earlier: int = 0  # how many cycles came before it
    single_rows: int = 0  # how many cycles have had one row, up to SURE_OF_SINGLE_ROWS

    @property
    def looks_whole(self) -> bool:
        return 0 < self.rows_before <= self.rows

    def interrupted(self) -> "OpenCycle":
        """Cut short, it would have a low peak, and pass for a failure."""
        several = self.single_rows == SEVERAL_ROWS
        return replace(self, lowest=None, highest=None) if several else self

    def as_whole(self) -> "WholeCycles":
        values = (self.age, self.lowest, self.highest)
        ages, lowest, highest = (np.array([each], float)[: not self.taken] for each in values)
        return WholeCycles(ages, lowest, highest, np.zeros(len(ages), np.intp))


@dataclass(frozen=True, slots=True)
class WholeCycles:
    ages: Floats
    lowest: Floats  # NaN where it had no measurement
    highest: Floats
    shown_by: NDArray[np.intp]  # the row that showed it to be whole

    def take(self, which: NDArray[np.bool_]) -> "WholeCycles":
        if which.all():
            return self
        return WholeCycles(*(getattr(self, name)[which] for name in self.__slots__))


def whole_cycles(
    before: OpenCycle, numbers: Floats, ages: Floats, values: Floats
) -> tuple[WholeCycles, OpenCycle]:
    """The cycles that these rows complete. The answer does not depend on how rows are batched."""
    if before.taken and numbers[0] > before.number and (numbers[1:] > numbers[:-1]).all():
        return _one_row_each(before, numbers, ages, values)
    # The open cycle goes first, as one more row.
    numbers, ages = np.append(before.number, numbers), np.append(before.age, ages)
    starts = np.flatnonzero(np.diff(numbers, prepend=-np.inf))
    ends = np.append(starts[1:], len(numbers))
    rows = ends - starts
    rows[0] += before.rows - 1
    lows, highs = (np.append(_nan(each), values) for each in (before.lowest, before.highest))
    lowest, highest = np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)

    started = numbers[starts] > 0  # cycle 0 is the rig setting up
    several = np.maximum.accumulate((rows > 1) & started) | (before.single_rows == SEVERAL_ROWS)
    singles = np.minimum(before.single_rows + np.cumsum(started) - started, SURE_OF_SINGLE_ROWS)
    # After a break no other row will follow, so where cycles have one row, it is whole at once.
    at_once = (singles == SURE_OF_SINGLE_ROWS) & ~np.append(False, several[:-1]) & started
    at_once[0] = False
    taken = at_once & (rows == 1)
    taken[0] = before.taken and rows[0] == 1
    closed = ~taken & (started | (rows == 1))
    closed[-1] = False

    first, last = starts[at_once], ends[closed]
    shown_by = np.append(last, first) - 1
    order = np.argsort(shown_by, kind="stable")
    whole = WholeCycles(
        np.append(ages[last - 1], ages[first])[order],
        np.append(lowest[closed], lows[first])[order],
        np.append(highest[closed], highs[first])[order],
        shown_by[order],
    )
    return whole, OpenCycle(
        float(numbers[-1]),
        float(ages[-1]),
        int(rows[-1]),
        _none(lowest[-1]),
        _none(highest[-1]),
        bool(taken[-1]),
        int(rows[-2]) if len(rows) > 1 else before.rows_before,
        before.earlier + len(rows) - 1,
        SEVERAL_ROWS if several[-1] else int(singles[-1]),
    )


def _one_row_each(
    before: OpenCycle, numbers: Floats, ages: Floats, values: Floats
) -> tuple[WholeCycles, OpenCycle]:
    """The usual case, at a fraction of the cost."""
    last, earlier = _none(values[-1]), before.earlier + len(ages)
    cycle = OpenCycle(
        float(numbers[-1]), float(ages[-1]), 1, last, last, True, 1, earlier, SURE_OF_SINGLE_ROWS
    )
    return WholeCycles(ages, values, values, np.arange(len(ages))), cycle


def _nan(value: float | None) -> float:
    return np.nan if value is None else value


def _none(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
