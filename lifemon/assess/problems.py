"""Problems that no single row shows: of the test as a whole, and of a stop in particular."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from lifemon.assess.specimens.identity import Name
from lifemon.assess.specimens.namesakes import ResolvedSpecimen
from lifemon.assess.specimens.roster import Roster
from lifemon.assess.stopping.replay import Replay
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import Rank
from lifemon.records.observation import State
from lifemon.records.problem import Problem, new_doubt, new_problem
from lifemon.records.setup import Setup
from lifemon.wording import counted, listed, measured, with_unit


def file_problems(roster: Roster, scanned: ScannedFiles, *, pass_due: bool) -> list[Problem]:
    """The files' problems, less the lost rows whose specimens have an ending by now."""
    namesakes: dict[Name, list[ResolvedSpecimen]] = defaultdict(list)
    for member in roster.resolved if scanned.awaited else ():
        namesakes[Name.of(member.name, member.prefix)].append(member)

    def settled(each: Problem) -> bool:
        prefix, name = scanned.awaited[each.id]
        match namesakes[Name.of(name, prefix)]:
            case [member] if member.specimen.state.ended:
                claim = member.resolution.decided_by.entry
                # The name must mean one specimen, and the ending must not be its log's earlier one.
                plain = not (roster.groups or claim.position or claim.file == each.file)
                return plain or claim.rank is Rank.PERSON
        return False

    found = (*scanned.problems, *(scanned.before_a_pass if pass_due else ()))
    return [each for each in found if each.id not in scanned.awaited or not settled(each)]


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


def no_longer_met(replay: Replay, roster: Roster, setup: Setup) -> Iterator[Problem]:
    met = replay.met
    if met and not replay.still_met and roster.specimens.total(State.RUNNING, State.WAITING):
        age = measured(float(f"{met.age:.7g}"))  # a look between two events has no round age
        yield new_problem(
            ("no longer met", met.rule, met.age, met.failures),
            f"The rule `{met.rule}` was met at {with_unit(age, setup.unit)}, but "
            "it no longer holds and specimens are still running. Dismiss this problem to stop "
            "all the same, or choose a stricter rule to run on.",
        )


def refuted_passes(replays: Mapping[str | None, Replay]) -> Iterator[Problem]:
    """By group. Also after an announcement, so that those who heard of the pass are told."""
    for group, replay in replays.items():
        if replay.requirement and replay.requirement.refuted:
            yield new_doubt(
                ("refuted", group),
                f"{f'{group}: ' if group else ''}{replay.requirement.refuted} Do not report it "
                "as a pass. If it rests on `assumed_shape` or `fixed_shape`, remove that and judge "
                "again.",
            )


def unreachable_folders(replay: Replay, scanned: ScannedFiles) -> Iterator[Problem]:
    if (met := replay.met) is None:
        return
    for folder in scanned.unreachable:
        yield new_problem(
            ("unreachable", folder, met.rule, met.age, met.failures),
            "This folder cannot be read, and may hold events that lifemon has not seen. Restore "
            "it, or dismiss this problem if it holds nothing new.",
            folder,
        )
