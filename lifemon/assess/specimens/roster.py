"""Every specimen of a test, as the ledger has it now."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from lifemon.assess.specimens.claims import Claim, numbered, standing
from lifemon.assess.specimens.copies import count_once
from lifemon.assess.specimens.identity import by_specimen, with_names, with_present_prefixes
from lifemon.assess.specimens.missing_files import left_behind, no_longer_named
from lifemon.assess.specimens.order import Order
from lifemon.assess.specimens.resolution import (
    Resolution,
    after_deletions,
    after_records,
    after_voids,
    resolve,
)
from lifemon.records.events import describe_observation
from lifemon.records.files import FileConditions
from lifemon.records.ledger import Entry, EntryKind, Rank, row_key
from lifemon.records.observation import State, folded
from lifemon.records.problem import Problem, new_problem
from lifemon.records.setup import Setup
from lifemon.records.specimen import Specimen, total_in
from lifemon.wording import listed, measured


@dataclass(frozen=True, slots=True)
class ResolvedSpecimen:
    """A specimen that has been heard of, with the evidence."""

    specimen: Specimen
    resolution: Resolution
    claims: Sequence[Claim]

    @property
    def prefix(self) -> str:
        return self.claims[0].entry.prefix

    @property
    def name(self) -> str:
        """Without the prefix."""
        return self.specimen.name.removeprefix(self.prefix)


@dataclass(frozen=True, slots=True)
class Roster:
    members: Sequence[ResolvedSpecimen]
    unreported: Sequence[Specimen]  # planned, but in no file
    clock_rows: Sequence[Claim]
    groups: Sequence[str]  # empty unless there are two or more
    age: float | None  # the highest of any specimen
    dismissed: frozenset[str]
    problems: Sequence[Problem]
    notes: Sequence[str]

    @property
    def specimens(self) -> tuple[Specimen, ...]:
        return (*(member.specimen for member in self.members), *self.unreported)

    @property
    def claims(self) -> list[Claim]:
        return [*self.clock_rows, *(claim for member in self.members for claim in member.claims)]


def build_roster(
    entries: Sequence[Entry], setup: Setup, conditions: FileConditions | None = None
) -> Roster:
    conditions = conditions or FileConditions()
    entries, gone = numbered(entries), conditions.gone
    dismissed = frozenset(str(e.subject) for e in entries if e.kind is EntryKind.DISMISSED)
    claims, retracted = standing(entries)
    dropped = [claim for claim in claims if claim.entry.file in conditions.unnamed]
    claims = with_present_prefixes([c for c in claims if c.entry.file not in conditions.ignored])
    named, unnamed, clock_rows = _sorted_by_naming(_without_stale(claims, retracted, gone), setup)
    counted, problems, notes = count_once(unnamed, retracted, gone, dismissed)
    subjects, unplaced = by_specimen([*named, *with_names(counted)])
    order = Order(entries) if setup.clock == "own" else None
    spelling = _group_spellings(claims, setup)

    members = []
    for identity, said in subjects.items():
        if said := after_records(after_voids(said)):
            resolution = resolve(after_deletions(said, gone))
            members.append(_member(resolution, said, spelling.get(identity.group or ""), order))
    members.sort(key=lambda member: min(claim.origin for claim in member.claims))
    if order:
        problems += _unnamed_readings(clock_rows)
        clock_rows = []
    ages = [*(m.specimen.age for m in members), *(claim.row.age for claim in clock_rows)]
    age = max(filter(None, ages), default=None)
    clock = None if order else age
    if clock:
        members = [_at_clock(member, clock) for member in members]

    reported = {member.specimen.group for member in members}
    planned = setup.specimens if isinstance(setup.specimens, dict) else {}
    groups = [*planned, *sorted(group for group in reported if group and group not in planned)]
    return Roster(
        members=members,
        unreported=_unreported([member.specimen for member in members], setup, clock),
        clock_rows=clock_rows,
        groups=groups if len(groups) > 1 else [],
        age=age,
        dismissed=dismissed,
        problems=[
            *problems,
            *unplaced,
            *(p for m in members for p in m.resolution.problems),
            *no_longer_named(dropped, claims),
            *left_behind([m.claims for m in members], gone),
        ],
        notes=[*notes, *_cautions(members)],
    )


def _without_stale(
    claims: list[Claim], retracted: Sequence[Entry], gone: Collection[str]
) -> list[Claim]:
    """A deleted copy does not keep alive a named row that a later file took back."""
    if not gone:
        return claims
    taken_back: dict[object, float] = {}  # each value, and up to which entry that holds
    for entry in retracted:
        if entry.observation and not entry.position:
            value = entry.rank, entry.prefix, row_key(entry.observation)
            until = entry.number if entry.file in gone else math.inf
            taken_back[value] = max(until, taken_back.get(value, 0))
    return [
        claim
        for claim in claims
        if claim.entry.file not in gone
        or (claim.row.specimen is None and claim.row.state.ended)
        or claim.entry.number
        > taken_back.get((claim.entry.rank, claim.entry.prefix, row_key(claim.row)), 0)
    ]


def _sorted_by_naming(
    claims: Sequence[Claim], setup: Setup
) -> tuple[list[Claim], list[Claim], list[Claim]]:
    """Rows that name a specimen, rows about one that they don't name, and clock readings."""
    named, unnamed, clock_rows = [], [], []
    for claim in claims:
        row, entry = claim.row, claim.entry
        if row.specimen is not None and not entry.position:
            named.append(claim)
        elif (
            row.specimen is None
            and row.state is State.RUNNING
            and (setup.clock == "shared" or entry.rank is not Rank.SHEET)
        ):
            clock_rows.append(claim)
        else:
            unnamed.append(claim)
    return named, unnamed, clock_rows


