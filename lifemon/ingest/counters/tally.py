"""How far one specimen has come, by the rows of its counter file so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime

from lifemon.assess.observation import Flaw, State
from lifemon.ingest.counters.measurements import Measurements
from lifemon.ingest.counters.threshold import Cycles, Threshold
from lifemon.ingest.errors import RowError
from lifemon.ingest.grids.grid import Grid
from lifemon.ingest.source import Source

_MOST_FLAWS = 20
_NEVER_JUDGED = (
    "The specimen reached `run_out`, but `fails_when` never had a measurement to judge. "
    "Check its `column` and `where`."
)


@dataclass(frozen=True, slots=True)
class Tally:
    state: State = State.RUNNING
    age: float | None = None  # the highest so far
    latest: float = 0.0  # the last, which is less only after the age has fallen back
    time: datetime | None = None
    line: int | None = None
    cycles: Cycles = field(default_factory=Cycles)
    flaws: tuple[Flaw, ...] = ()

    def with_flaws(self, flaws: Iterable[Flaw]) -> "Tally":
        every = sorted([*self.flaws, *flaws], key=lambda flaw: flaw.line or float("inf"))
        return replace(self, flaws=tuple(every[:_MOST_FLAWS]))


def advance(
    tally: Tally, grid: Grid, columns: Measurements, source: Source, *, cut: bool = False
) -> Tally:
    """Take the rows of `grid`. If they may be `cut` short, their last cell is not judged."""
    if tally.state.ended:
        return tally
    threshold = Threshold(source.fails_when, tally.cycles) if source.fails_when else None
    state, highest, latest = tally.state, tally.age, tally.latest
    flaws, last = list(grid.flaws), None
    for line, cells in columns.rows(grid):
        try:
            age = columns.age(cells)
            if age is None:
                continue
            before, latest = latest, age
            if age < before:
                raise RowError(_fallen_back(before, age))
            if highest is not None and age < highest:
                continue
            highest, last = age, (line, cells)
            if ending := _ending(age, columns, cells[:-1] if cut else cells, threshold, source):
                state, highest = ending
                break
        except RowError as error:
            if len(flaws) < len(grid.flaws) + _MOST_FLAWS:
                flaws.append(Flaw(line, str(error)))
    line, time = (last[0], columns.time(last[1])) if last else (tally.line, tally.time)
    cycles = threshold.cycles if threshold else tally.cycles
    if threshold and state is State.SUSPENDED and not cycles.first_peaks:
        flaws.append(Flaw(line, _NEVER_JUDGED))
    advanced = Tally(state, highest, latest, time, line, cycles, tally.flaws)
    return advanced if cut else advanced.with_flaws(flaws)


def _ending(
    age: float, columns: Measurements, cells: list[str], threshold: Threshold | None, source: Source
) -> tuple[State, float] | None:
    run_out = source.run_out or float("inf")
    if threshold:
        failed_at = threshold.failure_age(age, columns.value(cells))
        if failed_at is not None and failed_at <= run_out:
            return State.FAILED, failed_at
    return (State.SUSPENDED, run_out) if age >= run_out else None


def _fallen_back(before: float, age: float) -> str:
    return (
        f"The age falls back from {before:.12g} to {age:.12g}, as if the counter was reset. The "
        "highest age is kept. If that is too low, record the true age with `lifemon record`; if "
        "this column restarts with each step, name a running total in `columns.age`."
    )
