"""How far one specimen has got, by the rows so far."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, tzinfo

import numpy as np

from lifemon.ingest.counters.column_reader import CountKind, Readings
from lifemon.ingest.counters.cycles import SURE_OF_SINGLE_ROWS, OpenCycle, whole_cycles
from lifemon.ingest.counters.owners import Owner, changed_level
from lifemon.ingest.counters.threshold import Judgement, judge
from lifemon.ingest.source import Source
from lifemon.problems.kinds.counters import AgeFallsBack, TimeFallsBack
from lifemon.problems.problem import FileProblem
from lifemon.records.observation import Observation, State

MOST_PROBLEMS = 20
_LEAST_SPAN = timedelta(hours=1)  # that shows a pace

LineAndTime = Callable[[int], tuple[int | None, datetime | None]]  # a row's line and time


@dataclass(frozen=True, slots=True)
class SpecimenProgress:
    owner: Owner
    state: State = State.RUNNING
    age: float | None = None  # the highest so far
    count: float = 0.0  # the latest, as the rig gave it
    offset: float = 0.0  # a count plus this is the age
    run_start: float = 0.0  # the first count since it last started again
    # Of the latest reading, or the one that showed the ending:
    line: int | None = None
    time: datetime | None = None
    first: tuple[float, datetime] | None = None  # the first reading that had a time
    cycle: OpenCycle = field(default_factory=OpenCycle)
    judgement: Judgement = field(default_factory=Judgement)
    # About the present file:
    start: float | None = None  # its first count
    inherited_ending: bool = False  # an earlier file gave the ending
    before: "SpecimenProgress | None" = None  # by the rows that it has overwritten

    def handed_on(self) -> "SpecimenProgress":
        """As the specimen's next file finds it."""
        return replace(self, start=None, inherited_ending=self.state.ended, before=None)

    def is_restart(self, count: float) -> bool:
        """Whether its next file counts anew, which after just one cycle need be no fall."""
        return count < self.count or 0 < count <= self.run_start

    def observation(self, source: Source) -> Observation | None:
        if self.age is None or self.inherited_ending:
            return None
        good, beyond = self.judgement.good, self.judgement.beyond
        # While cycles are beyond the limit, it is not known to have outlived the first of them.
        age, last_ok = beyond[0] if beyond else self.age, None
        if self.state is State.SUSPENDED:
            age = source.run_out or age
        elif self.state is State.FAILED and source.fails_when and source.fails_when.between:
            last_ok = good[0] if good and good[0] < age else 0.0
        name, group, stress = self.owner.name, self.owner.group, self.owner.stress
        return Observation(
            name, self.state, age, 1, None, group, last_ok, self.time, self.line, stress=stress
        )

    def age_per_day(self) -> float | None:
        if not (self.first and self.time and self.age) or self.time - self.first[1] < _LEAST_SPAN:
            return None
        return (self.age - self.first[0]) / (
            (self.time - self.first[1]) / timedelta(days=1)
        ) or None


