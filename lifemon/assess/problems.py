"""Problems that no single row shows: of the test as a whole, and of a stop in particular."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from lifemon.assess.specimens.identity import Name
from lifemon.assess.specimens.namesakes import ResolvedSpecimen
from lifemon.assess.specimens.roster import Roster
from lifemon.assess.stopping.replay import Replay
from lifemon.problems.facts import Age, Names
from lifemon.problems.kinds.specimens import GroupSizes, NoGroup, TooManySpecimens
from lifemon.problems.kinds.stops import NoLongerMet, RefutedPass, UnreachableFolder
from lifemon.problems.problem import Problem
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import Rank
from lifemon.records.observation import State
from lifemon.records.setup import Setup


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
            since = int(roster.ages.first_named(members.id).max())
            yield Problem.of(TooManySpecimens(group, found, most), since=since)
    if isinstance(setup.specimens, dict):
        unknown = set(reported.group.tolist()) - planned.keys()
    else:
        unknown = {None} if roster.groups else set()
    if unknown and (
        strays := reported.take(np.array([g in unknown for g in reported.group], bool))
    ):
        known = Names.of([group for group in planned if group] or roster.groups)
        since = int(roster.ages.first_named(strays.id).max())
        yield Problem.of(NoGroup(Names.of(strays.name.tolist()), known), since=since)
    if roster.groups and any(each.group is None for each in roster.unreported):
        yield Problem.of(GroupSizes(tuple(roster.groups[:3])), since=_newest_group(roster))


def _newest_group(roster: Roster) -> int:
    groups = (roster.reported.in_group(group) for group in roster.groups)
    return max((int(roster.ages.first_named(each.id).min()) for each in groups if each), default=0)


def no_longer_met(replay: Replay, roster: Roster, setup: Setup) -> Iterator[Problem]:
    met = replay.met
    if met and not replay.still_met and roster.specimens.total(State.RUNNING, State.WAITING):
        yield Problem.of(NoLongerMet(met.rule, Age(met.age, setup.unit), met.failures))


def refuted_passes(replays: Mapping[str | None, Replay]) -> Iterator[Problem]:
    """By group. Also after an announcement, so that those who heard of the pass are told."""
    for group, replay in replays.items():
        if replay.requirement and replay.requirement.refuted:
            yield Problem.of(RefutedPass(group, replay.requirement.refuted))


def unreachable_folders(replay: Replay, scanned: ScannedFiles) -> Iterator[Problem]:
    if (met := replay.met) is None:
        return
    for folder in scanned.unreachable:
        yield Problem.of(UnreachableFolder(folder, met.rule, met.age, met.failures), folder)
