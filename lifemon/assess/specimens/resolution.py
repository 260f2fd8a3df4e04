"""What became of one specimen, when several sources speak of it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from lifemon.assess.specimens.claims import Claim
from lifemon.problems.kind import Kind
from lifemon.problems.kinds.specimens import BelowEntryAge, Disagreement, EntryAges, NoAge, PutBack
from lifemon.problems.kinds.stresses import TwoLevels
from lifemon.problems.problem import Problem
from lifemon.records.ledger import EntryKind, Rank, RowKey, row_key
from lifemon.records.observation import Observation, State, folded
from lifemon.records.stress import Level


class Resolution(NamedTuple):
    row: Observation  # the specimen as it is counted
    decided_by: Claim
    aged_by: Claim | None
    problems: tuple[Problem, ...] = ()
    overruled: Claim | None = None  # a lower source's different outcome


def after_voids(claims: list[Claim]) -> list[Claim]:
    """A void strikes out all said before it, and copies of that. Later news counts."""
    voids = [claim.entry.number for claim in claims if claim.entry.kind is EntryKind.VOIDED]
    if not voids:
        return claims
    before = [claim for claim in claims if claim.written < voids[-1]]
    later = [claim for claim in claims if claim.written > voids[-1]]
    struck = {_key(claim) for claim in before}
    news = [c for c in later if c.entry.rank is Rank.PERSON or _key(c) not in struck]
    return [] if _only_counted_on(before, news) else news


def _only_counted_on(before: Sequence[Claim], news: Sequence[Claim]) -> bool:
    """A logger goes on with a voided specimen. One that counts from the start has a new one."""
    reached = max((_age(c) for c in before if c.entry.rank is Rank.COUNTER), default=None)
    return reached is not None and all(
        c.entry.rank is Rank.COUNTER and (_age(c) >= reached or c.row.state.ended) for c in news
    )


def after_records(claims: list[Claim]) -> list[Claim]:
    """Only a person's latest record stands, and "running" overrules the endings known by then."""
    record = next((c for c in reversed(claims) if c.entry.rank is Rank.PERSON), None)
    if record is None:
        return claims
    rest = [claim for claim in claims if claim.entry.rank is not Rank.PERSON]
    if record.row.state.ended:
        return [*rest, record]
    wrong = {
        _key(claim)
        for claim in rest
        if claim.written < record.written and (claim.row.state.ended or _age(claim) > _age(record))
    }
    return [*(claim for claim in rest if _key(claim) not in wrong), record]


def after_exclusions(claims: list[Claim]) -> list[Claim]:
    """A row that is left out takes its specimen along, unless another row is about another run."""
    invalid = [claim for claim in claims if claim.row.left_out]

    def outlasts(claim: Claim, other: Claim) -> bool:
        if claim.entry.rank is not other.entry.rank:
            return claim.entry.rank > other.entry.rank
        if claim.row.state.ended:
            return None not in (claim.row.age, other.row.age) and claim.row.age != other.row.age
        return claim.origin > other.origin and claim.row.age != other.row.age

    return [c for c in claims if not c.row.left_out and all(outlasts(c, each) for each in invalid)]


def with_entry_age(resolution: Resolution, claims: Sequence[Claim]) -> Resolution:
    """Any source may give it, and the highest stands."""
    given = sorted((c for c in claims if c.row.entry), key=lambda c: (c.entry.rank, c.row.entry))
    if not given:
        return resolution
    top, row, problems = given[-1], resolution.row, resolution.problems
    entry = top.row.entry or 0.0
    if rival := next(
        (c for c in given if c.entry.rank is top.entry.rank and c.row.entry != entry), None
    ):
        problems += (_problem(EntryAges(top.facts, rival.facts, rival.place), top),)
    if row.age is not None and (
        entry > row.age or (entry == row.age and row.state is State.FAILED)
    ):
        problems += (_problem(BelowEntryAge(top.facts, row.age), top),)
    return resolution._replace(row=replace(row, entry=entry), problems=problems)


def with_stress(resolution: Resolution, claims: Sequence[Claim]) -> Resolution:
    """Any source may give each. A person's word stands; files must agree."""
    stated: dict[str, list[tuple[Claim, Level]]] = {}
    for claim in claims:
        for level in claim.row.stress:
            stated.setdefault(level.name, []).append((claim, level))
    levels, problems = [], resolution.problems
    for _, given in sorted(stated.items()):
        top, level = max(given, key=lambda pair: pair[0].entry.rank)
        levels.append(level)
        rival, other = next((pair for pair in given if not pair[1].equals(level)), (None, None))
        if rival and other and top.entry.rank is not Rank.PERSON:
            facts = TwoLevels(
                row=rival.facts,
                other=top.facts,
                other_place=top.place,
                stress=level.name,
                level=other.amount,
                other_level=level.amount,
                in_two_files=rival.entry.file != top.entry.file,
            )
            # First, since any other disagreement may follow from this one.
            problems = (_problem(facts, rival), *problems)
    if not levels:
        return resolution
    return resolution._replace(row=replace(resolution.row, stress=tuple(levels)), problems=problems)


def after_deletions(claims: list[Claim], gone: Collection[str]) -> list[Claim]:
    """A file that is gone yields wherever a present one of its rank says otherwise."""
    present = [c for c in claims if c.entry.file not in gone and c.row.state is not State.WAITING]
    if len(present) == len(claims):
        return claims
    return [
        claim
        for claim in claims
        if claim.entry.file not in gone or not any(_displaces(other, claim) for other in present)
    ]


def _displaces(present: Claim, gone: Claim) -> bool:
    if present.entry.rank is not gone.entry.rank:
        return False
    if present.entry.rank is Rank.SHEET:
        return True
    if gone.row.state.ended:
        return present.row.state.ended or _age(present) > _age(gone)
    return present.row.state is State.FAILED and _age(gone) > _age(present)


