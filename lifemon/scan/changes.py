"""What a whole scan means for the ledger."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from lifemon.problems.kinds.history import StaleRows
from lifemon.problems.problem import FileProblem
from lifemon.records.ledger import Entry, EntryKind, row_key
from lifemon.scan.counter_entries import counter_changes
from lifemon.scan.file_read import Change, FileRead
from lifemon.scan.problems import lasting
from lifemon.scan.record import FileRecord
from lifemon.scan.relink import StoredLedger, relinked
from lifemon.scan.repeats import is_nameless
from lifemon.scan.scanner import Scan
from lifemon.scan.table_entries import Changes, appended_changes, row_numbers, table_changes


def scan_changes(
    found: Scan, records: Mapping[str, FileRecord], ledger: StoredLedger
) -> dict[str, Changes]:
    """For each file whose record changes. `records` are those from before the scan."""
    each = {read.name: _changes(read, ledger) for read in found.reads}
    anew = {r.found.folder: r for r in found.reads if _reads_anew(r, each[r.name])}
    for folder, read in anew.items():
        files = {n: r for n, r in {**records, **found.gone}.items() if r.folder == folder}
        if _has_unreached_endings(files, each, ledger.of_file):
            stale = lasting(FileProblem(None, StaleRows()), (read.name, read.baseline))
            record = each[read.name].record
            record = replace(record, problems=(*record.problems, stale))
            each[read.name] = replace(each[read.name], record=record)

    each |= {name: Changes(record) for name, record in found.gone.items()}
    changed = {name: changes.record for name, changes in each.items()}
    entries = {name: changes.entries for name, changes in each.items()}
    for name, record in relinked(records, changed, entries, ledger).items():
        each[name] = replace(each.get(name, Changes(record)), record=record)
    return each


def _changes(read: FileRead, ledger: StoredLedger) -> Changes:
    if read.baseline is None:
        return Changes(read.record)
    if read.table is None:
        return counter_changes(read, partial(ledger.of_file, read.name))
    first_rows = read.table.observations and not read.record.counts
    if first_rows or read.table.skipped:
        changes = appended_changes(read, read.table)
    else:
        changes = table_changes(read, read.table, partial(ledger.of_file, read.name))
    nameless = changes.record.nameless or any(map(is_nameless, changes.entries))
    return replace(changes, record=replace(changes.record, nameless=nameless))


def _reads_anew(read: FileRead, changes: Changes) -> bool:
    """Whether other settings give a table's rows another meaning, or may."""
    record = read.record
    old, new = record.baseline, read.baseline
    if not (old and new and read.table) or old.layout == new.layout:
        return False
    if read.change is Change.REWRITTEN:  # there is nothing to compare with
        settles_a_problem = record.problems or record.unexplained
        return bool(old.layout) and not settles_a_problem  # an upgrade leaves it empty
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
            present = {*row_numbers(changes.earlier), *(changes.rows or ())}
            present |= {entry.supersedes for entry in changes.entries}
        elif record.gone == "deleted":
            present = set()
        else:
            continue
        superseded = {entry.supersedes for entry in ledger(name)}
        for entry in ledger(name):
            row = entry.observation
            if row and row.state.ended and entry.kind is EntryKind.OBSERVED:
                in_reach = entry.number in present or entry.number in superseded
                (reached if in_reach else unreached).add(row_key(row))
    return bool(unreached - reached)
