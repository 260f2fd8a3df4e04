"""The one assessment: a ledger and a setup in, a status document out."""

from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import datetime

from lifemon.assess import problems as checks
from lifemon.assess.analyses.comparison import compare
from lifemon.assess.analyses.summary import run_analyses
from lifemon.assess.estimates import summarise_fit
from lifemon.assess.specimens.roster import Roster, build_roster
from lifemon.assess.specimens.table import SpecimenTable, life_data
from lifemon.assess.stopping.outlook import compute_outlook
from lifemon.assess.stopping.pace import rig_pace, with_calendar
from lifemon.assess.stopping.replay import Replay, replay_rules
from lifemon.assess.stopping.timeline import Timeline, TimelineCache
from lifemon.assess.stopping.verdict import decide, figures, jointly
from lifemon.records.columns import UnusedColumn
from lifemon.records.estimates import Outlook
from lifemon.records.files import FileConditions
from lifemon.records.ledger import Entry, announced_stop, closing
from lifemon.records.observation import State
from lifemon.records.problem import Problem, undismissed
from lifemon.records.setup import Setup
from lifemon.records.status import Assessment, Counts, Status

_POOLED = "Go by each group's own figures. Those for the whole test describe a mixture of them."


def assess(
    test: str, setup: Setup, entries: Sequence[Entry], conditions: FileConditions
) -> Assessment:
    return assess_roster(test, setup, build_roster(entries, setup, conditions), conditions, {})


def assess_roster(
    test: str,
    setup: Setup,
    roster: Roster,
    conditions: FileConditions,
    caches: dict[str | None, TimelineCache],
) -> Assessment:
    """`caches` holds, by group, what the last assessment worked out. It is brought up to date."""
    specimens = roster.specimens
    groups = {name: specimens.in_group(name) for name in roster.groups}
    parts: dict[str | None, SpecimenTable] = dict(groups.items()) or {None: specimens}
    setups = {name: _setup_of(name, part, setup) for name, part in parts.items()}
    timelines = {name: Timeline(parts[name], setups[name], caches.get(name)) for name in parts}
    replays = {name: replay_rules(timelines[name]) for name in parts}
    replay = jointly({name: replays[name] for name in groups}) if groups else replays[None]

    announcement = announced_stop(roster.events)
    announced = bool(announcement and replay.met and announcement.subject == replay.met.outcome)
    problems = _open_problems(roster, setup, replay, announced, conditions)
    holding = 0 if announced else len(problems)

    pace, statuses = rig_pace(roster, setup), {}
    for name, part in parts.items():
        outlook = with_calendar(compute_outlook(timelines[name]), pace)
        statuses[name] = _status(test, setups[name], part, replays[name], holding, outlook)
    caches.clear()
    caches.update({name: timeline.cache for name, timeline in timelines.items()})

    notes = [*roster.notes, *conditions.notes]
    if conditions.now:
        notes += checks.survivor_cautions(roster, setup)
    if groups:
        comparison, cautions = compare(groups, setup)
        reasons = [f"{name}: {statuses[name].verdict.reason}" for name in groups]
        status = replace(
            _status(test, setup, specimens, replay, holding, None),
            verdict=decide(replay, holding, reasons),
            groups={name: statuses[name] for name in groups},
            comparison=comparison,
        )
        notes += [_POOLED, *cautions]
    else:
        status = statuses[None]
        notes += status.notes
    status = replace(
        status,
        problems=tuple(problems),
        notes=tuple(dict.fromkeys(notes)),
        unused_columns=tuple(
            UnusedColumn(file, each.heading)
            for file, columns in conditions.columns.items()
            for each in columns
        ),
        closed=closing(roster.events) is not None,
    )
    review_at = _review_at(roster, setup, conditions)
    return Assessment(status, setup, specimens, conditions.now, review_at)


def _setup_of(group: str | None, specimens: SpecimenTable, setup: Setup) -> Setup:
    if group is None:
        return setup
    size = specimens.total() if setup.specimens else None
    return setup.model_copy(update={"specimens": size, "title": group})


def _open_problems(
    roster: Roster, setup: Setup, replay: Replay, announced: bool, conditions: FileConditions
) -> list[Problem]:
    found = [*checks.file_problems(roster, conditions), *roster.problems]
    found += checks.miscounts(roster, setup)
    if conditions.now and not announced:
        found += checks.silent_specimens(roster, setup, conditions)
        found += checks.stop_problems(replay, roster, setup, conditions)
    return undismissed(found, roster.dismissed)


def _review_at(roster: Roster, setup: Setup, conditions: FileConditions) -> datetime | None:
    if conditions.now is None:
        return None
    times = (checks.silent_at(member, setup, conditions) for member in roster.resolved)
    return min((time for time in times if time and time > conditions.now), default=None)


def _status(
    test: str,
    setup: Setup,
    specimens: SpecimenTable,
    replay: Replay,
    holding: int,
    outlook: Outlook | None,
) -> Status:
    """Of one group, of a test without groups, or of all groups pooled."""
    fit, notes = summarise_fit(life_data(specimens), setup)
    analyses, cautions = run_analyses(specimens, setup, fit)
    counts = Counts(specimens.total(), **{str(state): specimens.total(state) for state in State})
    return Status(
        test=test,
        title=setup.title or test,
        unit=setup.unit,
        confidence=setup.confidence,
        age=specimens.highest_age,
        counts=counts,
        verdict=decide(replay, holding, figures(replay, counts.failed, fit, outlook, setup)),
        weibull=fit,
        trace=replay.trace,
        outlook=outlook,
        groups={},
        comparison=None,
        problems=(),
        notes=(*notes, *replay.notes, *cautions),
        **{field.name: getattr(analyses, field.name) for field in fields(analyses)},
    )
