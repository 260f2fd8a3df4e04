"""The one assessment: a ledger and a setup in, a status document out."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from lifemon.assess import problems as checks
from lifemon.assess.analyses.comparison import compare
from lifemon.assess.analyses.forecasts import counted_paths, summarise_paths
from lifemon.assess.assumptions import readings, survivors
from lifemon.assess.assumptions.clock import check_clock
from lifemon.assess.assumptions.model import is_accepted, misfit_problems
from lifemon.assess.assumptions.population import check_population
from lifemon.assess.assumptions.stress_levels import check_stresses
from lifemon.assess.group import GroupAssessment, assess_group, assess_pooled
from lifemon.assess.specimens.reported_ages import EPOCH, MICROSECOND
from lifemon.assess.specimens.roster import Roster, build_roster
from lifemon.assess.specimens.table import SpecimenTable
from lifemon.assess.stopping.pace import rig_pace
from lifemon.assess.stopping.replay import Replay
from lifemon.assess.stopping.timeline import Timeline
from lifemon.assess.stopping.timeline_rows import TimelineCache
from lifemon.assess.stopping.verdict import decide, jointly
from lifemon.assess.stresses import groups_as_levels, in_the_fit, with_units
from lifemon.problems.note import Note
from lifemon.problems.notes.estimates import OnGroups
from lifemon.problems.notes.misfits import MisfitAccepted
from lifemon.problems.problem import Problem, undismissed
from lifemon.records.columns import UnusedColumn
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import (
    Entry,
    announced_stop,
    closing,
    closing_of,
    decision_of,
    overruled_stops,
)
from lifemon.records.setup import Setup
from lifemon.records.status import Assessment


def assess(test: str, setup: Setup, entries: Sequence[Entry], scanned: ScannedFiles) -> Assessment:
    return assess_roster(test, setup, build_roster(entries, setup, scanned), scanned, {})


def assess_roster(
    test: str,
    setup: Setup,
    roster: Roster,
    scanned: ScannedFiles,
    caches: dict[str | None, TimelineCache],
) -> Assessment:
    """`caches` holds, by group, what the last assessment worked out. It is brought up to date."""
    written, roster = setup, groups_as_levels(roster, setup)
    setup = with_units(roster.without_left_out(setup), roster.specimens)
    specimens, pace = roster.specimens, rig_pace(roster, setup)
    groups = {name: specimens.in_group(name) for name in roster.groups}
    tables: dict[str | None, SpecimenTable] = dict(groups.items()) or {None: specimens}
    timelines = {
        name: _timeline(name, table, setup, caches.get(name)) for name, table in tables.items()
    }
    overruled = overruled_stops(roster.events)
    parts = {
        name: assess_group(test, tables[name], timelines[name], pace, overruled) for name in tables
    }
    caches.clear()
    caches.update({name: timeline.cache for name, timeline in timelines.items()})
    replay = (
        jointly({name: parts[name].replay for name in groups}) if groups else parts[None].replay
    )

    announcement = announced_stop(roster.events)
    announced = bool(announcement and replay.met and announcement.subject == replay.met.outcome)
    problems, notes = _problems_and_notes(
        roster, setup, replay, parts, scanned, announced=announced
    )
    paths, path_notes = counted_paths(scanned.paths, roster)
    on_data = [
        *check_stresses(roster, written, setup, scanned),
        *readings.between_readings(paths, specimens, setup),
        *readings.copied_readings(paths),
        *readings.overruled_failures(scanned.paths, roster),
    ]
    problems += undismissed(on_data, roster.dismissed)
    holding = 0 if announced else len(problems)
    statuses = {name: part.status_with(holding, problems) for name, part in parts.items()}
    if groups:
        comparison, on_comparison = compare(groups, setup)
        reasons = [f"{name}: {statuses[name].verdict.reason}" for name in groups]
        pooled = assess_pooled(test, specimens, setup)
        status = replace(
            pooled,
            verdict=decide(replay, holding, finished=pooled.verdict.finished, groups=reasons),
            groups={name: statuses[name] for name in groups},
            comparison=comparison,
        )
        notes += [OnGroups("pooled"), *on_comparison]
    else:
        status = statuses[None]
        notes += status.noted
    status = replace(
        status,
        measurements=summarise_paths(paths, setup.confidence, pace),
        problems=tuple(problems),
        noted=tuple(dict.fromkeys([*notes, *path_notes])),
        unused_columns=tuple(
            UnusedColumn(file, each.heading)
            for file, columns in scanned.columns.items()
            for each in columns
        ),
        silent=scanned.silent,
        decision=decision_of(roster.events, running_on=bool(replay.overruled and not replay.met)),
        closed=closing(roster.events) is not None,
        closing=closing_of(roster.events),
    )
    review_at = _review_at(roster, setup, scanned)
    latest = _latest_event(roster, scanned)
    return Assessment(status, setup, specimens, scanned.now, review_at, latest, paths)


def _timeline(
    group: str | None, specimens: SpecimenTable, setup: Setup, cache: TimelineCache | None
) -> Timeline:
    fitted = in_the_fit(specimens, setup)
    if group is not None or len(fitted) < len(specimens):
        size = fitted.total() or None if setup.specimens else None
        setup = setup.model_copy(update={"specimens": size, "title": group or setup.title})
    return Timeline(fitted, setup, cache)


def _problems_and_notes(
    roster: Roster,
    setup: Setup,
    replay: Replay,
    parts: Mapping[str | None, GroupAssessment],
    scanned: ScannedFiles,
    *,
    announced: bool,
) -> tuple[list[Problem], list[Note]]:
    """The open problems, and the notes on the test as a whole."""
    watched, awaited = scanned.now is not None, None if announced else replay.met
    passing = bool(awaited and awaited.outcome == "pass")
    found = [*checks.file_problems(roster, scanned, pass_due=passing), *roster.problems]
    found += checks.miscounts(roster, setup)
    refuted = list(checks.refuted_passes({name: part.replay for name, part in parts.items()}))
    found += refuted
    if watched and not announced:
        found += survivors.silent_specimens(roster, setup, scanned)
        found += survivors.never_heard_of(roster, setup)
        found += checks.unreachable_folders(replay, scanned)
        if not refuted and not any(part.model.holds(part.replay) for part in parts.values()):
            found += checks.no_longer_met(replay, roster, setup)
    on_the_clock, clock_notes = check_clock(roster, setup, awaited, scanned.now)
    on_columns, column_notes = check_population(roster, setup, scanned)
    found += [*on_the_clock, *on_columns]
    notes = [*roster.notes, *scanned.notes, *clock_notes, *column_notes]
    notes += survivors.aged_by_the_clock(roster, setup, replay.met)
    if awaited:
        found += survivors.unaged_survivors(roster, setup)
        limited = bool(scanned.paths)
        found += readings.behind_the_clock(roster, setup, awaited, measured_by_limit=limited)
        for name, part in parts.items():
            found += misfit_problems(name, part.model, part.replay, part.status)
    if watched:
        notes += survivors.survivor_notes(roster, setup, before_stop=replay.met is None)
    if any(
        is_accepted(name, part.status.counts.failed, roster.dismissed)
        for name, part in parts.items()
        if part.model.matters
    ):
        notes.append(MisfitAccepted())
    return undismissed(found, roster.dismissed), notes


def _review_at(roster: Roster, setup: Setup, scanned: ScannedFiles) -> datetime | None:
    if scanned.now is None:
        return None
    times = (survivors.silent_at(member, setup, scanned) for member in roster.resolved)
    return min((time for time in times if time and time > scanned.now), default=None)


def _latest_event(roster: Roster, scanned: ScannedFiles) -> datetime | None:
    """Copying old files makes them look new, but leaves the dates in their rows."""
    changed, times = max(scanned.changed.values(), default=None), roster.ages.time
    if changed and len(times) and not np.isnan(times).any():
        return min(changed, EPOCH + int(times.max()) * MICROSECOND)
    return changed
