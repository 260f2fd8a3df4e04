"""The one assessment: a ledger and a setup in, a status document out."""

from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import datetime

from lifemon.assess import doubts
from lifemon.assess.analyses import run_analyses
from lifemon.assess.comparison import compare
from lifemon.assess.course import Course, follow
from lifemon.assess.document.status import Assessment, Counts, Problem, Status
from lifemon.assess.estimates import summarise_weibull
from lifemon.assess.ledger import Circumstances, Entry, announced_stop, closing
from lifemon.assess.observation import State
from lifemon.assess.outlook import foresee
from lifemon.assess.pace import with_calendar
from lifemon.assess.roster.roster import Roster, take_roster
from lifemon.assess.samples import life_data
from lifemon.assess.setup import Setup
from lifemon.assess.specimen import Specimen, total
from lifemon.assess.verdict import decide, figures, jointly

_POOLED = "Go by each group's own figures. Those for the whole test describe a mixture of them."


def assess(
    test: str, setup: Setup, entries: Sequence[Entry], around: Circumstances | None = None
) -> Assessment:
    """Without `around` the entries are a finished table, and the daemon's doubts do not apply."""
    roster = take_roster(entries, setup, around)
    specimens = roster.specimens
    parts = {name: [s for s in specimens if s.group == name] for name in roster.groups}
    setups = {name: _setup_of(name, part, setup) for name, part in parts.items()}
    courses = {name: follow(part, setups[name]) for name, part in parts.items()}
    course = jointly(courses) if parts else follow(specimens, setup)

    announcement = announced_stop(entries)
    announced = bool(announcement and course.met and announcement.subject == course.met.outcome)
    problems = _open_problems(roster, setup, course, announced, around)
    holding = 0 if announced else len(problems)

    notes = [*roster.notes]
    if around:
        notes += [*around.notes, *doubts.survivor_cautions(roster, setup)]
    status = _status(test, setup, specimens, course, holding, None if parts else roster)
    if parts:
        groups = {
            name: _status(test, setups[name], part, courses[name], holding, roster)
            for name, part in parts.items()
        }
        comparison, cautions = compare(parts, setup)
        reasons = [f"{name}: {group.verdict.reason}" for name, group in groups.items()]
        verdict = decide(course, holding, reasons)
        status = replace(status, verdict=verdict, groups=groups, comparison=comparison)
        notes += [_POOLED, *cautions]
    status = replace(
        status,
        problems=tuple(problems),
        notes=tuple(dict.fromkeys([*notes, *([] if parts else status.notes)])),
        closed=closing(entries) is not None,
    )
    now = around.now if around else None
    return Assessment(status, setup, specimens, now, _review_at(roster, setup, around))


def _setup_of(group: str, specimens: Sequence[Specimen], setup: Setup) -> Setup:
    size = total(specimens) if setup.specimens else None
    return setup.model_copy(update={"specimens": size, "title": group})


def _open_problems(
    roster: Roster, setup: Setup, course: Course, announced: bool, around: Circumstances | None
) -> list[Problem]:
    found = [*(doubts.unsettled(roster, around) if around else ()), *roster.problems]
    found += doubts.miscounts(roster, setup)
    if around and not announced:
        found += doubts.quiet_rigs(roster, setup, around)
        found += doubts.hasty_stop(course, roster, setup, around)
    return list({each.id: each for each in found if each.id not in roster.dismissed}.values())


def _review_at(roster: Roster, setup: Setup, around: Circumstances | None) -> datetime | None:
    if around is None or around.now is None:
        return None
    times = (doubts.silent_at(member, setup, around) for member in roster.members)
    return min((time for time in times if time and time > around.now), default=None)


def _status(
    test: str,
    setup: Setup,
    specimens: Sequence[Specimen],
    course: Course,
    holding: int,
    roster: Roster | None,
) -> Status:
    """Of one group, or of a test without groups. Pooled groups come with no roster or outlook."""
    weibull, notes = summarise_weibull(life_data(specimens), setup)
    outlook = with_calendar(foresee(specimens, setup), roster, setup) if roster else None
    analyses, cautions = run_analyses(specimens, setup, weibull)
    counts = Counts(total(specimens), **{str(state): total(specimens, state) for state in State})
    return Status(
        test=test,
        title=setup.title or test,
        unit=setup.unit,
        confidence=setup.confidence,
        age=max((each.age for each in specimens if each.age), default=None),
        counts=counts,
        verdict=decide(course, holding, figures(course, counts.failed, weibull, outlook, setup)),
        weibull=weibull,
        trace=course.trace,
        outlook=outlook,
        groups={},
        comparison=None,
        problems=(),
        notes=(*notes, *course.notes, *cautions),
        **{field.name: getattr(analyses, field.name) for field in fields(analyses)},
    )
