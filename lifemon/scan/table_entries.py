"""The ledger entries that a table's new contents call for."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from lifemon.ingest.tables.reader import Table
from lifemon.problems.problem import FileProblem, identity
from lifemon.records.ledger import REREAD, Entry, Rank, removal
from lifemon.records.observation import name_key
from lifemon.scan import matching
from lifemon.scan.columns import column_levels
from lifemon.scan.file_read import Change, FileRead
from lifemon.scan.matching import Match, PlacedRow
from lifemon.scan.problems import TrackedProblem, identified, lost, lost_tail
from lifemon.scan.record import FileRecord, Runs


@dataclass(frozen=True, slots=True)
class Changes:
    record: FileRecord
    entries: Sequence[Entry] = ()
    # The ledger numbers of the file's rows, with None for each of `entries` in turn.
    rows: Sequence[int | None] | None = None
    latest: Sequence[Entry] = ()  # a counter's readings that need not enter the ledger yet
    earlier: Runs = ()  # the rows before `rows`, where only the tail was read
    table: Table | None = None  # whose observations are the `rows`, bar the `spared`
    spared: Sequence[int] = ()  # rows that cannot be read just now

    def numbered(self, numbers: Iterable[int]) -> FileRecord:
        """The record to keep, now that the entries have these numbers."""
        if self.rows is None:
            return self.record
        given = iter(numbers)
        rows = [number or next(given) for number in self.rows]
        record = replace(self.record, rows=_runs(rows, self.earlier))
        if self.table is None:
            return record
        spared = set(self.spared)
        read = [number for number in rows if number not in spared] if spared else rows
        return replace(record, columns=column_levels(self.table, read, record.columns))


def appended_changes(read: FileRead, table: Table) -> Changes:
    """Where every row is new: in a new file, or the tail of a log."""
    entries = [read.entry(row) for row in table.observations]
    record = replace(
        read.record,
        baseline=read.baseline,
        unit=table.unit,
        emptied=False,
        problems=_tracked_problems(read, table, False),
        meaning_problems=_meaning_problems(read, table, read.record.generation),
    )
    return Changes(record, entries, [None] * len(entries), earlier=record.rows, table=table)


def table_changes(read: FileRead, table: Table, ledger: Callable[[], Sequence[Entry]]) -> Changes:
    """`ledger` gives the file's entries so far."""
    record = read.record
    if not table.observations:
        # An empty file withdraws nothing, and is no baseline for the next one.
        dropped = read.rank is Rank.LOG and record.counts and not table.problems
        emptied = not table.problems and not table.unfinished
        problems = _tracked_problems(read, table, dropped)
        return Changes(replace(record, problems=problems, emptied=emptied))

    known = {entry.number: entry for entry in ledger()}
    old = [known[number] for number in row_numbers(record.rows)]
    new = [read.entry(row) for row in table.observations]
    found = matching.match(old, new)
    back = matching.match(
        [known[n] for n in row_numbers(record.missing)], [r.entry for r in found.added]
    )
    same = found.same | {found.added[index].index: entry for index, entry in back.same.items()}
    found = Match(same, found.vanished, [row for row in found.added if row.index not in same])

    pairs, spared, left = _explain(found, read, table, len(old))
    fresh_start = _rewritten_log(read) and not (same or pairs or spared)
    moved_on = bool(found.added) and not back.same
    removed, absent = _withdrawn_and_awaited(
        [row.entry for row in back.vanished], left, read, moved_on
    )

    generation = record.generation + fresh_start
    reread = REREAD if read.change is Change.RESET else None
    entries = [
        replace(row.entry, supersedes=pairs[row.index].entry.number, subject=reread)
        if row.index in pairs
        else row.entry
        for row in found.added
    ]
    if fresh_start:
        entries = [replace(entry, generation=generation) for entry in entries]
    entries += map(removal, removed)
    rows = [same[index].number if index in same else None for index in range(len(new))]
    for row in spared:
        rows.insert(row.index, row.entry.number)
    record = replace(
        record,
        baseline=read.baseline,
        unit=table.unit,
        emptied=False,
        problems=_tracked_problems(read, table, _rewritten_log(read) and bool(left)),
        meaning_problems=_meaning_problems(read, table, generation),
        generation=generation,
        missing=_runs(entry.number for entry in absent),
        unexplained=sum(_unexplained(entry, read) for entry in absent),
    )
    return Changes(record, entries, rows, table=table, spared=[r.entry.number for r in spared])


def _meaning_problems(read: FileRead, table: Table, generation: int) -> tuple[FileProblem, ...]:
    """A log that was started afresh keeps them, since its earlier rows still count."""
    same_settings = read.record.baseline and read.record.baseline.layout == read.record.settings
    earlier = (
        read.record.meaning_problems
        if generation and same_settings and read.rank is Rank.LOG
        else ()
    )
    return tuple(
        {identity(each.facts): each for each in (*earlier, *table.meaning_problems)}.values()
    )


