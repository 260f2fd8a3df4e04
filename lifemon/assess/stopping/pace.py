"""The outlook as dates, where timestamps show how fast the rig runs."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, replace
from datetime import datetime, timedelta
from statistics import median

from lifemon.assess.specimens.claims import Claim
from lifemon.assess.specimens.roster import Roster
from lifemon.records.estimates import Calendar, DateEstimate, Outlook
from lifemon.records.ledger import Rank
from lifemon.records.setup import Setup
from lifemon.stats.estimate import Estimate

_DAY = timedelta(days=1)
_CENTURY = 36_525  # days
# Rows that arrive closer together than this are a backlog being copied in, not a rig's pace.
_LEAST_SPAN = timedelta(hours=1)

Point = tuple[datetime, float]


def with_calendar(outlook: Outlook | None, roster: Roster, setup: Setup) -> Outlook | None:
    tracks = [track for track in _tracks(roster, setup) if _shows_pace(track)]
    if outlook is None or not tracks:
        return outlook
    per_day = median((t[-1][1] - t[0][1]) / ((t[-1][0] - t[0][0]) / _DAY) for t in tracks)
    start = max(track[-1][0] for track in tracks)

    def days(further: Estimate) -> list[float | None]:
        spans = [None if age is None else age / per_day for age in astuple(further)]
        return [span if span is not None and span < _CENTURY else None for span in spans]

    def dates(further: Estimate) -> DateEstimate:
        return DateEstimate(
            *(None if d is None else (start + d * _DAY).date().isoformat() for d in days(further))
        )

    calendar = Calendar(
        age_per_day=per_day,
        next_failure=dates(outlook.until_next_failure),
        end=dates(outlook.until_end),
        days_saved=Estimate(*days(outlook.until_end)),
    )
    return replace(outlook, calendar=calendar)


def _tracks(roster: Roster, setup: Setup) -> list[list[Point]]:
    """Series of ages that rise with time."""
    if setup.clock == "shared":
        points = [(time, age) for time, age in _points(roster.claims) if age <= (roster.age or 0)]
        return [_highest_so_far(points)]
    tracks = [_highest_so_far(_points(member.claims)) for member in roster.members]
    if setup.stations == 1 and not any(map(_shows_pace, tracks)):
        # Specimens that run in turn add up to one long run.
        run, ends = 0.0, []
        for time, age in sorted(track[-1] for track in tracks if track):
            run += age
            ends.append((time, run))
        return [_highest_so_far(ends)]
    return tracks


def _points(claims: Sequence[Claim]) -> list[Point]:
    """A row's own time if any has one; else when a rig's row came. A sheet's row may come late."""
    stamped = [(claim.row.time, claim.row.age) for claim in claims if claim.row.time]
    arrived = [(c.first.recorded, c.row.age) for c in claims if c.entry.rank <= Rank.LOG]
    return [(time, age) for time, age in stamped or arrived if time and age is not None]


def _highest_so_far(points: Iterable[Point]) -> list[Point]:
    highest: dict[datetime, float] = {}
    so_far = -1.0
    for time, age in sorted(points):
        if age > so_far:
            highest[time] = so_far = age
    return list(highest.items())


def _shows_pace(track: Sequence[Point]) -> bool:
    return len(track) > 1 and track[-1][0] - track[0][0] >= _LEAST_SPAN
