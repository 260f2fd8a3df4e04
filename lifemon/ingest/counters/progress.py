"""How far one specimen has come, by the rows of its counter file so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Annotated

from pydantic import Field

from lifemon.ingest.counters.measurements import Measurements
from lifemon.ingest.counters.threshold import Cycles, Threshold
from lifemon.ingest.errors import RowError
from lifemon.ingest.grids.grid import Grid
from lifemon.ingest.source import Source
from lifemon.records.observation import State
from lifemon.records.problem import FileProblem

_MOST_PROBLEMS = 20
_NEVER_JUDGED = (
    "The specimen reached `run_out`, but `fails_when` never had a measurement to judge. "
    "Check its `column` and `where`."
)


@dataclass(frozen=True, slots=True)
class CounterProgress:
    state: State = State.RUNNING
    age: float | None = None  # the highest so far
    latest: float = 0.0  # the last, which is less only after the age has fallen back
    time: datetime | None = None
    line: int | None = None
    cycles: Cycles = field(default_factory=Cycles)
    problems: Annotated[tuple[FileProblem, ...], Field(alias="flaws")] = ()

    def with_problems(self, problems: Iterable[FileProblem]) -> "CounterProgress":
        every = sorted(
            [*self.problems, *problems], key=lambda problem: problem.line or float("inf")
        )
        return replace(self, problems=tuple(every[:_MOST_PROBLEMS]))


def advance(
    progress: CounterProgress,
    grid: Grid,
    columns: Measurements,
    source: Source,
    *,
    cut: bool = False,
) -> CounterProgress:
    """Take the rows of `grid`. If they may be `cut` short, their last cell is not judged."""
    if progress.state.ended:
        return progress
    threshold = Threshold(source.fails_when, progress.cycles) if source.fails_when else None
    state, highest, latest = progress.state, progress.age, progress.latest
    problems, last = list(grid.problems), None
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
            if len(problems) < len(grid.problems) + _MOST_PROBLEMS:
                problems.append(FileProblem(line, str(error)))
    line, time = (last[0], columns.time(last[1])) if last else (progress.line, progress.time)
    cycles = threshold.cycles if threshold else progress.cycles
    if threshold and state is State.SUSPENDED and not cycles.first_peaks:
        problems.append(FileProblem(line, _NEVER_JUDGED))
    advanced = CounterProgress(state, highest, latest, time, line, cycles, progress.problems)
    return advanced if cut else advanced.with_problems(problems)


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
