"""The ledger entries that a counter's new reading calls for."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from lifemon.records.ledger import REREAD, Entry, EntryKind, removal, row_key
from lifemon.records.observation import State
from lifemon.scan.file_read import Change, FileRead
from lifemon.scan.table_entries import Changes


def counter_changes(read: FileRead, ledger: Callable[[], Sequence[Entry]]) -> Changes:
    """`ledger` gives the file's entries so far. It is asked only after a change of settings."""
    last, row = read.record.last, read.counted
    record = replace(read.record, baseline=read.baseline, last=row or last)
    if read.change is Change.RESET:
        return Changes(replace(record, last=row, rows=(), missing=()), _afresh(read, ledger()))
    if row is None or (last and row_key(last) == row_key(row)):
        return Changes(record)
    if last and last.state is State.RUNNING:
        if (row.age or 0) < (last.age or 0):  # the age reached stays
            return Changes(record, [read.entry(last), read.entry(row)])
        if row.state is State.RUNNING:
            return Changes(record, latest=read.entry(row))
    return Changes(record, [read.entry(row)])


def _afresh(read: FileRead, ledger: Sequence[Entry]) -> list[Entry]:
    """Take back the endings, and the readings too if they now mean something else."""
    old, new, row = read.record.baseline, read.baseline, read.counted
    same_ages = old and new and old.layout == new.layout
    reached = (row.age or 0) if row and row.state.ended else float("inf")
    superseded = {entry.supersedes for entry in ledger}
    wrong = [
        entry
        for entry in ledger
        if entry.kind is EntryKind.OBSERVED
        and entry.number not in superseded
        and (observation := entry.observation)
        and (not same_ages or observation.state.ended or (observation.age or 0) > reached)
    ]
    entries = []
    if row:
        # As a correction of the last of them, an ending keeps its place in the order of events.
        corrects = wrong.pop().number if wrong else None
        entries.append(replace(read.entry(row), supersedes=corrects, subject=REREAD))
    return [*entries, *map(removal, wrong)]