def _group_spellings(claims: Sequence[Claim], setup: Setup) -> dict[str, str]:
    seen = sorted({claim.row.group for claim in claims if claim.row.group})
    planned = setup.specimens if isinstance(setup.specimens, dict) else {}
    return {folded(name): name for name in (*seen, *planned)}


def _member(
    resolution: Resolution,
    claims: Sequence[Claim],
    group: str | None,
    order: Order | None,
) -> ResolvedSpecimen:
    row, first = resolution.row, claims[0]
    specimen = Specimen(
        name=f"{first.entry.prefix}{first.row.specimen}",
        state=State.WAITING if row.age is None else row.state,
        age=row.age,
        count=row.count,
        mode=row.mode,
        group=group,
        last_ok=row.last_ok,
        history=order.history(resolution, claims) if order else (),
    )
    return ResolvedSpecimen(specimen, resolution, claims)


def _at_clock(member: ResolvedSpecimen, clock: float) -> ResolvedSpecimen:
    if member.specimen.state not in (State.RUNNING, State.WAITING):
        return member
    return replace(member, specimen=replace(member.specimen, state=State.RUNNING, age=clock))


def _unreported(reported: Sequence[Specimen], setup: Setup, clock: float | None) -> list[Specimen]:
    missing = {group: size - total_in(reported, group) for group, size in setup.sizes.items()}
    state = State.RUNNING if clock else State.WAITING
    return [Specimen("", state, clock, n, group=group) for group, n in missing.items() if n > 0]


def _unnamed_readings(rows: Sequence[Claim]) -> list[Problem]:
    message = (
        "A running row names no specimen, so with own clocks it is nobody's age and is not "
        'counted. Add the name, or set `clock = "shared"` if all specimens age together.'
    )
    first = {claim.entry.file: claim.row.line for claim in reversed(rows)}
    return [new_problem(("unnamed", file), message, file, line) for file, line in first.items()]


def _cautions(members: Sequence[ResolvedSpecimen]) -> list[str]:
    outranked, repeated, restarted, drifted = [], [], [], []
    for member in (member for member in members if len(member.claims) > 1):
        resolution, name = member.resolution, member.specimen.name
        if resolution.overruled:
            outranked.append(describe_observation(resolution.overruled.row, member.prefix))
        files = Counter(c.entry.file for c in member.claims if c.row.state.ended)
        if max(files.values(), default=0) > 1 and not resolution.problems:
            repeated.append(name)
        counted = [c.row.age or 0 for c in member.claims if c.entry.rank is Rank.COUNTER]
        if counted and counted[-1] < max(counted):
            restarted.append(f"{name} ({measured(counted[-1])} after {measured(max(counted))})")
        word, aged = resolution.decided_by, resolution.aged_by
        before = [c.row.age for c in member.claims if c.row.age and c.written < word.written]
        if aged and aged.entry.batch > word.entry.batch and word.row.age is None and before:
            drifted.append(f"{name} ({measured(max(before))}, now {measured(aged.row.age)})")
    texts = {
        "The rig has counted on since an outcome was entered without an age, and the latest age "
        "is used: {}. If that is too high, enter the age too.": drifted,
        "A higher source gives another outcome, so these are not counted: {}.": outranked,
        "One file has more than one ending for {}. Each counts as one specimen.": repeated,
        "A counter went back, and the age reached before still counts: {}.": restarted,
    }
    return [text.format(listed(names)) for text, names in texts.items() if names]
