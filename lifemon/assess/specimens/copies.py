"""Counting a row once, though its table was renamed, copied or rotated.

A row that names its specimen cannot be counted twice. For one with no name, or only a rig
position, the scan has recorded which tables repeat each other, and this applies that record.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from lifemon.assess.specimens.claims import Claim
from lifemon.problems.facts import Names
from lifemon.problems.kinds.history import MaybeCopy
from lifemon.problems.note import Note
from lifemon.problems.notes.files import RepeatedRows
from lifemon.problems.problem import Problem
from lifemon.records.files import Link, Relation, ScannedFiles, TableId
from lifemon.records.ledger import Entry, RowKey, row_key


@dataclass(slots=True)
class CountedOnce:
    claims: list[Claim]
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # A new row in one of these might be the twin of an old one in another.
    open_tables: set[TableId] = field(default_factory=set)


def count_once(
    claims: Sequence[Claim],
    retracted: Sequence[Entry],
    scanned: ScannedFiles,
    dismissed: Collection[str],
) -> CountedOnce:
    if not scanned.links:
        return CountedOnce(list(claims))
    tables: dict[TableId, list[Claim]] = defaultdict(list)
    for claim in sorted(claims, key=lambda claim: claim.origin):
        tables[table_of(claim.entry)].append(claim)
    taken_back: dict[TableId, set[RowKey]] = defaultdict(set)
    for entry in retracted:
        if entry.observation:
            taken_back[table_of(entry)].add(row_key(entry.observation, entry.prefix))

    result, copies = CountedOnce([]), set()
    for link in _in_order(scanned.links):
        ours, theirs = tables[link.table], tables[link.other]
        if link.relation is not Relation.COPY and _problem(link, 0).id in dismissed:
            continue
        if not (ours and theirs):
            result.open_tables |= {link.table, link.other}
            continue
        gone = link.table.file in scanned.gone
        rest = _without_twins(ours, theirs)
        result.open_tables |= {link.table, link.other} if rest else {link.table}
        if gone and ours[0].entry.rank is theirs[0].entry.rank:
            withdrawn = taken_back[link.other]
            rest = [] if link.relation is Relation.REPLACED else rest
            rest = [claim for claim in rest if _key(claim) not in withdrawn]
        elif not gone and link.relation in (Relation.DIVERGED, Relation.UNCLEAR):
            result.problems.append(_problem(link, len(ours) - len(rest)))
        elif not gone and link.table.file != link.other.file:
            copies.add(link.table.file)
        tables[link.table] = rest
    result.claims = [claim for each in tables.values() for claim in each]
    if copies:
        result.notes = [RepeatedRows(Names.of(sorted(copies)))]
    return result


def table_of(entry: Entry) -> TableId:
    return TableId(entry.file or "", entry.generation)


def _in_order(links: Sequence[Link]) -> Iterator[Link]:
    """Where a was renamed to b and then to c, a's rows must meet b's before those meet c's."""
    waiting = list(links)
    while waiting:
        awaited = {link.other for link in waiting}
        ready = [link for link in waiting if link.table not in awaited] or waiting
        yield from ready
        waiting = [] if ready is waiting else [link for link in waiting if link.table in awaited]


def _without_twins(ours: Sequence[Claim], theirs: list[Claim]) -> list[Claim]:
    """Ours that are not among theirs. A twin keeps the place at which it was first reported."""
    twins: dict[RowKey, list[int]] = defaultdict(list)
    for index in reversed(range(len(theirs))):
        twins[_key(theirs[index])].append(index)
    rest = []
    for claim in ours:
        if places := twins[_key(claim)]:
            index = places.pop()
            if claim.origin < theirs[index].origin:
                theirs[index] = replace(theirs[index], origin=claim.origin, first=claim.first)
        else:
            rest.append(claim)
    return rest


def _key(claim: Claim) -> RowKey:
    return row_key(claim.row, claim.entry.prefix)


def _problem(link: Link, shared: int) -> Problem:
    return Problem.of(MaybeCopy(link.table.file, link.other.file, shared), link.table.file)
