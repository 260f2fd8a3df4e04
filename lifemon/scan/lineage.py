"""What it means that a file is no longer among a test's files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from lifemon.ingest.source import Source
from lifemon.records.ledger import Rank
from lifemon.scan.folder import rank_of, would_read
from lifemon.scan.problems import lost, lost_tail
from lifemon.scan.read import FileRead
from lifemon.scan.record import FileRecord


def departed(
    name: str, record: FileRecord, sources: Sequence[Source], base: Path, new: Sequence[FileRead]
) -> FileRecord:
    """`new` holds the files that turned up in the same scan, as a renamed one does."""
    plain = re.sub(r" \(source \d+\)$", "", name)
    path, record = base / plain, replace(record, gone="deleted", again=None)
    source = next((source for source in sources if would_read(source, path)), None)
    if (source is None or plain != name) and path.exists():
        return replace(record, gone="unnamed")
    if any(_renames_counter(record, twin) for twin in new):
        return replace(record, gone="renamed")
    if source is None or rank_of(plain, source.kind) is not Rank.LOG or has_heir(record, new):
        return record
    # A log with no good row at all was more likely a stray file.
    problems = [lost(tracked) for tracked in record.problems if record.counts or tracked.lasting]
    if record.seen and record.seen.tail:
        problems.append(lost_tail(record.seen.tail, (name, record.changed)))
    return replace(record, problems=tuple(problems), seen=None)


def has_heir(log: FileRecord, others: Sequence[FileRead]) -> bool:
    """Whether another file now holds all that was unread in a log, which is then not lost."""
    problems = {tracked.problem for tracked in log.problems if not tracked.lasting}
    tail = log.seen and log.seen.tail
    return any(
        problems <= set(each.table.problems)
        and (not tail or tail == each.record.seen.tail or tail in each.table.observations)
        for each in others
        if each.table and each.record.seen
    )


def _renames_counter(old: FileRecord, twin: FileRead) -> bool:
    """The same bytes, now under another specimen's name."""
    here, there = old.position, twin.record.position
    same = here and there and (here.digest, here.modified) == (there.digest, there.modified)
    return bool(same and old.last and twin.counted and old.last.specimen != twin.counted.specimen)
