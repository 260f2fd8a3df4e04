"""Problems that no single row shows: of the test as a whole, and of a stop in particular."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from lifemon.assess.course import Course
from lifemon.assess.document.status import Problem
from lifemon.assess.ledger import Circumstances, Rank, problem, value_of
from lifemon.assess.observation import State, folded, name_key
from lifemon.assess.roster.roster import Member, Roster
from lifemon.assess.setup import Setup
from lifemon.assess.specimen import total, total_in
from lifemon.wording import counted, listed, measured, span, with_unit


def unsettled(roster: Roster, around: Circumstances) -> list[Problem]:
    """The files' problems, less the lost rows whose specimens have an ending by now."""
    namesakes: dict[tuple[str, str], list[Member]] = defaultdict(list)
    for member in roster.members if around.awaited else ():
        namesakes[folded(member.prefix), name_key(member.name)].append(member)

    def settled(each: Problem) -> bool:
        prefix, name = around.awaited[each.id]
        match namesakes[folded(prefix), name_key(name)]:
            case [member] if member.specimen.state.ended:
                word = member.finding.decided_by.entry
                # The name must mean one specimen, and the ending must not be its log's earlier one.
                plain = not (roster.groups or word.position or word.file == each.file)
                return plain or word.rank is Rank.PERSON
        return False

    return [each for each in around.problems if each.id not in around.awaited or not settled(each)]


def miscounts(roster: Roster, setup: Setup) -> Iterator[Problem]:
    """The specimens in the files do not fit those in the configuration."""
    heard = [member.specimen for member in roster.members]
    planned = setup.sizes
    for group, most in planned.items():
        found = total_in(heard, group)
        if found > most:
            yield problem(
                ("too many", group, found),
                f"The files hold {counted(found, 'specimen')}{f' of {group}' if group else ''}, "
                f"but `specimens` says {most:,}. Look for a misspelt name or a row entered twice "
                "and correct or `lifemon void` it, or raise `specimens`.",
            )
    if isinstance(setup.specimens, dict):
        strays = [each for each in heard if each.group not in planned]
    else:
        strays = [each for each in heard if roster.groups and each.group is None]
    if strays:
        known = listed([group for group in planned if group] or roster.groups)
        yield problem(
            ("no group", len(strays)),
            f"{listed([each.name for each in strays])}: not in one of the groups {known}. "
            "Correct the group where it was entered, or add it to `specimens`.",
        )
    if roster.groups and any(each.group is None for each in roster.unheard):
        example = ", ".join(f"{group} = N" for group in roster.groups[:3])
        yield problem(
            ("sizes",),
            "The files name groups, but `specimens` does not say how many each has, so the "
            f"survivors cannot be counted. Write `specimens = {{ {example} }}`.",
        )


def quiet_rigs(roster: Roster, setup: Setup, around: Circumstances) -> Iterator[Problem]:
    """Specimens that may or may not still run."""
    for member in roster.members:
        specimen, claim = member.specimen, member.finding.decided_by
        due = silent_at(member, setup, around)
        silent = bool(due and around.now and due <= around.now)
        if not silent and specimen.state is not State.STOPPED:
            continue
        age = with_unit(measured(specimen.age), setup.unit)
        finding = f"{specimen.name} stopped at {age}, and nobody has said why."
        if silent and setup.silent_after:
            finding = (
                f"{specimen.name} has had no reading past {age} for {span(setup.silent_after)}."
            )
        yield problem(
            ("quiet", specimen.group, specimen.name, specimen.age),
            f"{finding} It counts as unfailed at that age. Enter what became of it in the sheet, "
            "or with `lifemon record`.",
            claim.entry.file,
            claim.row.line,
        )
    missing = total(roster.unheard)
    heard = [member.specimen for member in roster.members]
    queued = setup.stations is not None and total(heard) >= setup.stations
    if setup.clock == "own" and missing and not queued and any(s.state.ended for s in heard):
        yield problem(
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


def silent_at(member: Member, setup: Setup, around: Circumstances) -> datetime | None:
    """When a running specimen's last reading will be too old to count on."""
    if setup.clock != "own" or not setup.silent_after or member.specimen.state is not State.RUNNING:
        return None
    heard = []
    for claim in member.claims:
        written = around.changed.get(claim.entry.file or "")
        # A counter's file is all about this specimen, even while one long cycle lasts.
        alone = written and claim.entry.rank is Rank.COUNTER
        times = [written] if alone else [written, claim.row.time, claim.entry.recorded]
        heard += sorted(filter(None, times))[:1]
    return max(heard) + setup.silent_after if heard else None


def survivor_cautions(roster: Roster, setup: Setup) -> Iterator[str]:
    if setup.clock != "own":
        return
    if setup.specimens is None:
        yield (
            "`specimens` is not set, so lifemon cannot check that every survivor is reported. "
            "Any that are missing make life look shorter than it is."
        )
    elif setup.stations and roster.unheard and roster.members:
        running = total(roster.specimens, State.RUNNING)
        if running < setup.stations - 1:
            yield (
                f"Only {running} of the {setup.stations} stations report a running specimen. If "
                "more are running, life looks shorter than it is until they are reported."
            )


def hasty_stop(
    course: Course, roster: Roster, setup: Setup, around: Circumstances
) -> Iterator[Problem]:
    """Reasons for a person to look before a stop is announced."""
    met = course.met
    if met is None:
        return
    if not course.still_met and total(roster.specimens, State.RUNNING, State.WAITING):
        yield problem(
            ("no longer met", met.rule, met.age, met.failures),
            f"The rule `{met.rule}` was met at {with_unit(measured(met.age), setup.unit)}, but "
            "it no longer holds and specimens are still running. Dismiss this problem to stop "
            "all the same, or choose a stricter rule to run on.",
        )
    if met.rule in ("age", "requirement") and setup.clock == "shared":
        yield from _leap(roster, met.age)
    for folder in around.unreachable:
        yield problem(
            ("unreachable", folder, met.rule, met.age, met.failures),
            "This folder cannot be read, and may hold events that lifemon has not seen. Restore "
            "it, or dismiss this problem if it holds nothing new.",
            folder,
        )


def _leap(roster: Roster, stop_age: float) -> Iterator[Problem]:
    """The stop rests on one row that more than doubled the clock, as 1250 typed for 125 does."""
    claims = roster.claims
    top = {value_of(claim.row): claim for claim in claims if claim.row.age == roster.age}
    ages = [claim.row.age for claim in claims]
    ages += [e.observation.age for claim in claims for e in claim.earlier if e.observation]
    clock = roster.age or 0
    before = max((age for age in ages if age and age < clock), default=None)
    if len(top) != 1 or before is None or clock <= 2 * before or stop_age <= before:
        return
    (claim,) = top.values()
    if claim.entry.rank is not Rank.COUNTER:  # which skips ages by design
        yield problem(
            ("leap", clock),
            f"The stop rests on this one row, which moved the clock from {measured(before)} to "
            f"{measured(clock)}. Correct it if it is a typing mistake, or dismiss this problem.",
            claim.entry.file,
            claim.row.line,
        )
