"""One scan of a test's folders. Reading anything twice changes nothing."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

from lifemon.ingest.source import Source
from lifemon.scan import lineage, parts, writes
from lifemon.scan.file_read import FileRead, ScanContext, settings_digest
from lifemon.scan.folder import Found, Listing, list_files, rank_of, stamp_at, would_read
from lifemon.scan.read import read_file
from lifemon.scan.record import FileRecord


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
    listing, copies = _list(sources, base, ignore, context)
    if missing := _missing(listing, records):
        pause(writes.wait_for_return(records[name] for name in missing).total_seconds())
        listing, copies = _list(sources, base, ignore, context)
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
    due.sort(key=lambda pair: (pair[1].stamp.modified, pair[0]))
    reads = [read_file(name, found, records.get(name), context) for name, found in due]
    reads = lineage.with_rotations(_after_saves(reads, records, context, pause), records)
    if missing or any(each.record.position for each in reads):
        reads = parts.joined(reads, listing.files, records, context)
    arrivals = [each for each in reads if each.name not in records or records[each.name].gone]
    gone = {name: record for name, record in copies.items() if name not in records}
    for name in _missing(listing, records):
        gone[name] = _gone(name, records[name], sources, base, arrivals)
        present = (records[other] for other in listing.files if other in records)
        if gone[name].gone == "deleted" and parts.was_a_copy(records[name], present):
            gone[name] = replace(gone[name], gone="copy")
    return Scan(reads, gone, _unreachable(listing, records))


def _list(
    sources: Sequence[Source], base: Path, ignore: Collection[str], context: ScanContext
) -> tuple[Listing, dict[str, FileRecord]]:
    """The files to read, and the records of the copies that are left out."""
    listing = list_files(sources, base, ignore)
    copies = lineage.counter_copies(listing.files, context.now)
    for name in copies:
        del listing.files[name]
    return listing, copies


def _gone(
    name: str, record: FileRecord, sources: Sequence[Source], base: Path, arrivals: list[FileRead]
) -> FileRecord:
    plain = re.sub(r" \(source \d+\)$", "", name)
    path, record = base / plain, replace(record, gone="deleted", again=None)
    source = next((source for source in sources if would_read(source, path)), None)
    if (source is None or plain != name) and path.exists():
        return replace(record, gone="unnamed")
    rank = rank_of(plain, source.kind) if source else None
    return lineage.after_deletion(name, record, rank, arrivals)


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


def _after_saves(
    reads: list[FileRead],
    records: Mapping[str, FileRecord],
    context: ScanContext,
    pause: Callable[[float], object],
) -> list[FileRead]:
    """Give files that may be in mid-save a moment, and read again any that changed in it."""
    for _ in range(3):  # a file that never rests is taken as it is
        waits = [writes.wait_for_save(each, records.get(each.name), context) for each in reads]
        longest = max(waits, default=timedelta())
        if longest <= timedelta():
            break
        pause(longest.total_seconds())
        context = replace(context, now=context.now + longest)
        for index, each in enumerate(reads):
            if waits[index] > timedelta() and (found := _restamped(each.found)) != each.found:
                reads[index] = read_file(each.name, found, records.get(each.name), context)
    return reads


def _restamped(found: Found) -> Found:
    return found._replace(stamp=stamp_at(str(found.path)) or found.stamp)
