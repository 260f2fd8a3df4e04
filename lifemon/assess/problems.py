"""Problems that no single row shows: of the test as a whole, and of a stop in particular."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from lifemon.assess.specimens.identity import Name
from lifemon.assess.specimens.namesakes import ResolvedSpecimen
from lifemon.assess.specimens.roster import Roster
from lifemon.assess.stopping.replay import Replay
from lifemon.records.files import FileConditions
from lifemon.records.ledger import Rank
from lifemon.records.observation import State
from lifemon.records.problem import Problem, new_problem
from lifemon.records.setup import Setup
from lifemon.wording import counted, listed, measured, span, with_unit


def file_problems(roster: Roster, conditions: FileConditions) -> list[Problem]:
    """The files' problems, less the lost rows whose specimens have an ending by now."""
    namesakes: dict[Name, list[ResolvedSpecimen]] = defaultdict(list)
    for member in roster.resolved if conditions.awaited else ():
        namesakes[Name.of(member.name, member.prefix)].append(member)

    def settled(each: Problem) -> bool:
        prefix, name = conditions.awaited[each.id]
        match namesakes[Name.of(name, prefix)]:
            case [member] if member.specimen.state.ended:
                claim = member.resolution.decided_by.entry
                # The name must mean one specimen, and the ending must not be its log's earlier one.
                plain = not (roster.groups or claim.position or claim.file == each.file)
                return plain or claim.rank is Rank.PERSON
        return False

    return [
        each
        for each in conditions.problems
        if each.id not in conditions.awaited or not settled(each)
    ]


def miscounts(roster: Roster, setup: Setup) -> Iterator[Problem]:
    """The specimens in the files do not fit those in the configuration."""
    reported = roster.reported
    planned = setup.sizes
    for group, most in planned.items():
        members = reported.in_group(group) if group else reported
        if (found := members.total()) > most:
            yield new_problem(
                ("too many", group, found),
                f"The files hold {counted(found, 'specimen')}{f' of {group}' if group else ''}, "
                f"but `specimens` says {most:,}. Look for a misspelt name or a row entered twice "
                "and correct or `lifemon void` it, or raise `specimens`.",
                since=int(roster.ages.first_named(members.id).max()),
            )
    if isinstance(setup.specimens, dict):
        unknown = set(reported.group.tolist()) - planned.keys()
    else:
        unknown = {None} if roster.groups else set()
    if unknown and (
        strays := reported.take(np.array([g in unknown for g in reported.group], bool))
    ):
        known = listed([group for group in planned if group] or roster.groups)
        yield new_problem(
            ("no group", len(strays)),
            f"{listed(strays.name.tolist())}: not in one of the groups {known}. "
            "Correct the group where it was entered, or add it to `specimens`.",
            since=int(roster.ages.first_named(strays.id).max()),
        )
    if roster.groups and any(each.group is None for each in roster.unreported):
        example = ", ".join(f"{group} = N" for group in roster.groups[:3])
        yield new_problem(
            ("sizes",),
            "The files name groups, but `specimens` does not say how many each has, so the "
            f"survivors cannot be counted. Write `specimens = {{ {example} }}`.",
            since=_newest_group(roster),
        )


def _newest_group(roster: Roster) -> int:
    groups = (roster.reported.in_group(group) for group in roster.groups)
    return max((int(roster.ages.first_named(each.id).min()) for each in groups if each), default=0)


def silent_specimens(roster: Roster, setup: Setup, conditions: FileConditions) -> Iterator[Problem]:
    """Specimens that may or may not still run."""
    for member in roster.resolved:
        specimen, claim = member.specimen, member.resolution.decided_by
        due = silent_at(member, setup, conditions)
        silent = bool(due and conditions.now and due <= conditions.now)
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
    missing, reported = roster.unreported.total(), roster.reported
    queued = setup.stations is not None and reported.total() >= setup.stations
    ended = reported.total(State.FAILED, State.SUSPENDED)
    if setup.clock == "own" and missing and not queued and ended:
        yield new_problem(
            ("never heard of",),
            f"{missing:,} of the {setup.planned:,} specimens have never been heard of. If they "
            "are running, leaving them out makes life look shorter than it is: give their "
            "readings. If they wait their turn, "
            + (
                f"report one on each of the {setup.stations} stations."
                if setup.stations
                else "set `stations` to how many can run at once."
            ),
        )


def silent_at(
    member: ResolvedSpecimen, setup: Setup, conditions: FileConditions
) -> datetime | None:
    """When a running specimen's last reading will be too old to count on."""
    if setup.clock != "own" or not setup.silent_after or member.specimen.state is not State.RUNNING:
        return None
    reported = []
    for claim in member.claims:
        written = conditions.changed.get(claim.entry.file or "")
        # A counter's file is all about this specimen, even while one long cycle lasts.
        alone = written and claim.entry.rank is Rank.COUNTER
        times = [written] if alone else [written, claim.row.time, claim.entry.recorded]
        reported += sorted(filter(None, times))[:1]
    return max(reported) + setup.silent_after if reported else None


def survivor_cautions(roster: Roster, setup: Setup) -> Iterator[str]:
    if setup.clock != "own":
        return
    if setup.specimens is None:
        yield (
            "`specimens` is not set, so lifemon cannot check that every survivor is reported. "
            "Any that are missing make life look shorter than it is."
        )
    elif setup.stations and roster.unreported and roster.reported:
        running = roster.specimens.total(State.RUNNING)
        if running < setup.stations - 1:
            yield (
                f"Only {running} of the {setup.stations} stations report a running specimen. If "
                "more are running, life looks shorter than it is until they are reported."
            )


def stop_problems(
    replay: Replay, roster: Roster, setup: Setup, conditions: FileConditions
) -> Iterator[Problem]:
    """Reasons for a person to look before a stop is announced."""
    met = replay.met
    if met is None:
        return
    if not replay.still_met and roster.specimens.total(State.RUNNING, State.WAITING):
        yield new_problem(
            ("no longer met", met.rule, met.age, met.failures),
            f"The rule `{met.rule}` was met at {with_unit(measured(met.age), setup.unit)}, but "
            "it no longer holds and specimens are still running. Dismiss this problem to stop "
            "all the same, or choose a stricter rule to run on.",
        )
    if met.rule in ("age", "requirement") and setup.clock == "shared":
        yield from _leap(roster, met.age)
    for folder in conditions.unreachable:
        yield new_problem(
            ("unreachable", folder, met.rule, met.age, met.failures),
            "This folder cannot be read, and may hold events that lifemon has not seen. Restore "
            "it, or dismiss this problem if it holds nothing new.",
            folder,
        )


def _leap(roster: Roster, stop_age: float) -> Iterator[Problem]:
    """The stop rests on one row that more than doubled the clock, as 1250 typed for 125 does."""
    ages, clock = roster.ages, roster.age or 0
    top = ages.take((ages.age == clock) & ~ages.replaced)
    before = float(ages.age[ages.age < clock].max(initial=0))
    rows = set(zip(top.specimen, top.state, np.nan_to_num(top.time), strict=True))
    if len(rows) != 1 or not before or clock <= 2 * before or stop_age <= before:
        return
    if top.rank[-1] != Rank.COUNTER:  # which skips ages by design
        yield new_problem(
            ("leap", clock),
            f"The stop rests on this one row, which moved the clock from {measured(before)} to "
            f"{measured(clock)}. Correct it if it is a typing mistake, or dismiss this problem.",
            top.file[-1],
            int(top.line[-1]) or None,
        )