@dataclass(frozen=True, slots=True)
class ProgressReader:
    """Takes each specimen's readings of one block."""

    source: Source
    clock: CountKind
    zone: tzinfo
    place: LineAndTime
    cut: bool = False  # the last count may lack digits

    def advance(
        self, progress: SpecimenProgress, new: Readings
    ) -> tuple[SpecimenProgress, list[FileProblem]]:
        if progress.state is State.SUSPENDED and progress.start is None and len(new.rows):
            progress = replace(progress, start=float(new.counts[0]))
        if progress.state is State.SUSPENDED or not len(new.rows):
            return progress, [] if progress.state.ended else list(new.problems)
        running, problems = not progress.state.ended, list(new.problems)
        progress = self._with_stress(progress, new, problems)
        if progress.age is None:
            progress = self._begun(progress, new)
        restarts = list(self._restarts(progress, new, problems))
        if progress.start is None:
            progress = replace(progress, start=float(new.counts[0]))
        for start, end in zip([0, *restarts], [*restarts, len(new.rows)], strict=True):
            if end > start and progress.state is not State.SUSPENDED:
                if start in restarts:
                    progress = _restarted(progress, float(new.counts[start]))
                progress = self._run(progress, new, slice(start, end))
        if progress.state.ended:  # what the rig writes after that does not matter
            last = progress.line or 0
            problems = [each for each in problems if running and (each.line or 0) <= last]
        return progress, problems

    def _begun(self, progress: SpecimenProgress, new: Readings) -> SpecimenProgress:
        first = float(new.counts[0])
        single_rows = SURE_OF_SINGLE_ROWS * self.clock.instant
        offset = -first if self.clock.seconds else 0.0
        time = self.place(int(new.rows[0]))[1]
        return replace(
            progress,
            count=first,
            offset=offset,
            run_start=first,
            first=(first + offset, time) if time else None,
            cycle=OpenCycle(single_rows=single_rows),
        )

    def _with_stress(
        self, progress: SpecimenProgress, new: Readings, problems: list[FileProblem]
    ) -> SpecimenProgress:
        if new.owner.stress == progress.owner.stress:
            return progress
        levels = {level.name: level for level in progress.owner.stress}
        for level in new.owner.stress:
            if not (first := levels.setdefault(level.name, level)).equals(level):
                line = self.place(int(new.rows[0]))[0]
                problems.append(changed_level(new.owner.name, first, line))
        return replace(
            progress, owner=replace(progress.owner, stress=tuple(sorted(levels.values())))
        )

    def _restarts(
        self, progress: SpecimenProgress, new: Readings, problems: list[FileProblem]
    ) -> Iterator[int]:
        """Where the count starts again. Any other fall is added to `problems`."""
        earlier = np.append(progress.count, new.counts[:-1])
        falls = new.counts < earlier
        allowed = self.source.restarts and not self.cut and not self.clock.seconds
        if progress.start is None and progress.age is not None:
            # The scan asks about a file that does not go on from the one before.
            falls[0] = allowed and progress.is_restart(float(new.counts[0]))
        run_start = progress.run_start
        for index in np.flatnonzero(falls).tolist():
            before, count = float(earlier[index]), float(new.counts[index])
            # A small fall is a rig that went back to its last saved cycle.
            if allowed and (2 * count <= before or count <= run_start):
                run_start = count
                yield index
            elif len(problems) < MOST_PROBLEMS and not self._is_end_of_summer_time(before, count):
                line = self.place(int(new.rows[index]))[0]
                problems.append(self._fallen_back(before, count, line, new.owner.name))

    def _is_end_of_summer_time(self, before: float, count: float) -> bool:
        if not self.clock.seconds or before - count > 3600:
            return False
        local = datetime.fromtimestamp(count, self.zone)
        return local.utcoffset() != local.replace(fold=1).utcoffset()

    def _fallen_back(self, before: float, count: float, line: int | None, name: str) -> FileProblem:
        if self.clock.seconds:
            times = (datetime.fromtimestamp(each, self.zone) for each in (before, count))
            return FileProblem(line, TimeFallsBack(*times), name)
        may_restart = self.source.restarts is None and bool(2 * count <= before)
        return FileProblem(line, AgeFallsBack(name, float(before), float(count), may_restart), name)

    def _run(self, progress: SpecimenProgress, new: Readings, part: slice) -> SpecimenProgress:
        """Take rows among which the count does not start again."""
        rows, counts, values = new.rows[part], new.counts[part], new.values[part]
        progress = replace(progress, count=float(counts[-1]))
        ages = (counts + progress.offset) / (self.clock.seconds or 1)
        kept = ages >= np.maximum.accumulate(np.append(progress.age or 0, ages))[:-1]
        if progress.offset > 0:
            kept &= counts > 0  # the rig is setting up again
        run_out, running = self.source.run_out or np.inf, not progress.state.ended
        if running and len(over := np.flatnonzero(ages >= run_out)):
            kept[over[0] + 1 :] = False
        rows, counts, ages, values = rows[kept], counts[kept], ages[kept], values[kept]
        if not len(rows):
            return progress
        progress, shown_by = replace(progress, age=float(ages[-1])), None
        if rule := self.source.fails_when:
            numbers = np.floor(counts) + progress.offset if self.clock.halves else ages
            whole, cycle = whole_cycles(progress.cycle, numbers, ages, values)
            judgement, shown_by = judge(rule, progress.judgement, whole)
            progress = replace(progress, cycle=cycle, judgement=judgement)
        if not running:
            return progress
        state, beyond = State.RUNNING, progress.judgement.beyond
        # A reading after the run-out cannot show that the failure came before it.
        if shown_by is not None and beyond and beyond[0] <= run_out:
            state = State.FAILED
        elif ages[-1] >= run_out:
            state, shown_by = State.SUSPENDED, None
        line, time = self.place(int(rows[-1 if shown_by is None else shown_by]))
        return replace(progress, state=state, line=line, time=time)


def _restarted(progress: SpecimenProgress, count: float) -> SpecimenProgress:
    age, judgement = progress.age or 0.0, progress.judgement
    if progress.cycle.taken or progress.cycle.interrupted() != progress.cycle:
        judgement = replace(judgement, total=(age, judgement.total[1]))
    return replace(
        progress,
        offset=age,
        run_start=count,
        cycle=progress.cycle.interrupted(),
        judgement=judgement,
    )
