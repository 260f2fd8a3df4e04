"""Every specimen of a test, as the ledger has it now."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from lifemon.assess.document.status import Problem
from lifemon.assess.history import saying
from lifemon.assess.ledger import Circumstances, Entry, Kind, Rank, problem, value_of
from lifemon.assess.observation import State, folded
from lifemon.assess.roster import weighing
from lifemon.assess.roster.claims import Claim, numbered, standing
from lifemon.assess.roster.copies import count_once
from lifemon.assess.roster.identity import by_specimen, with_names, with_present_prefixes
from lifemon.assess.roster.leftovers import left_behind, no_longer_named
from lifemon.assess.roster.order import Order
from lifemon.assess.setup import Setup
from lifemon.assess.specimen import Specimen, total_in
from lifemon.wording import listed, measured


@dataclass(frozen=True, slots=True)
class Member:
    """A specimen that has been heard of, with the evidence."""

    specimen: Specimen
    finding: weighing.Finding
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
    members: Sequence[Member]
    unheard: Sequence[Specimen]  # planned, but in no file
    clock_rows: Sequence[Claim]
    groups: Sequence[str]  # empty unless there are two or more
    age: float | None  # the highest of any specimen
    dismissed: frozenset[str]
    problems: Sequence[Problem]
    notes: Sequence[str]

    @property
    def specimens(self) -> tuple[Specimen, ...]:
        return (*(member.specimen for member in self.members), *self.unheard)

    @property
    def claims(self) -> list[Claim]:
        return [*self.clock_rows, *(claim for member in self.members for claim in member.claims)]


def take_roster(
    entries: Sequence[Entry], setup: Setup, around: Circumstances | None = None
) -> Roster:
    around = around or Circumstances()
    entries, gone = numbered(entries), around.gone
    dismissed = frozenset(str(e.subject) for e in entries if e.kind is Kind.DISMISSED)
    claims, retracted = standing(entries)
    dropped = [claim for claim in claims if claim.entry.file in around.unnamed]
    claims = with_present_prefixes([c for c in claims if c.entry.file not in around.ignored])
    named, unnamed, clock_rows = _sorted_by_naming(_without_stale(claims, retracted, gone), setup)
    counted, problems, notes = count_once(unnamed, retracted, gone, dismissed)
    subjects, unplaced = by_specimen([*named, *with_names(counted)])
    order = Order(entries) if setup.clock == "own" else None
    spelling = _group_spellings(claims, setup)

    members = []
    for identity, said in subjects.items():
        if said := weighing.after_records(weighing.after_voids(said)):
            finding = weighing.weigh(weighing.after_deletions(said, gone))
            members.append(_member(finding, said, spelling.get(identity.group or ""), order))
    members.sort(key=lambda member: min(claim.origin for claim in member.claims))
    if order:
        problems += _unnamed_readings(clock_rows)
        clock_rows = []
    ages = [*(m.specimen.age for m in members), *(claim.row.age for claim in clock_rows)]
    age = max(filter(None, ages), default=None)
    clock = None if order else age
    if clock:
        members = [_at_clock(member, clock) for member in members]

    heard = {member.specimen.group for member in members}
    planned = setup.specimens if isinstance(setup.specimens, dict) else {}
    groups = [*planned, *sorted(group for group in heard if group and group not in planned)]
    return Roster(
        members=members,
        unheard=_unheard([member.specimen for member in members], setup, clock),
        clock_rows=clock_rows,
        groups=groups if len(groups) > 1 else [],
        age=age,
        dismissed=dismissed,
        problems=[
            *problems,
            *unplaced,
            *(p for m in members for p in m.finding.problems),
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
            value = entry.rank, entry.prefix, value_of(entry.observation)
            until = entry.number if entry.file in gone else math.inf
            taken_back[value] = max(until, taken_back.get(value, 0))
    return [
        claim
        for claim in claims
        if claim.entry.file not in gone
        or (claim.row.specimen is None and claim.row.state.ended)
        or claim.entry.number
        > taken_back.get((claim.entry.rank, claim.entry.prefix, value_of(claim.row)), 0)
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
    finding: weighing.Finding, claims: Sequence[Claim], group: str | None, order: Order | None
) -> Member:
    row, first = finding.row, claims[0]
    specimen = Specimen(
        name=f"{first.entry.prefix}{first.row.specimen}",
        state=State.WAITING if row.age is None else row.state,
        age=row.age,
        count=row.count,
        mode=row.mode,
        group=group,
        last_ok=row.last_ok,
        sightings=order.sightings(finding, claims) if order else (),
    )
    return Member(specimen, finding, claims)


def _at_clock(member: Member, clock: float) -> Member:
    if member.specimen.state not in (State.RUNNING, State.WAITING):
        return member
    return replace(member, specimen=replace(member.specimen, state=State.RUNNING, age=clock))


def _unheard(heard: Sequence[Specimen], setup: Setup, clock: float | None) -> list[Specimen]:
    missing = {group: size - total_in(heard, group) for group, size in setup.sizes.items()}
    state = State.RUNNING if clock else State.WAITING
    return [Specimen("", state, clock, n, group=group) for group, n in missing.items() if n > 0]


def _unnamed_readings(rows: Sequence[Claim]) -> list[Problem]:
    message = (
        "A running row names no specimen, so with own clocks it is nobody's age and is not "
        'counted. Add the name, or set `clock = "shared"` if all specimens age together.'
    )
    first = {claim.entry.file: claim.row.line for claim in reversed(rows)}
    return [problem(("unnamed", file), message, file, line) for file, line in first.items()]


def _cautions(members: Sequence[Member]) -> list[str]:
    outranked, repeated, restarted, drifted = [], [], [], []
    for member in (member for member in members if len(member.claims) > 1):
        finding, name = member.finding, member.specimen.name
        if finding.overruled:
            outranked.append(saying(finding.overruled.row, member.prefix))
        files = Counter(c.entry.file for c in member.claims if c.row.state.ended)
        if max(files.values(), default=0) > 1 and not finding.problems:
            repeated.append(name)
        counted = [c.row.age or 0 for c in member.claims if c.entry.rank is Rank.COUNTER]
        if counted and counted[-1] < max(counted):
            restarted.append(f"{name} ({measured(counted[-1])} after {measured(max(counted))})")
        word, aged = finding.decided_by, finding.aged_by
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
