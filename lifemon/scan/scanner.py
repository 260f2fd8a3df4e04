"""One scan of a test's folders. Reading anything twice changes nothing."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

from lifemon.ingest.source import Source
from lifemon.records.ledger import Rank
from lifemon.scan.folder import Found, Listing, list_files, stamp_at
from lifemon.scan.lineage import departed
from lifemon.scan.read import Change, FileRead, ScanContext, read_file, settings_digest
from lifemon.scan.record import FileRecord

# A file that is saved in place is briefly cut short. Rows are not withdrawn for that.
_SETTLE = timedelta(seconds=0.3)
_SETTLE_IF_SHRUNK = timedelta(seconds=2)


@dataclass(frozen=True, slots=True)
class Scan:
    reads: Sequence[FileRead]  # oldest file first
    gone: Mapping[str, FileRecord]
    unreachable: Mapping[str, str]


def scan(
    sources: Sequence[Source],
    base: Path,
    records: Mapping[str, FileRecord],
    context: ScanContext,
    *,
    pause: Callable[[float], object],
    ignore: Collection[str] = (),
) -> Scan:
    """All of a scan's file access, which may hang on a dead share. Stores nothing."""
    listing = list_files(sources, base, ignore)
    if missing := _missing(listing, records):
        # Many programs save a file by moving it away and putting a new one in its place.
        careful = any(records[name].problems or records[name].unreadable for name in missing)
        pause((_SETTLE_IF_SHRUNK if careful else _SETTLE).total_seconds())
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
    reads = [read_file(name, found, records.get(name), context) for name, found in due]
    reads = _settled(reads, records, context, pause)
    new = [each for each in reads if each.name not in records or records[each.name].gone]
    gone = {
        name: departed(name, records[name], sources, base, new)
        for name in _missing(listing, records)
    }
    return Scan(reads, gone, _unreachable(listing, records))


def _missing(listing: Listing, records: Mapping[str, FileRecord]) -> list[str]:
    unreachable = _unreachable(listing, records)
    return [
        name
        for name in records.keys() - listing.files.keys()
        if not records[name].gone
        and not any(folder == "." or name.startswith(f"{folder}/") for folder in unreachable)
    ]


def _unreachable(listing: Listing, records: Mapping[str, FileRecord]) -> dict[str, str]:
    """A share that is not mounted looks like an empty folder."""
    if not listing.empty:
        return listing.unreachable
    used = {record.folder for record in records.values() if record.counts and not record.gone}
    return listing.unreachable | dict.fromkeys(listing.empty & used, "it is empty")


def _settled(
    reads: list[FileRead],
    records: Mapping[str, FileRecord],
    context: ScanContext,
    pause: Callable[[float], object],
) -> list[FileRead]:
    """Give files that may be in mid-save a moment, and read again any that changed in it."""
    for _ in range(3):  # a file that never rests is taken as it is
        waits = [_wait(each, records.get(each.name), context) for each in reads]
        longest = max(waits, default=timedelta())
        if longest <= timedelta():
            break
        pause(longest.total_seconds())
        context = replace(context, now=context.now + longest)
        for index, each in enumerate(reads):
            if waits[index] > timedelta() and (found := _restamped(each.found)) != each.found:
                reads[index] = read_file(each.name, found, records.get(each.name), context)
    return reads


def _wait(read: FileRead, before: FileRecord | None, context: ScanContext) -> timedelta:
    record, table = read.record, read.table
    if read.rank is Rank.COUNTER:
        return timedelta()
    open_sheet = read.rank is Rank.SHEET and table and record.seen and record.seen.open_end
    known = tuple(tracked.problem for tracked in record.problems if not tracked.lasting)
    newly_bad = record.unreadable != (before and before.unreadable) or (
        table and table.problems != known
    )
    if read.change is not Change.REWRITTEN and not open_sheet and not newly_bad:
        return timedelta()
    fewer = table and len(table.observations) < sum(length for _, length in record.rows)
    settle = _SETTLE_IF_SHRUNK if fewer and read.rank is Rank.SHEET else _SETTLE
    return record.changed + settle - context.now


def _restamped(found: Found) -> Found:
    return found._replace(stamp=stamp_at(str(found.path)) or found.stamp)
