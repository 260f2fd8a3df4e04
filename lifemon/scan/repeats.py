"""Lineage by rows: which tables repeat each other, where no specimen names tell.

A link, once recorded, outlasts later edits. Where the rows do not settle it, the link says so,
and the assessment asks a person.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from lifemon.records.files import Link, Relation, TableId
from lifemon.records.ledger import Entry, EntryKind, Rank, RowKey, row_key
from lifemon.records.observation import State
from lifemon.scan.record import FileRecord

# Two rigs often share a run-out age, but seldom this many failure ages or timestamps.
_TELLING_ROWS = 2


class _Likeness(Enum):
    NONE = auto()
    BY_CHANCE = auto()
    MOSTLY = auto()
    SAME = auto()  # all the rows of one are in the other


@dataclass(slots=True)
class TableRows:
    id: TableId
    sheet: bool
    gone: bool  # deleted, or left with no rows
    emptied: bool
    first: float  # the number of its first entry
    current: bool = True  # its file has not been started afresh since
    rows: list[RowKey] = field(default_factory=list)
    retracted: list[RowKey] = field(default_factory=list)
    first_rows: list[RowKey] = field(default_factory=list)  # as it was first seen


def nameless_tables(entries: Sequence[Entry], record: FileRecord | None = None) -> list[TableRows]:
    """Of one file. Entries that are yet to be stored come last, and have no number."""
    gone, emptied = (record.absent, not record.gone) if record else (False, False)
    tables: dict[int, TableRows] = {}
    standing: dict[int, list[Entry | None]] = defaultdict(list)
    places: dict[int | None, tuple[int, int]] = {}
    batches: dict[int, int] = {}
    for entry in entries:
        generation, row = entry.generation, entry.observation
        place = places.get(entry.supersedes)
        if place and (old := standing[place[0]][place[1]]) and old.observation:
            tables[place[0]].retracted.append(row_key(old.observation, old.prefix))
            standing[place[0]][place[1]] = None
        if row is None or entry.kind is not EntryKind.OBSERVED or not is_nameless(entry):
            continue
        if generation not in tables:
            table, sheet = TableId(entry.file or "", generation), entry.rank is Rank.SHEET
            tables[generation] = TableRows(
                table, sheet, gone, gone and emptied, entry.number or math.inf
            )
        if batches.setdefault(generation, entry.batch) == entry.batch:
            tables[generation].first_rows.append(row_key(row, entry.prefix))
        if not place or place[0] != generation:  # a correction keeps its row's place
            place = generation, len(standing[generation])
            standing[generation].append(None)
        standing[generation][place[1]] = entry
        if entry.number:
            places[entry.number] = place
    for generation, each in tables.items():
        each.current = generation == entries[-1].generation
        kept = filter(None, standing[generation])
        each.rows = [row_key(e.observation, e.prefix) for e in kept if e.observation]
    return [each for each in tables.values() if each.rows]


def is_nameless(entry: Entry) -> bool:
    """Whether it is about a specimen that it does not name. A log's running row is a clock."""
    row = entry.observation
    clock = row and not row.specimen and row.state is State.RUNNING and entry.rank is not Rank.SHEET
    return bool(row) and not entry.names_its_specimen and not clock


def link_tables(
    tables: Iterable[TableRows], before: Iterable[Link] = (), went: Collection[str] = ()
) -> list[Link]:
    """All links among `tables`, given those recorded `before`. The files `went` have just gone."""
    # The present, longest first; then the gone, newest first. Each yields to those before it.
    order = sorted(tables, key=lambda t: (t.gone, -(t.first if t.gone else len(t.rows)), t.first))
    places = {table.id: index for index, table in enumerate(order)}
    settled, known = [], defaultdict[int, dict[int, Relation]](dict)
    for link in before:
        ours, theirs = places[link.table], places[link.other]
        long_gone = order[ours].gone and link.table.file not in went
        if long_gone and link.relation is not Relation.UNCLEAR:
            settled.append(link)
        else:
            known[max(ours, theirs)][min(ours, theirs)] = link.relation
    pairs = {frozenset((link.table, link.other)) for link in settled}
    has_successor = {link.table for link in settled if link.relation is not Relation.DIVERGED}

    links, holders = settled, defaultdict[RowKey, list[int]](list)
    for index, table in enumerate(order):
        alike = {other for row in table.rows for other in holders[row]} | known[index].keys()
        others = [
            (order[other], known[index].get(other))
            for other in sorted(alike)
            if frozenset((table.id, order[other].id)) not in pairs
        ]
        links += _links_of(table, others, has_successor=table.id in has_successor)
        for row in {*table.rows, *table.retracted}:
            holders[row].append(index)
    return links


