"""Counting a table once, though it was renamed, copied or rotated.

A row that names its specimen cannot be counted twice. One with no name, or only a rig position,
can: there the files themselves must be recognised, by the values that they share.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from lifemon.assess.specimens.claims import Claim
from lifemon.records.ledger import Entry, Rank, row_key
from lifemon.records.observation import State
from lifemon.records.problem import Problem, new_problem
from lifemon.wording import counted, listed

Value = tuple[object, ...]


class _Likeness(Enum):
    NONE = auto()
    COPY = auto()
    CHANCE = auto()  # alike only in one row or in run-outs, as two rigs could well be
    EDITED = auto()  # mostly alike


@dataclass(slots=True)
class _Table:
    """One file, from one fresh start to the next."""

    file: str
    rank: Rank
    gone: bool
    claims: list[Claim] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    retracted: list[Value] = field(default_factory=list)
    # What it held when it was first seen, under this name and each earlier one.
    beginnings: list[Counter[Value]] = field(default_factory=list)


def count_once(
    claims: Sequence[Claim],
    retracted: Sequence[Entry],
    gone: Collection[str],
    dismissed: Collection[str],
) -> tuple[list[Claim], list[Problem], list[str]]:
    """The claims without their copies, the doubtful cases, and a note on the sure ones."""
    kept: list[_Table] = []
    holders: dict[Value, list[int]] = defaultdict(list)
    problems, copies = [], []
    for table in _tables(claims, retracted, gone):
        for index in sorted({i for value in table.values for i in holders[value]}):
            original = kept[index]
            likeness = _likeness(table, original)
            if likeness is _Likeness.NONE:
                continue
            if likeness is not _Likeness.COPY and not table.gone:
                doubt = _doubt(table, original)
                if doubt.id in dismissed:
                    continue
                problems.append(doubt)
            elif not table.gone and table.file != original.file:
                copies.append(table.file)
            yields = table.gone and table.rank is original.rank
            _merge(table, original, yields, likeness)
            if yields:  # what it took back under an earlier name stays taken back
                original.retracted += table.retracted
                original.beginnings += table.beginnings
                for value in set(table.retracted):
                    holders[value].append(index)
        for value in {*table.values, *table.retracted}:
            holders[value].append(len(kept))
        kept.append(table)
    notes = [f"Rows that repeat another file are counted once: {listed(sorted(set(copies)))}."]
    return [c for table in kept for c in table.claims], problems, notes if copies else []


def _tables(
    claims: Sequence[Claim], retracted: Sequence[Entry], gone: Collection[str]
) -> list[_Table]:
    """The present, longest first; then the gone, newest first. A copy follows its original."""
    tables: dict[tuple[str | None, int], _Table] = {}
    batches: dict[tuple[str | None, int], dict[int, list[Value]]] = {}
    for claim in sorted(claims, key=lambda claim: claim.origin):
        entry = claim.entry
        key = entry.file, entry.generation
        if key not in tables:
            tables[key] = _Table(entry.file or "", entry.rank, entry.file in gone)
        tables[key].claims.append(claim)
        tables[key].values.append((entry.prefix, *row_key(claim.row)))
        batches.setdefault(key, {}).setdefault(entry.batch, []).append(tables[key].values[-1])
    for entry in retracted:
        key = entry.file, entry.generation
        if entry.observation and (table := tables.get(key)):
            table.retracted.append((entry.prefix, *row_key(entry.observation)))
            batches[key].setdefault(entry.batch, []).append(table.retracted[-1])
    for key, table in tables.items():
        table.beginnings.append(Counter(batches[key][min(batches[key])]))
    return sorted(
        tables.values(), key=lambda t: (t.gone, -(t.claims[0].origin if t.gone else len(t.values)))
    )


def _likeness(table: _Table, original: _Table) -> _Likeness:
    ours, theirs = table.values, original.values
    if table.gone:
        if Counter(ours) in original.beginnings:  # renamed, however much it was edited since
            return _Likeness.COPY
        theirs = theirs + original.retracted
    common = Counter(ours) & Counter(theirs)
    if not common:
        return _Likeness.NONE
    # Two rigs often share a run-out age, but seldom a failure's age or a timestamp.
    telling = sum(State.FAILED in value or value[-1] is not None for value in common)
    shorter = min(len(ours), len(theirs))
    in_order = ours[:shorter] == theirs[:shorter]
    if common.total() == shorter and (in_order or telling >= 2 or len(ours) == len(theirs)):
        if not table.gone and (Counter(theirs) - common) & Counter(table.retracted):
            return _Likeness.EDITED
        sure = telling and (shorter > 1 or ours[0][-1] is not None)
        only_readings = in_order and all(State.RUNNING in v and v[1] for v in common)
        return _Likeness.COPY if sure or only_readings else _Likeness.CHANCE
    return _Likeness.EDITED if telling >= 2 and 2 * common.total() > shorter else _Likeness.NONE


def _merge(table: _Table, original: _Table, yields: bool, likeness: _Likeness) -> None:
    """Leave in `table` only what `original` lacks and has not overruled."""
    twins: dict[Value, list[int]] = defaultdict(list)
    for index, value in reversed(list(enumerate(original.values))):
        twins[value].append(index)
    overruled = set(original.retracted) if yields else set()
    wholly = yields and (table.rank is Rank.SHEET or likeness is _Likeness.EDITED)
    rest = []
    for claim, value in zip(table.claims, table.values, strict=True):
        if twins[value]:
            index = twins[value].pop()
            twin = original.claims[index]
            if claim.origin < twin.origin:  # an event happened when it was first heard of
                original.claims[index] = replace(twin, origin=claim.origin, first=claim.first)
        elif not wholly and value not in overruled:
            rest.append((claim, value))
    table.claims, table.values = [claim for claim, _ in rest], [value for _, value in rest]


def _doubt(table: _Table, original: _Table) -> Problem:
    shared = (Counter(table.values) & Counter(original.values)).total()
    other = "its own earlier contents" if table.file == original.file else original.file
    return new_problem(
        ("copy", *sorted((table.file, original.file))),
        f"It has {counted(shared, 'row')} in common with {other}, and no specimen names tell "
        "whether it is a copy. For now those rows count once. If it is a copy, delete the stale "
        "file. If they are different specimens, dismiss this problem and both will count.",
        table.file,
    )
