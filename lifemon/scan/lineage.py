"""Is a file new, renamed, rotated or a copy? Decided at the scan, and kept in its record.

Here it is decided by names and bytes. `repeats` goes on to the tables that only their rows can
tell apart. Nothing else decides it: the rest of lifemon reads the recorded links.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from lifemon.lexicon.vocabulary import any_of
from lifemon.records.files import Link, Relation, TableId
from lifemon.records.ledger import Rank
from lifemon.scan.file_read import Change, FileRead, begins_with
from lifemon.scan.folder import Found
from lifemon.scan.problems import lost, lost_tail
from lifemon.scan.record import FileRecord

# What Explorer and Finder add to the name of a copy.
_COPY = re.compile(rf" (?:[-–] )?(?:{any_of('copy')})(?: \(?\d+\)?)?(?=\.[^/]*$|$)", re.IGNORECASE)


def counter_copies(files: Mapping[str, Found], now: datetime) -> dict[str, FileRecord]:
    """They are not read: each would be named after its file, and count as another specimen."""
    copies = {}
    for name, found in files.items():
        original = _COPY.sub("", name) if found.source.kind == "counter" else name
        if original != name and original in files and files[original].source is found.source:
            copies[name] = FileRecord(
                folder=found.folder,
                stamp=found.stamp,
                settings="",
                changed=now,
                gone="copy",
                lineage=(Link(TableId(name), Relation.COPY, TableId(original)),),
            )
    return copies


def after_deletion(
    name: str, record: FileRecord, rank: Rank | None, arrivals: Sequence[FileRead]
) -> FileRecord:
    """A file has gone. `arrivals` turned up in the same scan, as a renamed one does."""
    # The specimen that a counter held before it was overwritten does not move with the file.
    if not record.is_overwritten_counter and (successor := _successor(record, arrivals)):
        record = _linked(name, record, Relation.RENAMED, successor)
        old = {row.specimen for row in record.last}
        new = {row.specimen for row in successor.counted.values()}
        # A counter is named after its file, so its specimen has been renamed too.
        return replace(record, gone="renamed") if old and new and not old & new else record
    if rank is not Rank.LOG:
        return record
    # A log with no good row at all was more likely a stray file.
    problems = [lost(each) for each in record.problems if record.counts or each.lasting]
    if record.seen and record.seen.tail:
        problems.append(lost_tail(record.seen.tail, (name, record.changed)))
    return replace(record, problems=tuple(problems), seen=None)


def with_rotations(reads: Sequence[FileRead], records: Mapping[str, FileRecord]) -> list[FileRead]:
    """Marks each log that was rewritten while its old contents turned up in another file."""
    marked = []
    for read in reads:
        rewritten = read.name in records and (read.change is Change.REWRITTEN or read.overwritten)
        others = [each for each in reads if each is not read] if rewritten else []
        if read.rank is Rank.LOG and others and (other := _successor(records[read.name], others)):
            record = _linked(read.name, read.record, Relation.ROTATED, other)
            read = replace(read, record=record, rotated=True)
        marked.append(read)
    return marked


def _successor(old: FileRecord, reads: Sequence[FileRead]) -> FileRead | None:
    """The file that now has the bytes that `old` had."""
    seen, position = old.seen, old.position
    if not (old.counts or old.problems or (seen and seen.tail)):
        return None  # a bare header is in every file
    for read in reads:
        if seen and read.table and begins_with(read.content, seen):
            return read
        there = read.record.position
        if (
            position
            and there
            and (position.size, position.modified) == (there.size, there.modified)
            and position.digest in (there.digest, "")  # an upgrade leaves none
        ):
            return read
    return None


def _linked(name: str, record: FileRecord, relation: Relation, other: FileRead) -> FileRecord:
    link = Link(TableId(name, record.generation), relation, other.table_id)
    kept = (k for k in record.lineage or () if (k.table, k.other) != (link.table, link.other))
    return replace(record, lineage=(*kept, link))
