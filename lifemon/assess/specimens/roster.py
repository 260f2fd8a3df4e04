"""Every specimen of a test, as the ledger has it now."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifemon.assess.specimens.builder import RosterBuilder, dismissals
from lifemon.assess.specimens.missing_files import left_behind, no_longer_named
from lifemon.assess.specimens.namesakes import ResolvedSpecimen, caution_notes
from lifemon.assess.specimens.reported_ages import NO_SPECIMEN, ReportedAges
from lifemon.assess.specimens.table import STATE_CODES, SpecimenTable
from lifemon.records.files import FileConditions
from lifemon.records.ledger import Entry
from lifemon.records.observation import State
from lifemon.records.problem import Problem, new_problem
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
    notes: Sequence[str]


def build_roster(entries: Sequence[Entry], setup: Setup, conditions: FileConditions) -> Roster:
    """From a whole ledger. Every specimen keeps its claims."""
    return roster_of(RosterBuilder.of(entries, setup, conditions))


def roster_of(builder: RosterBuilder) -> Roster:
    setup, reported, ages = builder.setup, builder.table, builder.ages
    clock_ages = ages.age[(ages.specimen == NO_SPECIMEN) & ~ages.replaced]
    age = float(np.fmax.reduce(clock_ages, initial=reported.highest_age or 0)) or None
    clock = age if setup.clock == "shared" else None
    if clock:
        reported = _at_clock(reported, clock)
    unreported = _unreported(reported, setup, clock)
    planned = setup.specimens if isinstance(setup.specimens, dict) else {}
    seen = set(reported.group.tolist())
    groups = [*planned, *sorted(group for group in seen if group and group not in planned)]
    resolved = [each for namesakes in builder.names.values() for each in namesakes.specimens]
    resolved.sort(key=lambda each: each.id)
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
        problems=list(_problems(builder, resolved)),
        notes=[*builder.copies.notes, *caution_notes(resolved)],
    )


def _at_clock(table: SpecimenTable, clock: float) -> SpecimenTable:
    running = table.in_state(State.RUNNING, State.WAITING)
    state = np.where(running, STATE_CODES[State.RUNNING], table.state)
    return replace(table, state=state, age=np.where(running, clock, table.age))


def _unreported(reported: SpecimenTable, setup: Setup, clock: float | None) -> SpecimenTable:
    state = State.RUNNING if clock else State.WAITING
    missing = [
        Specimen("", state, clock, count, group=group)
        for group, size in setup.sizes.items()
        if (count := size - (reported.in_group(group) if group else reported).total()) > 0
    ]
    first = int(reported.id.max(initial=0)) + 1
    return SpecimenTable.of(missing, range(first, first + len(missing)))


def _problems(builder: RosterBuilder, resolved: Sequence[ResolvedSpecimen]) -> Iterator[Problem]:
    yield from builder.copies.problems
    for file, line in reversed(list(builder.stray_readings.items())):
        yield new_problem(
            ("unnamed", file),
            "A running row names no specimen, so with own clocks it is nobody's age and is not "
            'counted. Add the name, or set `clock = "shared"` if all specimens age together.',
            file,
            line,
        )
    ungrouped = {n.claims[0].entry.number: n.problem for n in builder.names.values() if n.problem}
    yield from (ungrouped[number] for number in sorted(ungrouped))
    for each in resolved:
        yield from each.resolution.problems
    yield from no_longer_named(builder.lost)
    yield from left_behind((each.claims for each in resolved), builder.conditions)
