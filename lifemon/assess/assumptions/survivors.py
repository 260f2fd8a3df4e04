"""Whether the survivors are known. Any that are left out make life look shorter than it is."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from lifemon.assess.specimens.namesakes import ResolvedSpecimen
from lifemon.assess.specimens.roster import Roster
from lifemon.assess.specimens.table import STATE_CODES
from lifemon.assess.stopping.rules.rule import RuleMet
from lifemon.problems.facts import Age, Names
from lifemon.problems.kinds.specimens import NeverHeardOf, QuietSpecimen
from lifemon.problems.kinds.stops import UnagedSurvivors
from lifemon.problems.note import Note
from lifemon.problems.notes.specimens import (
    AgedByTheClock,
    EmptyStations,
    SurvivorsUnchecked,
    UnreadSinceMounting,
)
from lifemon.problems.problem import Problem
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import Rank
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.wording import measured

JUST_MOUNTED = 0.01  # as a share of the median age at failure


def silent_specimens(roster: Roster, setup: Setup, scanned: ScannedFiles) -> Iterator[Problem]:
    """Specimens that may or may not still run."""
    for member in roster.resolved:
        specimen, claim = member.specimen, member.resolution.decided_by
        due = silent_at(member, setup, scanned)
        silent = bool(due and scanned.now and due <= scanned.now)
        if not silent and specimen.state is not State.STOPPED:
            continue
        age, silent_for = Age(specimen.age, setup.unit), setup.silent_after if silent else None
        facts = QuietSpecimen(specimen.name, specimen.group, age, silent_for)
        yield Problem.of(facts, claim.entry.file, claim.row.line)


def silent_at(member: ResolvedSpecimen, setup: Setup, scanned: ScannedFiles) -> datetime | None:
    """When a running specimen's last reading will be too old to count on."""
    if setup.clock != "own" or not setup.silent_after or member.specimen.state is not State.RUNNING:
        return None
    reported = []
    for claim in member.claims:
        written = scanned.changed.get(claim.entry.file or "")
        # A counter's file is all about this specimen, even while one long cycle lasts.
        alone = written and claim.entry.rank is Rank.COUNTER
        times = [written] if alone else [written, claim.row.time, claim.entry.recorded]
        reported += sorted(filter(None, times))[:1]
    return max(reported) + setup.silent_after if reported else None


def never_heard_of(roster: Roster, setup: Setup) -> Iterator[Problem]:
    missing, reported = roster.unreported.total(), roster.reported
    queued = setup.stations is not None and reported.total() >= setup.stations
    ended = reported.total(State.FAILED, State.SUSPENDED)
    if setup.clock != "own" or not missing or queued or not ended:
        return
    since = max((e.number for e in roster.events if e.changes_setting("specimens")), default=0)
    yield Problem.of(NeverHeardOf(missing, setup.planned or 0, setup.stations), since=since)


def unaged_survivors(roster: Roster, setup: Setup) -> Iterator[Problem]:
    """Holds a stop while the bench has specimens on it whose age no row gives."""
    if missing := _missing_ages(roster, setup):
        ended = roster.specimens.total(State.FAILED, State.SUSPENDED)
        yield Problem.of(UnagedSurvivors(ended, missing))


def survivor_notes(roster: Roster, setup: Setup, *, before_stop: bool) -> Iterator[Note]:
    if setup.clock == "own" and setup.specimens is None:
        yield SurvivorsUnchecked()
    if before_stop and (missing := _missing_ages(roster, setup)):
        yield missing


def aged_by_the_clock(roster: Roster, setup: Setup, met: RuleMet | None) -> Iterator[Note]:
    """A pass that counts a specimen as older than its own latest row says."""
    if setup.clock != "shared" or met is None or met.outcome != "pass":
        return
    rows = ((each.specimen.name, each.resolution.decided_by.row) for each in roster.resolved)
    behind = [
        f"{name} ({measured(row.age)})"
        for name, row in rows
        if name and row.state is State.RUNNING and row.age is not None and row.age < met.age
    ]
    if behind:
        yield AgedByTheClock(Age(roster.age, setup.unit), Names.of(behind), rests_on_it=True)


def _missing_ages(roster: Roster, setup: Setup) -> Note | None:
    """One is allowed for: a station whose specimen has only just ended, or only just started."""
    if setup.clock != "own" or not roster.reported:
        return None
    if len(unread := _unread_since_mounting(roster)) > 1:
        return UnreadSinceMounting(Names.of(unread))
    running = roster.specimens.total(State.RUNNING, State.STOPPED)
    stations = setup.stations or 0
    left = running + roster.specimens.total(State.WAITING) if setup.planned else stations
    if running >= min(stations - 1, left):
        return None
    return EmptyStations(running, stations)


def _unread_since_mounting(roster: Roster) -> list[str]:
    reported, ages = roster.reported, roster.ages
    lives = reported.age[reported.in_state(State.FAILED)]
    if not len(lives):
        return []
    young = reported.in_state(State.RUNNING) & (reported.age <= JUST_MOUNTED * np.median(lives))
    last_failure = ages.entry[ages.state == STATE_CODES[State.FAILED]].max(initial=0)
    read_since = ages.specimen[(ages.entry > last_failure) | (ages.rank == Rank.COUNTER)]
    return list(reported.name[young & ~np.isin(reported.id, read_since)])
