"""Whether the ages can be trusted. On a shared clock, one row sets the age of every survivor."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from lifemon.assess.specimens.reported_ages import EPOCH, MICROSECOND, NO_SPECIMEN, ReportedAges
from lifemon.assess.specimens.roster import Roster
from lifemon.assess.specimens.table import STATE_CODES
from lifemon.assess.stopping.pace import rig_pace, row_times
from lifemon.assess.stopping.rules.rule import RuleMet
from lifemon.lexicon.age_units import parse_unit
from lifemon.problems.facts import Age
from lifemon.problems.kinds.stops import AheadOfCalendar, ClockLeap
from lifemon.problems.note import LesserProblem, Note
from lifemon.problems.notes.specimens import LeapOfAFew
from lifemon.problems.problem import Problem
from lifemon.records.ledger import Rank
from lifemon.records.observation import State
from lifemon.records.setup import Setup

# By what factor one row moves the clock: too little to be a slip; worth a note; a problem.
SMALL_STEP, NOTABLE, IMPLAUSIBLE = 1.1, 2, 5
HUGE, FEW_ROWS = 10, 3  # a leap that keeps its note until more rows than these lie beyond it
_LEEWAY = 1.25  # on the rig's pace
_USUAL_STEP = 1.5  # times the longest step so far
_DAY = 86_400e6  # in microseconds, as the times of rows are
_MOST_SHOWN = 3


@dataclass(frozen=True, slots=True)
class _Leap:
    """The highest age, where one row alone vouches for it."""

    clock: float
    start: float  # where the clock stood when the row came
    others: float  # the highest age of any other row
    earlier: int  # how many other ages there are
    in_pace: bool  # enough time has passed for it
    rows: ReportedAges  # the row, in each file that has it

    def holds(self, met: RuleMet | None) -> bool:
        """Whether the stop depends on the row's age. A fail or a count of failures does not."""
        if met is None or met.outcome == "fail":
            return False
        needed, large = met.age > self.others, self.clock > NOTABLE * self.others
        if self.in_pace and self.clock <= IMPLAUSIBLE * self.others:  # a rig may have stood still
            return False
        if met.rule in ("age", "requirement"):
            return needed or large
        return met.by_model and needed and large

    def exceeds(self, factor: float) -> bool:
        large = self.clock > factor * self.start > 0 and self.clock > NOTABLE * self.others
        return large and not self.in_pace

    def is_suspect_in_a_finished_table(self) -> bool:
        """There one last reading is the usual way to give the survivors' age."""
        failed = bool(self.rows.state[-1] == STATE_CODES[State.FAILED])
        return self.clock > NOTABLE * self.others if failed else self.exceeds(IMPLAUSIBLE)

    def problem(self, roster: Roster, *, holds_a_stop: bool = False) -> Problem:
        file, line = self.rows.file[-1], int(self.rows.line[-1]) or None
        # A person's record has no file and line to find it by.
        names = roster.reported.name[roster.reported.id == self.rows.specimen[-1]]
        record_of = str(names[0]) if len(names) and not file else None
        facts = ClockLeap(self.start, self.clock, record_of, holds_a_stop)
        return Problem.of(facts, file, line, since=int(self.rows.entry.min()))


def check_clock(
    roster: Roster, setup: Setup, met: RuleMet | None, now: datetime | None
) -> tuple[list[Problem], list[Note]]:
    """Problems and notes. `met` is a stop that has yet to be announced."""
    watched = now is not None
    problems, notes = list(_ahead_of_the_calendar(roster, setup)), list[Note]()
    if not watched:
        problems, notes = [], [LesserProblem(each.place, each.facts) for each in problems]
    leap = _unconfirmed_leap(roster, setup, now)
    if leap is None:
        return problems, [*notes, *_leap_of_a_few(roster, setup)]
    problem = leap.problem(roster)
    if leap.holds(met) and (watched or leap.is_suspect_in_a_finished_table()):
        problems.append(leap.problem(roster, holds_a_stop=True))
    # The first two failures of a sound test are often far apart.
    elif leap.exceeds(IMPLAUSIBLE) and leap.earlier > 1 and watched:
        problems.append(problem)
    elif leap.exceeds(NOTABLE) and problem.id not in roster.dismissed:
        notes.append(LesserProblem(problem.place, problem.facts))
    return problems, notes


