"""The one assessment: a ledger and a setup in, a status document out."""

from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import datetime

from lifemon.assess import problems as checks
from lifemon.assess.analyses.comparison import compare
from lifemon.assess.analyses.summary import run_analyses
from lifemon.assess.estimates import summarise_weibull
from lifemon.assess.specimens.roster import Roster, build_roster
from lifemon.assess.specimens.table import life_data
from lifemon.assess.stopping.outlook import compute_outlook
from lifemon.assess.stopping.pace import with_calendar
from lifemon.assess.stopping.replay import Replay, replay_rules
from lifemon.assess.stopping.verdict import decide, figures, jointly
from lifemon.records.files import FileConditions
from lifemon.records.ledger import Entry, announced_stop, closing
from lifemon.records.observation import State
from lifemon.records.problem import Problem
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen, total
from lifemon.records.status import Assessment, Counts, Status

_POOLED = "Go by each group's own figures. Those for the whole test describe a mixture of them."


def assess(
    test: str, setup: Setup, entries: Sequence[Entry], conditions: FileConditions | None = None
) -> Assessment:
    """Without `conditions` the entries are a finished table, with no rig to worry about."""
    roster = build_roster(entries, setup, conditions)
    specimens = roster.specimens
    parts = {name: [s for s in specimens if s.group == name] for name in roster.groups}
    setups = {name: _setup_of(name, part, setup) for name, part in parts.items()}
    replays = {name: replay_rules(part, setups[name]) for name, part in parts.items()}
    replay = jointly(replays) if parts else replay_rules(specimens, setup)

    announcement = announced_stop(entries)
    announced = bool(announcement and replay.met and announcement.subject == replay.met.outcome)
    problems = _open_problems(roster, setup, replay, announced, conditions)
    holding = 0 if announced else len(problems)

    notes = [*roster.notes]
    if conditions:
        notes += [*conditions.notes, *checks.survivor_cautions(roster, setup)]
    status = _status(test, setup, specimens, replay, holding, None if parts else roster)
    if parts:
        groups = {
            name: _status(test, setups[name], part, replays[name], holding, roster)
            for name, part in parts.items()
        }
        comparison, cautions = compare(parts, setup)
        reasons = [f"{name}: {group.verdict.reason}" for name, group in groups.items()]
        verdict = decide(replay, holding, reasons)
        status = replace(status, verdict=verdict, groups=groups, comparison=comparison)
        notes += [_POOLED, *cautions]
    status = replace(
        status,
        problems=tuple(problems),
        notes=tuple(dict.fromkeys([*notes, *([] if parts else status.notes)])),
        closed=closing(entries) is not None,
    )
    now = conditions.now if conditions else None
    return Assessment(status, setup, specimens, now, _review_at(roster, setup, conditions))


def _setup_of(group: str, specimens: Sequence[Specimen], setup: Setup) -> Setup:
    size = total(specimens) if setup.specimens else None
    return setup.model_copy(update={"specimens": size, "title": group})


def _open_problems(
    roster: Roster, setup: Setup, replay: Replay, announced: bool, conditions: FileConditions | None
) -> list[Problem]:
    found = [*(checks.unsettled(roster, conditions) if conditions else ()), *roster.problems]
    found += checks.miscounts(roster, setup)
    if conditions and not announced:
        found += checks.quiet_rigs(roster, setup, conditions)
        found += checks.hasty_stop(replay, roster, setup, conditions)
    return list({each.id: each for each in found if each.id not in roster.dismissed}.values())


def _review_at(roster: Roster, setup: Setup, conditions: FileConditions | None) -> datetime | None:
    if conditions is None or conditions.now is None:
        return None
    times = (checks.silent_at(member, setup, conditions) for member in roster.members)
    return min((time for time in times if time and time > conditions.now), default=None)


def _status(
    test: str,
    setup: Setup,
    specimens: Sequence[Specimen],
    replay: Replay,
    holding: int,
    roster: Roster | None,
) -> Status:
    """Of one group, or of a test without groups. Pooled groups come with no roster or outlook."""
    weibull, notes = summarise_weibull(life_data(specimens), setup)
    outlook = with_calendar(compute_outlook(specimens, setup), roster, setup) if roster else None
    analyses, cautions = run_analyses(specimens, setup, weibull)
    counts = Counts(total(specimens), **{str(state): total(specimens, state) for state in State})
    return Status(
        test=test,
        title=setup.title or test,
        unit=setup.unit,
        confidence=setup.confidence,
        age=max((each.age for each in specimens if each.age), default=None),
        counts=counts,
        verdict=decide(replay, holding, figures(replay, counts.failed, weibull, outlook, setup)),
        weibull=weibull,
        trace=replay.trace,
        outlook=outlook,
        groups={},
        comparison=None,
        problems=(),
        notes=(*notes, *replay.notes, *cautions),
        **{field.name: getattr(analyses, field.name) for field in fields(analyses)},
    )
