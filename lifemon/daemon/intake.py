"""Entering what a scan found, in one transaction with the files' positions."""

from collections.abc import Mapping
from datetime import datetime
from itertools import islice

from lifemon.assess.ledger import Entry
from lifemon.ingest.scan.changes import Changes
from lifemon.ingest.scan.reading import Change
from lifemon.ingest.scan.record import FileRecord
from lifemon.ingest.scan.scanner import Scan
from lifemon.store.book import Book, is_reading


def enter(
    book: Book,
    found: Scan,
    each: Mapping[str, Changes],
    before: Mapping[str, FileRecord],
    now: datetime,
) -> tuple[dict[str, FileRecord], list[Entry]]:
    """The records of the files that were read or have gone, and the new entries."""
    entries = [entry for change in each.values() for entry in change.entries]
    latest = [change.latest for change in each.values() if change.latest]
    if not all(map(is_reading, entries)):  # how far the others had got is part of the event
        entries, latest = entries + latest, []

    book.drop_readings([r.name for r in found.readings if r.change is Change.RESET])
    numbers = iter(book.append(entries, now))
    book.drop_readings([name for name, c in each.items() if c.entries and c.record.last])
    book.hold_readings(latest, now)

    records = dict(found.gone)
    for name, change in each.items():
        records[name] = change.numbered(list(islice(numbers, len(change.entries))))
    book.save_files({name: record.to_json() for name, record in records.items()})
    if any(n not in before or r.findings() != before[n].findings() for n, r in records.items()):
        book.touch()
    return records, entries