def _links_of(
    table: TableRows, others: Sequence[tuple[TableRows, Relation | None]], *, has_successor: bool
) -> Iterator[Link]:
    asked = False
    for other, before in others:
        likeness = _likeness(table, other)
        if table.gone:
            has_successor |= before in (Relation.RENAMED, Relation.ROTATED)
            relation = _relation_if_gone(table, likeness, before)
            relation = (
                Relation.RENAMED if has_successor and relation is Relation.DIVERGED else relation
            )
        else:
            relation = _relation_if_present(table, other, likeness, before)
        if relation is None or (asked and relation is Relation.UNCLEAR):
            continue
        asked |= relation is Relation.UNCLEAR  # one question is enough
        yield Link(table.id, relation, other.id)
        if likeness is _Likeness.SAME and len(table.rows) <= len(other.rows):
            return  # nothing of it is left to count


def _relation_if_present(
    table: TableRows, other: TableRows, likeness: _Likeness, before: Relation | None
) -> Relation | None:
    was_one = before not in (None, Relation.UNCLEAR)
    still_one = was_one and before is not Relation.DIVERGED and likeness is _Likeness.BY_CHANCE
    if likeness is _Likeness.SAME or still_one:
        rotated = before is Relation.ROTATED or not (table.current and other.current)
        return Relation.ROTATED if rotated else Relation.COPY
    if was_one or likeness is _Likeness.MOSTLY:
        return Relation.DIVERGED
    return Relation.UNCLEAR if likeness is _Likeness.BY_CHANCE else None


def _relation_if_gone(
    table: TableRows, likeness: _Likeness, before: Relation | None
) -> Relation | None:
    # Deleting one of two files that differ is the answer to the question about them.
    if before is Relation.DIVERGED:
        return before if table.emptied else Relation.REPLACED
    if table.sheet and likeness in (_Likeness.SAME, _Likeness.MOSTLY):
        return Relation.REPLACED
    if before not in (None, Relation.UNCLEAR) or likeness is _Likeness.SAME:
        return Relation.ROTATED if before is Relation.ROTATED else Relation.RENAMED
    return {_Likeness.MOSTLY: Relation.DIVERGED, _Likeness.BY_CHANCE: Relation.UNCLEAR}.get(
        likeness
    )


def _likeness(table: TableRows, other: TableRows) -> _Likeness:
    ours, theirs = table.rows, other.rows
    if table.gone:
        if len(ours) > 1 and Counter(ours) == Counter(other.first_rows):
            return _Likeness.SAME
        theirs = theirs + other.retracted
    common = Counter(ours) & Counter(theirs)
    telling = sum(row.state is State.FAILED or row.time is not None for row in common)
    shorter = min(len(ours), len(theirs))
    in_order = ours[:shorter] == theirs[:shorter]
    plain = in_order or telling >= _TELLING_ROWS or len(ours) == len(theirs)
    if common.total() < shorter or not plain:
        mostly = telling >= _TELLING_ROWS and 2 * common.total() > shorter
        return _Likeness.MOSTLY if mostly else _Likeness.NONE
    if not table.gone and (Counter(theirs) - common) & Counter(table.retracted):
        return _Likeness.MOSTLY  # the other has a row that this one has taken back
    sure = telling and (shorter > 1 or ours[0].time is not None)
    only_readings = in_order and all(row.state is State.RUNNING and row.specimen for row in common)
    return _Likeness.SAME if sure or only_readings else _Likeness.BY_CHANCE


def sheet_successors(
    gone: Mapping[TableId, Sequence[Entry]], present: Mapping[TableId, Sequence[Entry]]
) -> Iterator[Link]:
    """A sheet that is gone lives on in each present one that has a specimen of its."""
    for table, entries in gone.items():
        ours = _groups_by_name(entries)
        for other, their_entries in present.items():
            theirs = _groups_by_name(their_entries)
            shared = ((ours[name], theirs[name]) for name in ours.keys() & theirs.keys())
            if any(one & two or None in one | two for one, two in shared):
                yield Link(table, Relation.DIVERGED, other)


def _groups_by_name(entries: Sequence[Entry]) -> dict[tuple[str, str | None], set[str | None]]:
    superseded = {entry.supersedes for entry in entries}
    groups = defaultdict(set)
    for entry in entries:
        stands = entry.kind is EntryKind.OBSERVED and entry.number not in superseded
        if entry.observation and entry.names_its_specimen and stands:
            key = row_key(entry.observation, entry.prefix.casefold())
            groups[key.prefix, key.specimen].add(key.group)
    return groups