def _explain(
    found: Match, read: FileRead, table: Table, before: int
) -> tuple[dict[int, PlacedRow], list[PlacedRow], list[Entry]]:
    """Sort the vanished rows into the corrected, the merely unreadable, and those that left."""
    keys: list[matching.Key] = [matching.by_place_and_name, matching.by_place_and_age]
    if read.change is not Change.REWRITTEN:
        keys = [matching.by_line, matching.by_name]
    elif read.rank is Rank.SHEET:
        keys = [*keys, matching.by_name, matching.by_order]
    pairs = matching.pair(found, keys)
    corrected = {row.index for row in pairs.values()}
    rest = [row for row in found.vanished if row.index not in corrected]
    unreadable = {problem.specimen and name_key(problem.specimen) for problem in table.problems}
    spared = [
        row
        for row in rest
        if row.name in unreadable
        or None in unreadable
        or (table.unfinished and row.index == before - 1)
    ]
    if _rewritten_log(read) and (
        len(spared) < len(rest) or not _edited(found, pairs, spared, table)
    ):
        return {}, [], [row.entry for row in found.vanished]
    kept = {row.index for row in spared}
    return pairs, spared, [row.entry for row in rest if row.index not in kept]


def _edited(
    found: Match, pairs: dict[int, PlacedRow], spared: Sequence[PlacedRow], table: Table
) -> bool:
    """Whether someone mended a log, where the rig might have overwritten it."""
    new = {row.index: row for row in found.added}
    for index, old in pairs.items():
        if (
            old.entry.position
            and old.observation.state.ended
            and not new[index].observation.state.ended
        ):
            return False  # the next specimen has taken the position
    endings = sum(row.observation.state.ended for row in pairs.values())
    if found.same:
        return endings <= len(found.same) and len(spared) <= len(table.problems) + table.unfinished
    # With no other row to go by, only a specimen's own name shows that it is the same row.
    if len(found.vanished) != 1 or found.vanished[0].entry.position:
        return False
    names = [new[index].observation.specimen for index in pairs] or [
        f.specimen for f in table.problems
    ]
    return any(name and name_key(name) == found.vanished[0].name for name in names)


def _withdrawn_and_awaited(
    missing: list[Entry], left: list[Entry], read: FileRead, moved_on: bool
) -> tuple[list[Entry], list[Entry]]:
    """The absent rows to withdraw, and those to await. Any others simply stay counted."""
    absent = missing + left
    unexplained = [entry for entry in absent if _unexplained(entry, read)]
    if read.change is Change.RESET and read.rank is Rank.LOG:
        return left, missing
    if read.rank is Rank.SHEET:
        return [entry for entry in absent if not _unexplained(entry, read)], unexplained
    return [], unexplained if moved_on else absent


def _unexplained(absent: Entry, read: FileRead) -> bool:
    """Without names or a `kind`, a deleted row cannot be told from an overwritten one."""
    row = absent.observation
    return bool(read.found.source.kind is None and row and not row.specimen and row.state.ended)


def _rewritten_log(read: FileRead) -> bool:
    return read.rank is Rank.LOG and read.change is Change.REWRITTEN


def _tracked_problems(read: FileRead, table: Table, rows_left: bool) -> tuple[TrackedProblem, ...]:
    """A bad row that goes along with good ones was rotated away, not mended."""
    before = read.record.problems
    problems = identified(table.problems, before, (read.name, read.record.changed, read.baseline))
    if read.rotated:  # whatever was unread has moved with the rest
        return problems
    if read.overwritten:
        problems += (lost_tail(read.overwritten, (read.name, read.record.changed)),)
    if not rows_left:
        return problems
    standing = {tracked.id for tracked in problems}
    # A rig that overwrites a specimen's row with a good one has mended it.
    rows = () if read.found.source.reuse_ids else table.observations
    mended = {name_key(row.specimen) for row in rows if row.specimen}
    unread = [
        f
        for f in before
        if f.id not in standing and name_key(f.problem.specimen or "") not in mended
    ]
    return (*problems, *map(lost, unread))


def row_numbers(runs: Runs) -> list[int]:
    return [number for first, length in runs for number in range(first, first + length)]


def _runs(numbers: Iterable[int], earlier: Runs = ()) -> Runs:
    runs = list(earlier)
    for number in numbers:
        if runs and sum(runs[-1]) == number:
            runs[-1] = runs[-1][0], runs[-1][1] + 1
        else:
            runs.append((number, 1))
    return tuple(runs)
