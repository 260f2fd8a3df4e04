"""One scan of a test's folders. Reading anything twice changes nothing."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

from lifemon.assess.ledger import Rank
from lifemon.ingest.scan.departure import departed
from lifemon.ingest.scan.folder import Found, Listing, list_files, stamp_at
from lifemon.ingest.scan.reading import Change, Context, Reading, look, settings_digest
from lifemon.ingest.scan.record import FileRecord
from lifemon.ingest.source import Source

# A file that is saved in place is briefly cut short. Rows are not withdrawn for that.
_SETTLE = timedelta(seconds=0.3)
_SETTLE_IF_SHRUNK = timedelta(seconds=2)


@dataclass(frozen=True, slots=True)
class Scan:
    readings: Sequence[Reading]  # oldest file first
    gone: Mapping[str, FileRecord]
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
    if missing := _missing(listing, records):
        # Many programs save a file by moving it away and putting a new one in its place.
        careful = any(records[name].faults or records[name].refusal for name in missing)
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
    readings = [look(name, found, records.get(name), context) for name, found in due]
    readings = _settled(readings, records, context, pause)
    new = [each for each in readings if each.name not in records or records[each.name].gone]
    gone = {
        name: departed(name, records[name], sources, base, new)
        for name in _missing(listing, records)
    }
    return Scan(readings, gone, _unreachable(listing, records))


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
    open_sheet = reading.rank is Rank.SHEET and table and record.seen and record.seen.open_end
    known = tuple(fault.flaw for fault in record.faults if not fault.lasting)
    newly_bad = record.refusal != (before and before.refusal) or (table and table.flaws != known)
    if reading.change is not Change.REWRITTEN and not open_sheet and not newly_bad:
        return timedelta()
    fewer = table and len(table.observations) < sum(length for _, length in record.rows)
    settle = _SETTLE_IF_SHRUNK if fewer and reading.rank is Rank.SHEET else _SETTLE
    return record.changed + settle - context.now


def _restamped(found: Found) -> Found:
    return found._replace(stamp=stamp_at(str(found.path)) or found.stamp)
