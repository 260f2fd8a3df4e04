"""The outlook as dates, where timestamps show how fast the rig runs."""

from dataclasses import astuple, dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from lifemon.assess.specimens.reported_ages import EPOCH, MICROSECOND, ReportedAges
from lifemon.assess.specimens.roster import Roster
from lifemon.assess.specimens.table import Integers
from lifemon.assess.stopping.steps import NOW
from lifemon.assess.stopping.timeline import Timeline
from lifemon.records.estimates import Calendar, DateEstimate, Outlook
from lifemon.records.requirement import RequirementStatus
from lifemon.records.setup import Setup
from lifemon.stats.estimate import Estimate
from lifemon.stats.lifedata import Floats

_DAY = timedelta(days=1)
_CENTURY = 36_525  # days
# Rows that arrive closer together than this are a backlog being copied in, not a rig's pace.
_LEAST_SPAN = timedelta(hours=1)


@dataclass(frozen=True, slots=True)
class Pace:
    age_per_day: float
    latest: datetime  # when an age last rose


@dataclass(frozen=True, slots=True)
class _Runs:
    """For each clock: its first time and age, and when it first showed its highest age."""

    start: Floats
    start_age: Floats
    end: Floats
    end_age: Floats

    def pace(self) -> Pace | None:
        long = self.end - self.start >= _LEAST_SPAN // MICROSECOND
        if not long.any():
            return None
        days = (self.end - self.start)[long] / (_DAY // MICROSECOND)
        per_day = np.median((self.end_age - self.start_age)[long] / days)
        return Pace(float(per_day), EPOCH + int(self.end[long].max()) * MICROSECOND)


def rig_pace(roster: Roster, setup: Setup) -> Pace | None:
    ages = roster.ages.take(~roster.ages.replaced)
    if setup.clock == "shared":
        one_clock = np.zeros_like(ages.specimen)
        times = np.where(ages.age <= (roster.age or 0), row_times(ages, one_clock), np.nan)
        return _runs(one_clock, times, ages.age).pace()
    runs = _runs(ages.specimen, row_times(ages, ages.specimen), ages.age)
    if (pace := runs.pace()) or setup.stations != 1:
        return pace
    # Specimens that run in turn add up to one long run.
    order = np.lexsort([runs.end_age, runs.end])
    return _runs(np.zeros_like(order), runs.end[order], np.cumsum(runs.end_age[order])).pace()


def with_calendar(outlook: Outlook | None, pace: Pace | None) -> Outlook | None:
    if outlook is None or pace is None:
        return outlook

    def days(further: Estimate) -> list[float | None]:
        spans = [None if age is None else age / pace.age_per_day for age in astuple(further)]
        return [span if span is not None and span < _CENTURY else None for span in spans]

    def dates(further: Estimate) -> DateEstimate:
        times = [None if span is None else pace.latest + span * _DAY for span in days(further)]
        return DateEstimate(*(time.date().isoformat() if time else None for time in times))

    calendar = Calendar(
        age_per_day=pace.age_per_day,
        next_failure=dates(outlook.until_next_failure),
        end=dates(outlook.until_end),
        days_saved=Estimate(*days(outlook.until_end)),
    )
    return replace(outlook, calendar=calendar)


def with_date(
    standing: RequirementStatus | None, timeline: Timeline, pace: Pace | None
) -> RequirementStatus | None:
    if standing is None or standing.passes_at is None or pace is None:
        return standing
    days = _rig_time_to(standing.passes_at, timeline) / pace.age_per_day
    if days >= _CENTURY:
        return standing
    return replace(standing, passes_on=(pace.latest + days * _DAY).date().isoformat())


def _rig_time_to(age: float, timeline: Timeline) -> float:
    """Until every specimen that is left has reached `age`, and has then made room for the next."""
    if timeline.shared:
        return max(age - timeline.age(NOW), 0)
    bench = timeline.bench(NOW)
    left = np.maximum(age - bench.running, 0)
    running = int(bench.running_counts.sum())
    stations = max(timeline.setup.stations or running + bench.waiting, running)
    if not bench.waiting:
        return float(left.max(initial=0))
    # The stations come free in this order, and keep it from one turn to the next.
    turns, place = divmod(bench.waiting - 1, stations)
    free_at, counts = (
        np.append(0, left[::-1]),
        np.append(stations - running, bench.running_counts[::-1]),
    )
    return float(free_at[np.searchsorted(np.cumsum(counts), place, "right")]) + (turns + 1) * age


def row_times(ages: ReportedAges, clocks: Integers) -> Floats:
    """The rows' own times, on a clock where any row has one; else when they arrived."""
    return np.where(np.isin(clocks, clocks[~np.isnan(ages.time)]), ages.time, ages.arrived)


def _runs(clocks: Integers, times: Floats, ages: Floats) -> _Runs:
    known = ~np.isnan(times + ages)
    clocks, times, ages = clocks[known], times[known], ages[known]
    earliest, highest = np.lexsort([-ages, times, clocks]), np.lexsort([times, -ages, clocks])
    firsts = np.flatnonzero(np.diff(clocks[earliest], prepend=-1))
    start, end = earliest[firsts], highest[firsts]
    return _Runs(times[start], ages[start], times[end], ages[end])
