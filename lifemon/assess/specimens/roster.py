"""Every specimen of a test, as the ledger has it now."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifemon.assess.specimens.builder import RosterBuilder, dismissals
from lifemon.assess.specimens.missing_files import left_behind, no_longer_named
from lifemon.assess.specimens.namesakes import ResolvedSpecimen, source_notes
from lifemon.assess.specimens.reported_ages import NO_SPECIMEN, ReportedAges
from lifemon.assess.specimens.table import STATE_CODES, SpecimenTable
from lifemon.problems.facts import Names
from lifemon.problems.kinds.specimens import UnnamedReading, UsedOnOneClock
from lifemon.problems.note import Note
from lifemon.problems.notes.specimens import LeftOut
from lifemon.problems.problem import Problem
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import Entry, announced_stop, decision_to_stop
from lifemon.records.observation import State
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen


@dataclass(frozen=True, slots=True)
class Roster:
    specimens: SpecimenTable  # the reported ones, and then the others
    reported: SpecimenTable
    unreported: SpecimenTable  # planned, but in no file
    # With their claims: all that have not plainly ended, and maybe others.
    resolved: Sequence[ResolvedSpecimen]
    ages: ReportedAges
    groups: Sequence[str]  # empty unless there are two or more
    age: float | None  # the highest of any specimen or clock row
    events: Sequence[Entry]  # about the test itself
    dismissed: Mapping[str, int]
    problems: Sequence[Problem]
    notes: Sequence[Note]
    left_out: SpecimenTable  # in no count and no fit

    def without_left_out(self, setup: Setup) -> Setup:
        """The test as it is without them, so that none is taken to be still running."""
        if not self.left_out or setup.specimens is None:
            return setup
        sizes = {
            group: max(
                size - (self.left_out.in_group(group) if group else self.left_out).total(), 0
            )
            for group, size in setup.sizes.items()
        }
        return setup.model_copy(
            update={"specimens": sizes if isinstance(setup.specimens, dict) else sizes[None]}
        )


def build_roster(entries: Sequence[Entry], setup: Setup, scanned: ScannedFiles) -> Roster:
    """From a whole ledger. Every specimen keeps its claims."""
    return roster_of(RosterBuilder.of(entries, setup, scanned))


def roster_of(builder: RosterBuilder) -> Roster:
    setup, reported, ages = builder.setup, builder.table, builder.ages
    clock_ages = ages.age[(ages.specimen == NO_SPECIMEN) & ~ages.replaced]
    age = float(np.fmax.reduce(clock_ages, initial=reported.highest_age or 0)) or None
    clock = age if setup.clock == "shared" else None
    if clock:
        reported = _at_clock(reported, clock)
    left_out = SpecimenTable.of(
        sorted((s for n in builder.names.values() for s in n.left_out), key=lambda s: s.name)
    )
    unreported = _unreported(reported, left_out, setup, clock)
    planned = setup.specimens if isinstance(setup.specimens, dict) else {}
    seen = set(reported.group.tolist())
    groups = [*planned, *sorted(group for group in seen if group and group not in planned)]
    resolved = [each for namesakes in builder.names.values() for each in namesakes.specimens]
    resolved.sort(key=lambda each: each.id)
    problems = [*_problems(builder, resolved), *_used_on_one_clock(reported, unreported, clock)]
    if decision_to_stop(builder.events):
        # One that stopped before any stop was announced may have failed, and someone must say.
        survivors = [State.RUNNING, *[State.STOPPED] * bool(announced_stop(builder.events))]
        reported, unreported = (_suspended(table, survivors) for table in (reported, unreported))
        resolved = [
            each._replace(specimen=replace(each.specimen, state=State.SUSPENDED))
            if each.specimen.state in survivors
            else each
            for each in resolved
        ]
    return Roster(
        specimens=reported.joined(unreported),
        reported=reported,
        unreported=unreported,
        resolved=resolved,
        ages=ages,
        groups=groups if len(groups) > 1 else [],
        age=age,
        events=builder.events,
        dismissed=dismissals(builder.events),
        problems=problems,
        notes=[*builder.copies.notes, *source_notes(resolved), *_left_out_note(left_out)],
        left_out=left_out,
    )


def _at_clock(table: SpecimenTable, clock: float) -> SpecimenTable:
    running = table.in_state(State.RUNNING, State.WAITING)
    state = np.where(running, STATE_CODES[State.RUNNING], table.state)
    return replace(table, state=state, age=np.where(running, clock, table.age))


def _suspended(table: SpecimenTable, survivors: Sequence[State]) -> SpecimenTable:
    surviving = table.in_state(*survivors)
    return replace(table, state=np.where(surviving, STATE_CODES[State.SUSPENDED], table.state))


def _unreported(
    reported: SpecimenTable, left_out: SpecimenTable, setup: Setup, clock: float | None
) -> SpecimenTable:
    state = State.RUNNING if clock else State.WAITING
    known = (reported, left_out)
    missing = [
        Specimen("", state, clock, count, group=group)
        for group, size in setup.sizes.items()
        if (count := size - sum((t.in_group(group) if group else t).total() for t in known)) > 0
    ]
    first = int(reported.id.max(initial=0)) + 1
    return SpecimenTable.of(missing, range(first, first + len(missing)))


def _left_out_note(left_out: SpecimenTable) -> Iterator[Note]:
    if left_out:
        yield LeftOut(Names.of(left_out.name.tolist()))


def _used_on_one_clock(
    reported: SpecimenTable, unreported: SpecimenTable, clock: float | None
) -> Iterator[Problem]:
    """Specimens that entered at different ages do not share an age, so the clock is not theirs."""
    if clock and (reported.entry > 0).any():
        entries = np.nan_to_num(np.append(reported.entry, unreported.entry))
        if np.ptp(entries) and (unreported or reported.total(State.RUNNING)):
            yield Problem.of(UsedOnOneClock(clock))


def _problems(builder: RosterBuilder, resolved: Sequence[ResolvedSpecimen]) -> Iterator[Problem]:
    yield from builder.copies.problems
    for file, line in reversed(list(builder.stray_readings.items())):
        yield Problem.of(UnnamedReading(file), file, line)
    ungrouped = {n.claims[0].entry.number: n.problem for n in builder.names.values() if n.problem}
    yield from (ungrouped[number] for number in sorted(ungrouped))
    for each in resolved:
        yield from each.resolution.problems
    yield from no_longer_named(builder.lost)
    yield from left_behind((each.claims for each in resolved), builder.scanned)
