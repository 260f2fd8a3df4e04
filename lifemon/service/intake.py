"""Entering what a scan found, in one transaction with the files' positions."""

from collections.abc import Mapping
from datetime import datetime
from itertools import islice

from lifemon.records.ledger import Entry, Rank
from lifemon.scan.file_read import Change
from lifemon.scan.record import FileRecord
from lifemon.scan.scanner import Scan
from lifemon.scan.table_entries import Changes
from lifemon.store.transaction import TestTransaction


def enter(
    transaction: TestTransaction,
    found: Scan,
    each: Mapping[str, Changes],
    before: Mapping[str, FileRecord],
    now: datetime,
) -> tuple[dict[str, FileRecord], list[Entry]]:
    """The records of the files that were read or have gone, and the new entries."""
    entries = [entry for change in each.values() for entry in change.entries]
    latest = [entry for change in each.values() for entry in change.latest or ()]
    if not all(entry.is_reading for entry in entries):
        entries, latest = entries + latest, []  # how far the others had got is part of the event

    transaction.drop_readings([r.name for r in found.reads if r.change is Change.RESET])
    numbers = iter(transaction.append(entries, now))
    entered = [entry for entry in entries if entry.rank is Rank.COUNTER]
    transaction.save_readings(latest, now, outdated=entered)

    records = {
        name: change.numbered(list(islice(numbers, len(change.entries))))
        for name, change in each.items()
    }
    transaction.save_files({name: record.to_json() for name, record in records.items()})
    if any(
        n not in before or r.for_assessment() != before[n].for_assessment()
        for n, r in records.items()
    ):
        transaction.touch()
    return records, entries
