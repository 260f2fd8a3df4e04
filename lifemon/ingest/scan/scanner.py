"""One scan of a test's folders. Reading anything twice changes nothing."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

from lifemon.assess.ledger import Entry, Rank
from lifemon.ingest.scan.changes import Changes, table_changes
from lifemon.ingest.scan.folder import Found, Listing, list_files, stamp_of
from lifemon.ingest.scan.progress import counter_changes
from lifemon.ingest.scan.reading import Change, Context, Reading, look, settings_digest
from lifemon.ingest.scan.record import FileRecord
from lifemon.ingest.source import Source

# A file that is saved in place is briefly cut short. Rows are not withdrawn for that.
_SETTLE = timedelta(seconds=0.3)
_SETTLE_IF_SHRUNK = timedelta(seconds=2)


@dataclass(frozen=True, slots=True)
class Scan:
    readings: Sequence[Reading]  # oldest file first
    gone: Sequence[str]
    unreachable: Mapping[str, str]


def scan(
    sources: Sequence[Source],
    base: Path,
    records: Mapping[str, FileRecord],
    context: Context,
    *,
    pause: Callable[[float], object],
    ignore: Collection[str] = (),
) -> Scan:
    """All of a scan's file access, which may hang on a dead share. Stores nothing."""
    listing = list_files(sources, base, ignore)
    settings = {id(source): settings_digest(source, context) for source in sources}
    due = [
        (name, found)
        for name, found in listing.files.items()
        if (record := records.get(name)) is None
        or record.stamp != found.stamp
        or record.gone
        or record.settings != settings[id(found.source)]
        or (record.again and record.again <= context.now)
    ]
    due.sort(key=lambda pair: (pair[1].stamp[1], pair[0]))
    readings = [look(name, found, records.get(name), context) for name, found in due]
    readings = _settled(readings, records, context, pause)
    unreachable = _unreachable(listing, records)
    gone = [
        name
        for name in records.keys() - listing.files.keys()
        if not records[name].gone
        and not any(folder == "." or name.startswith(f"{folder}/") for folder in unreachable)
    ]
    return Scan(readings, gone, unreachable)


def changes(reading: Reading, ledger: Callable[[], Sequence[Entry]]) -> Changes:
    """What a reading means for the ledger. `ledger` gives the file's entries so far."""
    if reading.baseline is None:
        return Changes(reading.record)
    if reading.table is None:
        return counter_changes(reading, ledger)
    return table_changes(reading, reading.table, ledger() if reading.record.counts else [])


def _unreachable(listing: Listing, records: Mapping[str, FileRecord]) -> dict[str, str]:
    """A share that is not mounted looks like an empty folder."""
    if not listing.empty:
        return listing.unreachable
    used = {record.folder for record in records.values() if record.counts and not record.gone}
    return listing.unreachable | dict.fromkeys(listing.empty & used, "it is empty")


def _settled(
    readings: list[Reading],
    records: Mapping[str, FileRecord],
    context: Context,
    pause: Callable[[float], object],
) -> list[Reading]:
    """Give files that may be in mid-save a moment, and read again any that changed in it."""
    for _ in range(3):  # a file that never rests is taken as it is
        waits = [_wait(each, records.get(each.name), context) for each in readings]
        longest = max(waits, default=timedelta())
        if longest <= timedelta():
            break
        pause(longest.total_seconds())
        context = replace(context, now=context.now + longest)
        for index, each in enumerate(readings):
            if waits[index] > timedelta() and (found := _restamped(each.found)) != each.found:
                readings[index] = look(each.name, found, records.get(each.name), context)
    return readings


def _wait(reading: Reading, before: FileRecord | None, context: Context) -> timedelta:
    record, table = reading.record, reading.table
    if reading.rank is Rank.COUNTER:
        return timedelta()
    open_sheet = reading.rank is Rank.SHEET and reading.baseline and reading.baseline.open_end
    newly_bad = record.refusal != (before and before.refusal) or (
        table and table.flaws != record.flaws
    )
    if reading.change is not Change.REWRITTEN and not open_sheet and not newly_bad:
        return timedelta()
    fewer = table and len(table.observations) < sum(length for _, length in record.rows)
    settle = _SETTLE_IF_SHRUNK if fewer and reading.rank is Rank.SHEET else _SETTLE
    return record.changed + settle - context.now


def _restamped(found: Found) -> Found:
    try:
        return found._replace(stamp=stamp_of(found.path.stat()))
    except OSError:
        return found