def _unconfirmed_leap(roster: Roster, setup: Setup, now: datetime | None) -> _Leap | None:
    ages, clock = roster.ages, roster.age
    if setup.clock != "shared" or not clock or not roster.specimens.total(State.RUNNING):
        return None
    lower = ages.age < clock
    others = float(ages.age[lower].max(initial=0))
    if clock <= SMALL_STEP * others:
        return None
    top, rest = ages.take((ages.age == clock) & ~ages.replaced), ages.take(lower)
    # A specimen does not confirm itself, unless a person has looked.
    readings = np.where(top.specimen == NO_SPECIMEN, np.nan_to_num(top.time), 0)
    witnesses = set(zip(top.specimen, readings, top.rank == Rank.PERSON, strict=True))
    if len(witnesses) != 1 or (top.rank == Rank.COUNTER).any():  # which skips ages by design
        return None
    steps = np.diff(np.unique(rest.age), prepend=0)
    if (top.state == STATE_CODES[State.RUNNING]).all():
        as_planned = clock == setup.stop.age and clock <= NOTABLE * others
        if as_planned or clock - others <= _USUAL_STEP * steps.max(initial=0):
            return None
    in_the_future = now and np.nan_to_num(top.time).max() > (now - EPOCH) // MICROSECOND + _DAY
    in_pace = bool(others and not in_the_future) and _keeps_pace(
        replace(roster, ages=rest), top, setup
    )
    # Rows that came later, with lower ages, do not make the leap any smaller.
    arrived = max(top.batch.min(), rest.batch.min()) if others else 0
    start = float(rest.age[rest.batch <= arrived].max(initial=0))
    return _Leap(clock, start, others, len(steps), in_pace, top)


def _leap_of_a_few(roster: Roster, setup: Setup) -> Iterator[Note]:
    """A value copied down, or typed in another unit, confirms itself."""
    ages = roster.ages
    if setup.clock != "shared" or not roster.specimens.total(State.RUNNING):
        return
    typed = ages.age[(ages.age > 0) & ~ages.replaced & (ages.rank != Rank.COUNTER)]
    highest = np.sort(typed)[-FEW_ROWS - 1 :]
    for index in np.flatnonzero(highest[1:-1] > HUGE * highest[:-2]).tolist():
        low, high = highest[index : index + 2].tolist()
        yield LeapOfAFew(low, high, len(highest) - index - 1)


def _per_day(setup: Setup) -> float | None:
    """None for a unit longer than a day, in which a rounded age would outrun the calendar."""
    unit = parse_unit(setup.unit or "")
    return 86_400 / unit.size if unit and unit.kind == "time" and unit.size <= 86_400 else None


def _keeps_pace(before: Roster, top: ReportedAges, setup: Setup) -> bool:
    """Whether enough time passed for the rig to reach the age."""
    ages = before.ages.joined(top)
    times = row_times(ages, np.zeros_like(ages.specimen))
    earlier = np.where(np.isnan(times), np.nan, ages.age)[: len(before.ages.age)]
    if np.isnan(earlier).all() or np.isnan(times[-1]):
        return False
    pace, last = rig_pace(before, setup), int(np.nanargmax(earlier))
    per_day = pace.age_per_day if pace else _per_day(setup) or 0
    return bool(top.age[-1] - earlier[last] <= _LEEWAY * per_day * (times[-1] - times[last]) / _DAY)


def _ahead_of_the_calendar(roster: Roster, setup: Setup) -> Iterator[Problem]:
    """Rows whose age has grown by more than the time that has passed, by their own timestamps."""
    per_day = _per_day(setup)
    ages = roster.ages
    dated = ~np.isnan(ages.time + ages.age) & (ages.rank != Rank.COUNTER)
    if per_day is None or not dated.any():
        return
    ages = ages.take(dated)
    clocks = ages.specimen * (setup.clock == "own")
    order = np.lexsort([ages.age, ages.time, clocks])
    ages, first = ages.take(order), np.diff(clocks[order], prepend=-1) != 0
    days = ages.age / per_day
    lead = days - ages.time / _DAY  # the same for every row while the rig never pauses
    lead += np.cumsum(first) * (np.ptp(lead) + 1)  # so that each clock is compared only with itself
    excess = lead - np.append(np.inf, np.maximum.accumulate(lead)[:-1])
    ahead = np.flatnonzero(~first & ~ages.replaced & (excess > 1 + 0.05 * days))
    if len(ahead) > _MOST_SHOWN and 2 * len(ahead) > (~first).sum():
        return  # the ages are not those of a wall clock, or the dates are not those of the events
    for row in ahead[:_MOST_SHOWN].tolist():
        age, most = float(ages.age[row]), (days[row] - excess[row]) * per_day
        facts = AheadOfCalendar(Age(age, setup.unit), float(ages.time[row]), float(most))
        yield Problem.of(facts, ages.file[row], int(ages.line[row]) or None)
