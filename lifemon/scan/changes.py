"""What a whole scan means for the ledger."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from lifemon.records.ledger import Entry, EntryKind, row_key
from lifemon.records.problem import FileProblem
from lifemon.scan.counter_entries import counter_changes
from lifemon.scan.lineage import has_heir
from lifemon.scan.problems import TrackedProblem, lasting
from lifemon.scan.read import Change, FileRead
from lifemon.scan.record import FileRecord
from lifemon.scan.scanner import Scan
from lifemon.scan.table_entries import Changes, table_changes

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
    each = {r.name: _changes(r, partial(ledger, r.name)) for r in found.reads}
    for name in each.keys() & records.keys():
        before, problems = records[name], each[name].record.problems
        newly_lost = {tracked for tracked in problems if tracked.lasting} - set(before.problems)
        if newly_lost and has_heir(before, [r for r in found.reads if r.name != name]):
            each[name] = _with_problems(each[name], [f for f in problems if f not in newly_lost])

    anew = {r.found.folder: r for r in found.reads if _reads_anew(r, each[r.name])}
    for folder, read in anew.items():
        files = {n: r for n, r in {**records, **found.gone}.items() if r.folder == folder}
        if _has_unreached_endings(files, each, ledger):
            tracked = lasting(FileProblem(None, _STALE), (read.name, read.baseline))
            changes = each[read.name]
            each[read.name] = _with_problems(changes, [*changes.record.problems, tracked])
    return each


def _with_problems(changes: Changes, problems: Sequence[TrackedProblem]) -> Changes:
    return replace(changes, record=replace(changes.record, problems=tuple(problems)))


def _changes(read: FileRead, ledger: Callable[[], Sequence[Entry]]) -> Changes:
    if read.baseline is None:
        return Changes(read.record)
    if read.table is None:
        return counter_changes(read, ledger)
    return table_changes(read, read.table, ledger() if read.record.counts else [])


def _reads_anew(read: FileRead, changes: Changes) -> bool:
    """Whether other settings give a table's rows another meaning, or may."""
    record = read.record
    old, new = record.baseline, read.baseline
    if not (old and new and read.table) or old.layout == new.layout:
        return False
    if read.change is Change.REWRITTEN:  # there is nothing to compare with
        answers_a_question = record.problems or record.unexplained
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
            if row and row.state.ended and entry.kind is EntryKind.OBSERVED:
                in_reach = entry.number in present or entry.number in superseded
                (reached if in_reach else unreached).add(row_key(row))
    return bool(unreached - reached)
