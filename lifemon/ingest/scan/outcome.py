"""What a whole scan means for the ledger."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from lifemon.assess.ledger import Entry, Kind, value_of
from lifemon.assess.observation import Flaw
from lifemon.ingest.scan.changes import Changes, table_changes
from lifemon.ingest.scan.departure import has_heir
from lifemon.ingest.scan.faults import Fault, lasting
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
    ledger = cache(ledger)
    each = {r.name: _changes(r, partial(ledger, r.name)) for r in found.readings}
    for name in each.keys() & records.keys():
        before, faults = records[name], each[name].record.faults
        newly_lost = {fault for fault in faults if fault.lasting} - set(before.faults)
        if newly_lost and has_heir(before, [r for r in found.readings if r.name != name]):
            each[name] = _with_faults(each[name], [f for f in faults if f not in newly_lost])

    anew = {r.found.folder: r for r in found.readings if _reads_anew(r, each[r.name])}
    for folder, reading in anew.items():
        files = {n: r for n, r in {**records, **found.gone}.items() if r.folder == folder}
        if _has_unreached_endings(files, each, ledger):
            fault = lasting(Flaw(None, _STALE), (reading.name, reading.baseline))
            changes = each[reading.name]
            each[reading.name] = _with_faults(changes, [*changes.record.faults, fault])
    return each


def _with_faults(changes: Changes, faults: Sequence[Fault]) -> Changes:
    return replace(changes, record=replace(changes.record, faults=tuple(faults)))


def _changes(reading: Reading, ledger: Callable[[], Sequence[Entry]]) -> Changes:
    if reading.baseline is None:
        return Changes(reading.record)
    if reading.table is None:
        return counter_changes(reading, ledger)
    return table_changes(reading, reading.table, ledger() if reading.record.counts else [])


def _reads_anew(reading: Reading, changes: Changes) -> bool:
    """Whether other settings give a table's rows another meaning, or may."""
    record = reading.record
    old, new = record.baseline, reading.baseline
    if not (old and new and reading.table) or old.layout == new.layout:
        return False
    if reading.change is Change.REWRITTEN:  # there is nothing to compare with
        answers_a_question = record.faults or record.unexplained
        return not answers_a_question
    return any(entry.supersedes for entry in changes.entries)


def _has_unreached_endings(
    files: Mapping[str, FileRecord],
    each: Mapping[str, Changes],
    ledger: Callable[[str], Sequence[Entry]],
) -> bool:
    """Whether an ending still counts that was in none of the files just read again."""
    reached: set[object] = set()
    unreached: set[object] = set()
    for name, record in files.items():
        if changes := each.get(name):
            present = {*(changes.rows or ()), *(entry.supersedes for entry in changes.entries)}
        elif record.gone == "deleted":
            present = set()
        else:
            continue
        superseded = {entry.supersedes for entry in ledger(name)}
        for entry in ledger(name):
            row = entry.observation
            if row and row.state.ended and entry.kind is Kind.OBSERVED:
                in_reach = entry.number in present or entry.number in superseded
                (reached if in_reach else unreached).add(value_of(row))
    return bool(unreached - reached)
