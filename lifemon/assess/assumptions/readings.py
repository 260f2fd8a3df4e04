"""Whether the counters' readings bear out the ages that specimens are counted as sound at."""

from collections.abc import Iterator, Sequence

from lifemon.assess.specimens.roster import Roster
from lifemon.assess.stopping.rules.rule import RuleMet
from lifemon.records.ledger import Rank
from lifemon.records.measurements import SpecimenPath
from lifemon.records.observation import State, folded, name_key
from lifemon.records.problem import Doubt, new_doubt
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen
from lifemon.wording import counted, listed, measured, with_unit

_IN_STEP = 0.95  # of the clock. Only a pass needs every counter to have reached it


def overruled_failures(paths: Sequence[SpecimenPath], roster: Roster) -> Iterator[Doubt]:
    """A counter gives one failure, so after a false one it would not give the true one."""
    crossed = {(name_key(p.specimen), folded(p.group or "")): p for p in paths if p.crossed}
    for member in roster.resolved if crossed else ():
        each, name = member.specimen, name_key(member.specimen.name)
        path = crossed.get((name, folded(each.group or ""))) or crossed.get((name, ""))
        if path and each.state is State.RUNNING:
            now = ", and its latest reading is beyond the limit" * path.beyond_now
            yield new_doubt(
                ("overruled failure", each.name, each.group, path.beyond_now),
                f"{each.name} counts as running, but its file has it failed at "
                f"{measured(path.ages[-1])}{now}. The file can report no later age or failure "
                "until that one is gone. If those readings were false, correct them, or raise "
                "`consecutive` in `fails_when`. If it has ended, enter that with `lifemon record`.",
            )


def copied_readings(paths: Sequence[SpecimenPath]) -> Iterator[Doubt]:
    """`paths` are those that count. A counter is named after its file, and so is a copy of it."""
    names = {name_key(path.specimen) for path in paths}
    for path in paths:
        if (other := name_key(path.same_as or "")) in names and other != name_key(path.specimen):
            yield new_doubt(
                ("same readings", *sorted([path.specimen, path.same_as or ""])),
                f"{path.specimen} has the very same readings as {path.same_as}, so one specimen "
                "may count twice. If a file was copied, `lifemon void` the copy's name; if it was "
                "renamed, the old name. If they are two specimens, dismiss this problem.",
            )


def behind_the_clock(
    roster: Roster, setup: Setup, met: RuleMet, *, measured_by_limit: bool
) -> Iterator[Doubt]:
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
        yield new_doubt(
            ("behind the clock", *sorted(behind)),
            f"On a shared clock all that still run count as {measured(roster.age)} old, but the "
            f"readings end sooner for {listed([f'{n} ({measured(a)})' for n, a in behind.items()])}"
            ". Enter what became of each with `lifemon record`. If the specimens do not age "
            'together, set `clock = "own"`.',
        )
    if passed and measured_by_limit and (unnamed := roster.unreported.total()):
        yield new_doubt(
            ("unmeasured", unnamed),
            f"The pass counts {counted(unnamed, 'specimen')} with no readings as sound. If one was "
            "voided, lower `specimens`. Otherwise add the missing files, or enter each with "
            "`lifemon record`.",
        )


def between_readings(
    paths: Sequence[SpecimenPath], specimens: Sequence[Specimen], setup: Setup
) -> Iterator[Doubt]:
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
        yield new_doubt(
            ("between readings", age, *names),
            f"{listed(names)}: last seen sound before the required "
            f"{with_unit(measured(age), setup.unit)}, and first seen beyond the limit after it, so "
            "the failure may have come too early. To count it as failed between the two, set "
            "`between = true` in `fails_when`; if the later age is known to be right, set "
            "`between = false`.",
        )
