"""What it means that a file is no longer among a test's files."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from lifemon.assess.ledger import Rank
from lifemon.ingest.scan.faults import lost, lost_tail
from lifemon.ingest.scan.folder import rank_of, would_read
from lifemon.ingest.scan.reading import Reading
from lifemon.ingest.scan.record import FileRecord
from lifemon.ingest.source import Source


def departed(
    name: str, record: FileRecord, sources: Sequence[Source], base: Path, new: Sequence[Reading]
) -> FileRecord:
    """`new` holds what the same scan read, where a renamed file turns up."""
    plain = re.sub(r" \(source \d+\)$", "", name)
    path, record = base / plain, replace(record, gone="deleted", again=None)
    source = next((source for source in sources if would_read(source, path)), None)
    if (source is None or plain != name) and path.exists():
        return replace(record, gone="unnamed")
    for twin in new:
        if twin.found.stamp[:2] == record.stamp[:2] and twin.record.baseline is None:
            other = record.last and twin.counted and record.last.specimen != twin.counted.specimen
            return replace(record, gone="renamed") if other else record
    if source is None or rank_of(plain, source.kind) is not Rank.LOG:
        return record
    # A log with no good row at all was more likely a stray file.
    faults = [lost(fault) for fault in record.faults if record.counts or fault.lasting]
    if record.seen and record.seen.tail:
        faults.append(lost_tail(record.seen.tail, (name, record.changed)))
    return replace(record, faults=tuple(faults), seen=None)
