"""Bringing the recorded lineage up to date, with as little of the ledger as that takes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

from lifemon.records.files import Link, Relation, TableId
from lifemon.records.ledger import Entry, Rank
from lifemon.scan.record import FileRecord
from lifemon.scan.repeats import is_nameless, link_tables, nameless_tables, sheet_successors

_MOST_AGES_LOOKED_UP = 500


class StoredLedger(Protocol):
    """A test's entries so far."""

    def of_file(self, file: str) -> Sequence[Entry]: ...

    def tables_with(self, ages: Collection[float]) -> Collection[TableId]: ...


def relinked(
    before: Mapping[str, FileRecord],
    changed: Mapping[str, FileRecord],
    new: Mapping[str, Sequence[Entry]],
    ledger: StoredLedger,
) -> dict[str, FileRecord]:
    """The records whose lineage changes, now that those `changed` have these `new` entries."""
    records = {**before, **changed}
    counting = {name: each for name, each in records.items() if each.gone in (None, "deleted")}
    moved = {n for n, each in changed.items() if _presence(each) != _presence(before.get(n, each))}
    touched = moved | {name for name, entries in new.items() if entries}
    old = links = [link for record in records.values() for link in record.lineage or ()]

    def entries(name: str) -> list[Entry]:
        stored = ledger.of_file(name) if name in before and before[name].counts else ()
        return [*stored, *new.get(name, ())]

    if any(records[name].nameless for name in touched):
        files = _files_to_compare(counting, new, moved, links, ledger)
        tables = [t for n in files for t in nameless_tables(entries(n), records[n])]
        ids = {table.id for table in tables}
        among = [link for link in links if link.table in ids and link.other in ids]
        links = [k for k in links if k.table not in ids or k.other not in ids]
        links += link_tables(tables, among, moved)
    if any(records[name].sheet for name in touched):
        sheets = {n: TableId(n, each.generation) for n, each in counting.items() if each.sheet}
        present = {name: table for name, table in sheets.items() if not records[name].absent}
        succeeded = {link.table.file for link in links if link.other.file in present}
        if gone := sorted(sheets.keys() - present.keys() - succeeded):
            others = {table: entries(name) for name, table in present.items()}
            links = [*links, *sheet_successors({sheets[n]: entries(n) for n in gone}, others)]
        # With no names, a sheet that was renamed and much edited looks like no other.
        linked = {link.table.file for link in links}
        links = links + [
            Link(sheets[name], Relation.DIVERGED, present[arrival])
            for name in gone
            for arrival in sorted(present.keys() - before.keys())
            if name in moved - linked and records[name].nameless and records[arrival].nameless
        ]
    return {} if links is old else dict(_with_links(records, links))


def with_lineage(records: Mapping[str, FileRecord], ledger: StoredLedger) -> dict[str, FileRecord]:
    """For records from before lineage was kept: each with what its entries show of it."""
    if all(record.lineage is not None for record in records.values()):
        return {}
    complete, tables = {}, []
    for name, record in records.items():
        entries = ledger.of_file(name) if record.counts else ()
        sheet, nameless = any(e.rank is Rank.SHEET for e in entries), any(map(is_nameless, entries))
        complete[name] = replace(record, sheet=sheet, nameless=nameless, lineage=())
        if record.gone in (None, "deleted"):
            tables += nameless_tables(entries, record)
    # Those releases took the deletion of any file that differed as the answer to a question.
    gone = {name for name, record in records.items() if record.absent}
    complete |= _with_links(complete, link_tables(tables, link_tables(tables), gone))
    sheets = {name: record for name, record in complete.items() if record.sheet and record.absent}
    earlier = complete | {
        n: replace(each, gone=None, emptied=False)
        for n, each in sheets.items()
        if not each.nameless
    }
    return complete | relinked(earlier, sheets, {}, ledger)


def _presence(record: FileRecord) -> tuple[object, bool]:
    return record.gone, record.emptied


def _files_to_compare(
    records: Mapping[str, FileRecord],
    new: Mapping[str, Sequence[Entry]],
    moved: Collection[str],
    links: Sequence[Link],
    ledger: StoredLedger,
) -> list[str]:
    """Rows that were only added can make a table more like those that have one of their ages."""
    files = sorted(name for name, record in records.items() if record.nameless)
    if sum(records[name].generation + 1 for name in files) < 2:
        return []
    added = [entry for name in files for entry in new.get(name, ())]
    ages = {entry.observation.age if entry.observation else None for entry in added}
    if (
        moved
        or None in ages
        or len(ages) > _MOST_AGES_LOOKED_UP
        or any(e.supersedes for e in added)
    ):
        return files
    grown = {TableId(entry.file or "", entry.generation) for entry in added}
    tables = grown | set(ledger.tables_with([age for age in ages if age is not None]))
    for link in links:
        settled = link.relation in (Relation.RENAMED, Relation.REPLACED)
        if not settled and {link.table, link.other} & grown:
            tables |= {link.table, link.other}
    if len(tables) < 2:
        return []
    # A table's other links hold it to its original, which a comparison without that would miss.
    tables |= {link.other for link in links if link.table in tables}
    return sorted({table.file for table in tables}.intersection(files))


def _with_links(
    records: Mapping[str, FileRecord], links: Sequence[Link]
) -> Iterator[tuple[str, FileRecord]]:
    lineages = defaultdict(list)
    for link in sorted(links, key=lambda link: (link.table, link.other)):
        lineages[link.table.file].append(link)
    for name, record in records.items():
        if tuple(lineages[name]) != record.lineage:
            yield name, replace(record, lineage=tuple(lineages[name]))
