"""The ledger entries that a counter's new reading calls for."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from lifemon.assess.ledger import REREAD, Entry, Kind, removal, value_of
from lifemon.assess.observation import State
from lifemon.ingest.scan.changes import Changes
from lifemon.ingest.scan.reading import Change, Reading


def counter_changes(reading: Reading, ledger: Callable[[], Sequence[Entry]]) -> Changes:
    """`ledger` gives the file's entries so far. It is asked only after a change of settings."""
    last, row = reading.record.last, reading.counted
    record = replace(reading.record, baseline=reading.baseline, last=row or last)
    if reading.change is Change.RESET:
        return Changes(replace(record, last=row, rows=(), missing=()), _afresh(reading, ledger()))
    if row is None or (last and value_of(last) == value_of(row)):
        return Changes(record)
    if last and last.state is State.RUNNING:
        if (row.age or 0) < (last.age or 0):  # the age reached stays
            return Changes(record, [reading.entry(last), reading.entry(row)])
        if row.state is State.RUNNING:
            return Changes(record, latest=reading.entry(row))
    return Changes(record, [reading.entry(row)])


def _afresh(reading: Reading, ledger: Sequence[Entry]) -> list[Entry]:
    """Take back the endings, and the readings too if they now mean something else."""
    old, new, row = reading.record.baseline, reading.baseline, reading.counted
    same_ages = old and new and old.layout == new.layout
    reached = (row.age or 0) if row and row.state.ended else float("inf")
    superseded = {entry.supersedes for entry in ledger}
    wrong = [
        entry
        for entry in ledger
        if entry.kind is Kind.OBSERVED
        and entry.number not in superseded
        and (said := entry.observation)
        and (not same_ages or said.state.ended or (said.age or 0) > reached)
    ]
    entries = []
    if row:
        # As a correction of the last of them, an ending keeps its place in the order of events.
        corrects = wrong.pop().number if wrong else None
        entries.append(replace(reading.entry(row), supersedes=corrects, subject=REREAD))
    return [*entries, *map(removal, wrong)]
