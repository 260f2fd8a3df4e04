"""`fails_when`: a limit on a measurement, judged on whole cycles only."""

from dataclasses import dataclass
from statistics import median

from lifemon.ingest.source import FailsWhen


@dataclass(frozen=True, slots=True)
class Cycles:
    """What must be remembered of the rows so far. Rows that share an age are one cycle."""

    age: float = 0.0  # of the cycle in progress
    rows: int = 0
    lowest: float | None = None
    highest: float | None = None
    first_peaks: tuple[float, ...] = ()
    single_row_cycles: int = 0  # how many there were, up to 2; -1 once a cycle had several rows


class Threshold:
    """Takes readings in order, and says when a cycle has crossed the limit."""

    def __init__(self, rule: FailsWhen, cycles: Cycles) -> None:
        self._rule = rule
        self._resume(cycles)

    def _resume(self, cycles: Cycles) -> None:
        self._age, self._rows = cycles.age, cycles.rows
        self._lowest, self._highest = cycles.lowest, cycles.highest
        self._peaks, self._singles = cycles.first_peaks, cycles.single_row_cycles

    @property
    def cycles(self) -> Cycles:
        return Cycles(
            self._age, self._rows, self._lowest, self._highest, self._peaks, self._singles
        )

    def failure_age(self, age: float, value: float | None) -> float | None:
        """Take one row. The answer is the age of a cycle that it shows to have failed."""
        if age < self._age:  # a file that starts over
            self._resume(Cycles())
        if age != self._age:
            if self._crossed():
                return self._age
            self._close_cycle()
            self._age = age
        self._rows += 1
        if self._rows > 1 and age:
            self._singles = -1
        if value is not None and age:  # cycle 0 is the rig setting up
            self._lowest = value if self._lowest is None else min(self._lowest, value)
            self._highest = value if self._highest is None else max(self._highest, value)
        # Where each cycle is one row, it is whole at once: after a break, no other will follow.
        return age if self._singles == 2 and self._crossed() else None

    def _close_cycle(self) -> None:
        if self._lowest is not None and self._highest is not None:
            peak = max(abs(self._lowest), abs(self._highest))
            if peak and len(self._peaks) < self._rule.first:
                self._peaks += (peak,)
        if self._age and 0 <= self._singles < 2:
            self._singles += 1
        self._rows, self._lowest, self._highest = 0, None, None

    def _crossed(self) -> bool:
        """A cycle counts by its peak, since a capacity or a load climbs from zero in each."""
        lowest, highest = self._lowest, self._highest
        if lowest is None or highest is None:
            return False
        for limit, sign in ((self._rule.below, -1), (self._rule.above, 1)):
            if isinstance(limit, str) and len(self._peaks) == self._rule.first:
                peak = max(abs(lowest), abs(highest))
                excess = 100 * peak - float(limit[:-1]) * median(self._peaks)
            elif isinstance(limit, float):
                excess = (highest if limit >= 0 else lowest) - limit
            else:
                continue
            if sign * excess > 0:
                return True
        return False
