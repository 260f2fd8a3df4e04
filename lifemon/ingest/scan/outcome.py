"""What a whole scan means for the ledger."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from lifemon.assess.ledger import Entry, Kind
from lifemon.assess.observation import Flaw
from lifemon.ingest.scan.changes import Changes, table_changes
from lifemon.ingest.scan.faults import lasting
from lifemon.ingest.scan.progress import counter_changes
from lifemon.ingest.scan.reading import Change, Reading
from lifemon.ingest.scan.record import FileRecord
from lifemon.ingest.scan.scanner import Scan

_STALE = (
    "The source's settings have changed how its rows read. Rows that were rotated away or deleted "
    "cannot be read again, and still count as they did. Compare them in `lifemon events`, mend "
    "any with `lifemon record` or `lifemon void`, and dismiss this problem."
)


def scan_changes(
    found: Scan, records: Mapping[str, FileRecord], ledger: Callable[[str], Sequence[Entry]]
) -> dict[str, Changes]:
    """For each file that was read. `ledger` gives a file's entries so far."""
    deleted = {
        r.folder for r in {**records, **found.gone}.values() if r.gone == "deleted" and r.counts
    }
    each, warned = {}, set()
    for reading in found.readings:
        entries = cache(partial(ledger, reading.name))
        changes, folder = _changes(reading, entries), reading.found.folder
        if _reads_anew(reading, changes) and folder not in warned:
            out_of_reach = folder in deleted or _has_departed_rows(changes, entries())
            if out_of_reach:
                warned.add(folder)
                fault = lasting(Flaw(None, _STALE), (reading.name, reading.baseline))
                faults = (*changes.record.faults, fault)
                changes = replace(changes, record=replace(changes.record, faults=faults))
        each[reading.name] = changes
    return each


def _changes(reading: Reading, ledger: Callable[[], Sequence[Entry]]) -> Changes:
    if reading.baseline is None:
        return Changes(reading.record)
    if reading.table is None:
        return counter_changes(reading, ledger)
    return table_changes(reading, reading.table, ledger() if reading.record.counts else [])


def _reads_anew(reading: Reading, changes: Changes) -> bool:
    """Whether other settings give a table's rows another meaning, or may."""
    old, new = reading.record.baseline, reading.baseline
    if not (old and new and reading.table) or old.layout == new.layout:
        return False
    return reading.change is Change.REWRITTEN or any(e.supersedes for e in changes.entries)


def _has_departed_rows(changes: Changes, ledger: Sequence[Entry]) -> bool:
    accounted = {*(changes.rows or ()), *(e.supersedes for e in (*ledger, *changes.entries))}
    return any(entry.kind is Kind.OBSERVED and entry.number not in accounted for entry in ledger)