def resolve(claims: Sequence[Claim]) -> Resolution:
    """The highest rank's ending stands, unless one higher still has seen the specimen run on."""
    if len(claims) == 1 and claims[0].row.age is not None:
        return Resolution(claims[0].row, claims[0], claims[0])
    readings = [claim for claim in claims if not claim.row.state.ended]
    endings: list[Claim] = []
    problems = []
    for rank in sorted({claim.entry.rank for claim in claims}, reverse=True):
        ending, conflict = _ending([claim for claim in claims if claim.entry.rank is rank])
        outlived = ending and any(r.entry.rank > rank and _past(r, ending) for r in readings)
        if ending and not outlived:
            if conflict and not any(higher.row.age is not None for higher in endings):
                problems.append(conflict)
            endings.append(ending)
    latest = max(readings, key=lambda c: (_age(c), c.entry.number, c.row.state), default=None)
    if endings:
        return _ended(endings, latest, problems)
    assert latest is not None
    if latest.entry.rank is Rank.COUNTER:  # one that started over is stopped or not by its newest
        *_, newest = (claim for claim in readings if claim.entry.file == latest.entry.file)
        return Resolution(replace(latest.row, state=newest.row.state), newest, latest)
    return Resolution(latest.row, latest, latest)


def _ended(endings: Sequence[Claim], latest: Claim | None, problems: list[Problem]) -> Resolution:
    """Sources join here: one may give the outcome, another the age, a third the mode."""
    claim = endings[0]
    aged = next((c for c in (*endings, latest) if c and c.row.age), None)
    if aged is None and claim.row.age is None:
        problems.append(_problem(NoAge(claim.facts), claim))
        return Resolution(replace(claim.row, state=State.WAITING), claim, None, tuple(problems))
    aged = claim if claim.row.age is not None or aged is None else aged
    failed = claim.row.state is State.FAILED
    # To repeat the age at which a failure was found is not to say that it happened then.
    found = [c for c in endings if failed and c.row.age == aged.row.age]
    row = replace(
        aged.row,
        state=claim.row.state,
        mode=next((c.row.mode for c in endings if c.row.mode), None) if failed else None,
        last_ok=next((c.row.last_ok for c in found if c.row.last_ok is not None), None),
    )
    overruled = next((c for c in endings if c.row.state is not claim.row.state), None)
    if overruled and claim.entry.rank is Rank.PERSON and overruled.written < claim.written:
        overruled = None  # they knew of it
    if overruled and latest and _ran_on_and_failed(claim, latest, overruled):
        problems.append(_problem(PutBack(overruled.facts, claim.facts, claim.place), overruled))
    return Resolution(row, claim, aged, tuple(problems), overruled)


def _ran_on_and_failed(claim: Claim, reading: Claim, ending: Claim) -> bool:
    later = [c for c in (reading, ending) if c.written > claim.written and _past(c, claim)]
    return claim.row.state is State.SUSPENDED and len(later) == 2


def _ending(equals: Sequence[Claim]) -> tuple[Claim | None, Problem | None]:
    """The ending that sources of one rank give, whatever order they came in."""
    readings = [claim for claim in equals if not claim.row.state.ended]
    endings = sorted(
        (claim for claim in equals if claim.row.state.ended),
        # A failure before a suspension, an early one before a late one, the fuller row first.
        key=lambda c: (c.row.state, c.row.age is None, _age(c), c.row.mode is None),
    )
    endings = [claim for claim in endings if not _resumed(claim, readings, endings)]
    if not endings:
        return None, None
    ending = endings[0]
    rival = next((b for a, b in pairwise(endings) if not _agree(a.row, b.row)), None)
    rival = rival or next((reading for reading in readings if _past(reading, ending)), None)
    if rival is None:
        return ending, None
    early, late = sorted((ending, rival), key=lambda claim: claim.entry.number)
    may_be_position = ending.entry.rank is not Rank.COUNTER
    facts = Disagreement(
        late.facts, early.facts, early.place, str(ending.row.state), may_be_position
    )
    firsts = {_key(claim): claim.written for claim in sorted(endings, key=lambda c: -c.written)}
    since = max(firsts.values()) if len(firsts) > 2 else 0  # its facts are only two of them
    return ending, _problem(facts, late, since)


def _resumed(ending: Claim, readings: Sequence[Claim], endings: Sequence[Claim]) -> bool:
    if ending.row.state is not State.SUSPENDED:
        return False
    if any(_past(reading, ending) for reading in readings):
        return True
    put_back = any(r.row.age == ending.row.age and r.origin > ending.origin for r in readings)
    return put_back and any(_past(other, ending) for other in endings)


def _agree(one: Observation, other: Observation) -> bool:
    """Equal in all that both of them give."""
    modes = [row.mode and folded(row.mode) for row in (one, other)]
    pairs = ((one.age, other.age), (one.last_ok, other.last_ok), modes)
    same_kind = one.state is other.state and one.count == other.count
    return same_kind and all(a is None or b is None or a == b for a, b in pairs)


def _past(claim: Claim, ending: Claim) -> bool:
    return ending.row.age is not None and _age(claim) > ending.row.age


def _age(claim: Claim) -> float:
    return -1.0 if claim.row.age is None else claim.row.age


def _key(claim: Claim) -> RowKey:
    """A counter falling quiet is no news about the specimen."""
    row = claim.row
    return row_key(replace(row, state=State.RUNNING) if row.state is State.STOPPED else row)


def _problem(facts: Kind, at: Claim, since: int = 0) -> Problem:
    return Problem.of(facts, at.entry.file, at.row.line, since=since)
