"""Whether the counters' readings bear out the ages that specimens are counted as sound at."""

from collections.abc import Iterator, Sequence

from lifemon.assess.specimens.roster import Roster
from lifemon.assess.stopping.rules.rule import RuleMet
from lifemon.problems.facts import Age
from lifemon.problems.kinds.counters import SameReadings
from lifemon.problems.kinds.limits import BetweenReadings, OverruledFailure
from lifemon.problems.kinds.stops import BehindTheClock, Unmeasured
from lifemon.problems.problem import Problem
from lifemon.records.ledger import Rank
from lifemon.records.measurements import SpecimenPath
from lifemon.records.observation import State, folded, name_key
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen

_IN_STEP = 0.95  # of the clock. Only a pass needs every counter to have reached it


def overruled_failures(paths: Sequence[SpecimenPath], roster: Roster) -> Iterator[Problem]:
    """A counter gives one failure, so after a false one it would not give the true one."""
    crossed = {(name_key(p.specimen), folded(p.group or "")): p for p in paths if p.crossed}
    for member in roster.resolved if crossed else ():
        each, name = member.specimen, name_key(member.specimen.name)
        path = crossed.get((name, folded(each.group or ""))) or crossed.get((name, ""))
        if path and each.state is State.RUNNING:
            yield Problem.of(
                OverruledFailure(each.name, each.group, path.ages[-1], path.beyond_now)
            )


def copied_readings(paths: Sequence[SpecimenPath]) -> Iterator[Problem]:
    """`paths` are those that count. A counter is named after its file, and so is a copy of it."""
    names = {name_key(path.specimen) for path in paths}
    for path in paths:
        if (other := name_key(path.same_as or "")) in names and other != name_key(path.specimen):
            yield Problem.of(SameReadings(path.specimen, path.same_as or ""))


def behind_the_clock(
    roster: Roster, setup: Setup, met: RuleMet, *, measured_by_limit: bool
) -> Iterator[Problem]:
    """On a shared clock a survivor gets the clock's age, though its counter may have died."""
    if setup.clock != "shared":
        return
    passed = met.outcome == "pass"
    needed = met.age if passed else _IN_STEP * met.age
    behind = {
        each.specimen.name: age
        for each in roster.resolved
        if each.resolution.decided_by.entry.rank is Rank.COUNTER
        and each.specimen.state is State.RUNNING
        and (age := each.resolution.row.age or 0) < needed
    }
    if behind:
        yield Problem.of(BehindTheClock(roster.age, tuple(behind.items())))
    if passed and measured_by_limit and (unnamed := roster.unreported.total()):
        yield Problem.of(Unmeasured(unnamed))


def between_readings(
    paths: Sequence[SpecimenPath], specimens: Sequence[Specimen], setup: Setup
) -> Iterator[Problem]:
    """Counted at the later reading, such a specimen would seem to have met the requirement."""
    if (requirement := setup.stop.requirement) is None:
        return
    age = requirement.at_least
    later = {
        (path.specimen, path.group, path.ages[-1])
        for path in paths
        if path.crossed
        and path.state is State.FAILED
        and path.limit.between is None
        and (0, *path.ages)[-2] < age < path.ages[-1]
    }
    # A person may have entered the true age.
    unsure = [s for s in specimens if (s.name, s.group, s.age) in later] if later else []
    if names := sorted(each.name for each in unsure if each.last_ok is None):
        yield Problem.of(BetweenReadings(tuple(names), Age(age, setup.unit)))
