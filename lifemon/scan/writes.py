"""Has this write ended? No file says so, and every wait for an answer is decided here."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from lifemon.records.ledger import Rank
from lifemon.scan.file_read import Change, FileRead, ScanContext, begins_with
from lifemon.scan.folder import Stamp
from lifemon.scan.record import FileRecord, Seen

# After this, a last line without a line end is whole, and a file that cannot be read is a problem.
_ENDED_AFTER = timedelta(seconds=10)
# Shares keep times this coarsely, so a write just after our read may leave the stamp as it was.
_STAMP_GRAIN = timedelta(seconds=3)
# A file that is saved in place is briefly cut short or away. Rows are not withdrawn for that.
_SAVE = timedelta(seconds=0.3)
_SAVE_IF_MUCH_IS_AT_STAKE = timedelta(seconds=2)


def changed_at(stamp: Stamp, before: FileRecord | None, context: ScanContext) -> datetime:
    """When a file last changed. Its own time counts only where nothing else is known.

    Windows may leave that time as it is while a rig holds the file open, and a share's clock may
    be wrong.
    """
    if before:
        same = (before.stamp.size, before.stamp.modified) == (stamp.size, stamp.modified)
        return before.changed if same else context.now
    written = datetime.fromtimestamp(max(0, stamp.modified / 1e9), UTC)
    return context.now if context.watching else min(context.now, written)


def ends_at(began: datetime) -> datetime:
    """When a write that was last seen going on at `began` counts as ended."""
    return began + _ENDED_AFTER


def has_ended(began: datetime, context: ScanContext) -> bool:
    return context.only_scan or context.now >= ends_at(began)


def table_has_ended(read: FileRead, content: bytes, context: ScanContext) -> bool:
    """Whether to take a last line that has no line end."""
    seen = read.record.seen
    taken_before = seen and not seen.unfinished and len(content) == seen.size
    return (
        read.rank is Rank.SHEET
        or bool(seen and taken_before and begins_with(content, seen))
        or is_saved_whole(seen, content)
        or has_ended(read.record.changed, context)
    )


def is_saved_whole(seen: Seen | None, content: bytes) -> bool:
    """A file replaced while its last line was open is written by something that never ends it."""
    return bool(seen and seen.open_end and not begins_with(content, seen))


def second_read_at(changed: datetime, context: ScanContext) -> datetime | None:
    """When to read a file again, in case it was written to with no change to its stamp."""
    return changed + _STAMP_GRAIN if context.now < changed + _STAMP_GRAIN else None


def wait_for_save(read: FileRead, before: FileRecord | None, context: ScanContext) -> timedelta:
    """How much longer a file that looks as if it is in mid-save gets, before it is believed."""
    record, table = read.record, read.table
    if read.rank is Rank.COUNTER:
        return timedelta()
    open_sheet = read.rank is Rank.SHEET and table and record.seen and record.seen.open_end
    newly_bad = record.unreadable != (before and before.unreadable) or (
        table and table.problems != record.open_problems
    )
    if read.change is not Change.REWRITTEN and not open_sheet and not newly_bad:
        return timedelta()
    shrunk = read.rank is Rank.SHEET and table and len(table.observations) < record.row_count
    return record.changed + (_SAVE_IF_MUCH_IS_AT_STAKE if shrunk else _SAVE) - context.now


def wait_for_return(missing: Iterable[FileRecord]) -> timedelta:
    """Many programs save a file by moving it away and putting a new one in its place."""
    holding = any(record.problems or record.unreadable for record in missing)
    return _SAVE_IF_MUCH_IS_AT_STAKE if holding else _SAVE
