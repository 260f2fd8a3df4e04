"""The ledger entries that a counter's new readings call for."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from lifemon.ingest.counters.owners import specimen_key
from lifemon.records.ledger import REREAD, Entry, EntryKind, removal, row_key
from lifemon.records.observation import Observation, State
from lifemon.scan.file_read import Change, FileRead
from lifemon.scan.table_entries import Changes


def counter_changes(read: FileRead, ledger: Callable[[], Sequence[Entry]]) -> Changes:
    """`ledger` gives the file's entries so far. It is asked only if some may be wrong."""
    record = replace(read.record, baseline=read.baseline)
    if read.change is Change.RESET:
        record = replace(record, last=tuple(read.counted.values()), rows=(), missing=())
        return Changes(record, list(_afresh(read, ledger())))
    known = {specimen_key(row.specimen, row.group): row for row in record.last}
    entries, latest = [], []
    for key, row in read.counted.items():
        last = known.get(key)
        if last and _says_the_same(last, row):
            continue
        if last and last.state.ended and _is_correction(read, key, last):
            own = _standing(ledger())[_key(read.entry(row))]
            ending = next(iter(_wrong(own, float("inf"))[-1:]), None)
            entries.append(replace(read.entry(row), supersedes=ending.number if ending else None))
            continue
        if last and last.state is State.RUNNING:
            if (row.age or 0) < (last.age or 0):  # the age reached stays
                entries.append(read.entry(last))
            elif row.state is State.RUNNING:
                latest.append(read.entry(row))
                continue
        entries.append(read.entry(row))
    record = replace(record, last=tuple({**known, **read.counted}.values()))
    return Changes(record, entries, latest=latest)


def _says_the_same(last: Observation, row: Observation) -> bool:
    """An ending is no news for being shown by a row of another time."""
    return row_key(last) == row_key(replace(row, time=last.time) if row.state.ended else row)


def _is_correction(read: FileRead, key: str, ending: Observation) -> bool:
    """The same readings still reach the ending's age, and now say otherwise."""
    assert read.record.position
    return read.same_rows and (read.record.position.current[key].age or 0) >= (ending.age or 0)


def _standing(ledger: Sequence[Entry]) -> dict[str, list[Entry]]:
    """By specimen."""
    superseded = {entry.supersedes for entry in ledger}
    standing = defaultdict(list)
    for entry in ledger:
        if entry.kind is EntryKind.OBSERVED and entry.number not in superseded:
            standing[_key(entry)].append(entry)
    return standing


def _afresh(read: FileRead, ledger: Sequence[Entry]) -> Iterator[Entry]:
    """Take back the endings, and the readings too if they now mean something else."""
    standing = _standing(ledger)
    assert read.record.position
    specimens = read.record.position.current
    for key, progress in specimens.items():
        row, owner = read.counted.get(key), progress.owner
        own = specimen_key(owner.name, owner.group or read.found.source.group)
        if len(specimens) == len(standing) == 1:  # it may have another name now
            own = next(iter(standing))
        limited = progress.state.ended or progress.judgement.beyond
        reached = ((row and row.age) or 0) if limited else float("inf")
        wrong = _wrong(standing.pop(own, ()), -1 if read.recounted else reached)
        if row:
            # As a correction of the last of them, an ending keeps its place in the order of events.
            corrects = wrong.pop().number if wrong else None
            yield replace(read.entry(row), supersedes=corrects, subject=REREAD)
        yield from map(removal, wrong)
    for others in standing.values():
        yield from map(removal, _wrong(others, -1 if read.recounted else float("inf")))


def _wrong(entries: Sequence[Entry], reached: float) -> list[Entry]:
    rows = ((entry, entry.observation) for entry in entries)
    return [entry for entry, row in rows if row and (row.state.ended or (row.age or 0) > reached)]


def _key(entry: Entry) -> str:
    row = entry.observation
    return specimen_key(row.specimen, row.group) if row else ""
