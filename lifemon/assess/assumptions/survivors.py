"""Whether the survivors are known. Any that are left out make life look shorter than it is."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from lifemon.assess.specimens.namesakes import ResolvedSpecimen
from lifemon.assess.specimens.roster import Roster
from lifemon.assess.specimens.table import STATE_CODES
from lifemon.assess.stopping.rules.rule import RuleMet
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import EntryKind, Rank
from lifemon.records.observation import State
from lifemon.records.problem import Problem, new_doubt, new_problem
from lifemon.records.setup import Setup
from lifemon.wording import listed, measured, span, with_unit

JUST_MOUNTED = 0.01  # as a share of the median age at failure


def silent_specimens(roster: Roster, setup: Setup, scanned: ScannedFiles) -> Iterator[Problem]:
    """Specimens that may or may not still run."""
    for member in roster.resolved:
        specimen, claim = member.specimen, member.resolution.decided_by
        due = silent_at(member, setup, scanned)
        silent = bool(due and scanned.now and due <= scanned.now)
        if not silent and specimen.state is not State.STOPPED:
            continue
        age = with_unit(measured(specimen.age), setup.unit)
        finding = f"{specimen.name} stopped at {age}, and nobody has said why."
        if silent and setup.silent_after:
            finding = (
                f"{specimen.name} has had no reading past {age} for {span(setup.silent_after)}."
            )
        yield new_problem(
            ("quiet", specimen.group, specimen.name, specimen.age),
            f"{finding} It counts as unfailed at that age. Enter what became of it in the sheet, "
            "or with `lifemon record`.",
            claim.entry.file,
            claim.row.line,
        )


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
    changes = (e for e in roster.events if e.kind is EntryKind.RECONFIGURED)
    yield new_problem(
        ("never heard of",),
        f"{missing:,} of the {setup.planned:,} specimens have never been heard of. If they are "
        "running, leaving them out makes life look shorter than it is: give their readings. If "
        "they wait their turn, "
        + (
            f"report one on each of the {setup.stations} stations."
            if setup.stations
            else "set `stations` to how many can run at once, and give the age of each that runs."
        ),
        since=max((e.number for e in changes if "specimens" in (e.why or "")), default=0),
    )


def unaged_survivors(roster: Roster, setup: Setup) -> Iterator[Problem]:
    """Holds a stop while the bench has specimens on it whose age no row gives."""
    if finding := _missing_ages(roster, setup):
        ended = roster.specimens.total(State.FAILED, State.SUSPENDED)
        yield new_doubt(
            ("unaged survivors", ended),
            f"{finding} Add a row for each specimen on the bench, with its present age and the "
            "status “running”. If lifemon has them all, dismiss this problem.",
        )


def survivor_cautions(roster: Roster, setup: Setup, *, before_stop: bool) -> Iterator[str]:
    if setup.clock == "own" and setup.specimens is None:
        yield (
            "`specimens` is not set, so lifemon cannot check that every survivor is reported. "
            "Any that are missing make life look shorter than it is."
        )
    if before_stop and (finding := _missing_ages(roster, setup)):
        yield f"{finding} A stop will be held until they are reported."


def aged_by_the_clock(roster: Roster, setup: Setup, met: RuleMet | None) -> Iterator[str]:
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
        clock = with_unit(measured(roster.age), setup.unit)
        yield (
            f"Caution: on a shared clock all that still run count as {clock} old, and "
            f"the pass rests on that. But the latest rows give less for {listed(behind)}. Bring "
            'those rows up to date or, if the specimens do not age together, set `clock = "own"`.'
        )


def _missing_ages(roster: Roster, setup: Setup) -> str | None:
    """One is allowed for: a station whose specimen has only just ended, or only just started."""
    if setup.clock != "own" or not roster.reported:
        return None
    if len(unread := _unread_since_mounting(roster)) > 1:
        return (
            f"{listed(unread)} have had no reading since they were mounted, though others have "
            "failed meanwhile. That makes life look shorter than it is."
        )
    running = roster.specimens.total(State.RUNNING, State.STOPPED)
    stations = setup.stations or 0
    left = running + roster.specimens.total(State.WAITING) if setup.planned else stations
    if running >= min(stations - 1, left):
        return None
    return (
        f"{f'Only {running}' if running else 'None'} of the {stations} stations "
        f"{'report' if running > 1 else 'reports'} a running specimen. If more are running, life "
        "looks shorter than it is."
    )


def _unread_since_mounting(roster: Roster) -> list[str]:
    reported, ages = roster.reported, roster.ages
    lives = reported.age[reported.in_state(State.FAILED)]
    if not len(lives):
        return []
    young = reported.in_state(State.RUNNING) & (reported.age <= JUST_MOUNTED * np.median(lives))
    last_failure = ages.entry[ages.state == STATE_CODES[State.FAILED]].max(initial=0)
    read_since = ages.specimen[(ages.entry > last_failure) | (ages.rank == Rank.COUNTER)]
    return list(reported.name[young & ~np.isin(reported.id, read_since)])
