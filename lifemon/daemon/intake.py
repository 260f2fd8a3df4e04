"""Entering what a scan found, in one transaction with the files' positions."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import islice

from lifemon.assess.ledger import Entry
from lifemon.ingest.scan.reading import Change
from lifemon.ingest.scan.record import FileRecord
from lifemon.ingest.scan.scanner import Scan, changes
from lifemon.store.book import Book, is_reading


def enter(
    book: Book, found: Scan, before: Mapping[str, FileRecord], now: datetime
) -> tuple[dict[str, FileRecord], list[Entry]]:
    """The records of the files that were read or have gone, and the new entries."""
    each = {r.name: changes(r, partial(book.entries_of, r.name)) for r in found.readings}
    entries = [entry for change in each.values() for entry in change.entries]
    latest = [change.latest for change in each.values() if change.latest]
    if not all(map(is_reading, entries)):  # how far the others had got is part of the event
        entries, latest = entries + latest, []

    book.drop_readings([r.name for r in found.readings if r.change is Change.RESET])
    numbers = iter(book.append(entries, now))
    book.drop_readings(
        [name for name, change in each.items() if change.entries and change.record.last]
    )
    book.hold_readings(latest, now)

    records = {name: replace(before[name], gone=True, again=None) for name in found.gone}
    for name, change in each.items():
        records[name] = change.numbered(list(islice(numbers, len(change.entries))))
    book.save_files({name: record.to_json() for name, record in records.items()})
    if any(n not in before or r.findings() != before[n].findings() for n, r in records.items()):
        book.touch()
    return records, entries
