"""Reading one file that may have changed."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial

from lifemon.ingest.bookmark import Bookmark
from lifemon.ingest.counters.progress import SpecimenProgress
from lifemon.ingest.errors import IncompleteError, UnreadableError
from lifemon.ingest.formats import check_size
from lifemon.ingest.tables.reader import Table, read_log, read_table
from lifemon.problems.kinds.files import LockedFile
from lifemon.problems.problem import FileProblem
from lifemon.records.ledger import Rank
from lifemon.records.observation import Observation
from lifemon.scan import writes
from lifemon.scan.counter_read import counter
from lifemon.scan.file_read import (
    Change,
    FileRead,
    ScanContext,
    begins_with,
    digest_of,
    settings_digest,
)
from lifemon.scan.folder import Found
from lifemon.scan.record import Baseline, FileRecord, Seen
from lifemon.sharing import read_shared


def read_file(
    name: str,
    found: Found,
    before: FileRecord | None,
    context: ScanContext,
    earlier: Mapping[str, SpecimenProgress] | None = None,
) -> FileRead:
    """Never raises for what is wrong with the file: its record says that it is `unreadable`.

    `earlier` is for a counter that goes on from other files.
    """
    changed = writes.changed_at(found.stamp, before, context)
    record = replace(
        before
        or FileRecord(folder="", stamp=found.stamp, settings="", changed=changed, lineage=()),
        folder=found.folder,
        prefix=found.source.prefix,
        stamp=found.stamp,
        settings=settings_digest(found.source, context),
        changed=changed,
        again=writes.second_read_at(changed, context),
        gone=None,
        failing_since=None,
    )
    read = FileRead(name, found, record)
    try:
        if read.rank is Rank.COUNTER:
            return counter(read, context, earlier)
        return _table(read, before, context)
    except OSError as error:
        since = (before and before.failing_since) or context.now
        return replace(read, record=_locked(record, error, since, context))
    except UnreadableError as error:
        if isinstance(error, IncompleteError) and not writes.has_ended(changed, context):
            return replace(read, record=replace(record, again=writes.ends_at(changed)))
        return replace(read, record=replace(record, unreadable=error.problem))


def _locked(
    record: FileRecord, error: OSError, since: datetime, context: ScanContext
) -> FileRecord:
    """Timed from the first failure, since a rig may go on writing to a file that it locks."""
    record = replace(record, again=since, failing_since=since)
    overdue = writes.has_ended(min(record.changed, since), context)
    if not overdue or isinstance(error, FileNotFoundError):
        return record
    return replace(record, unreadable=FileProblem(None, LockedFile(str(error.strerror))))


def _table(read: FileRead, before: FileRecord | None, context: ScanContext) -> FileRead:
    found, record = read.found, read.record
    old, seen = record.baseline, record.seen
    check_size(found.stamp.size)
    content = read_shared(found.path)
    digest = digest_of(content)
    if seen and seen.digest == digest:
        as_before = before and before.settings == record.settings
        if before and as_before and not (seen.unfinished or before.unreadable or before.gone):
            return read
    elif seen:
        again = writes.second_read_at(context.now, context)
        read = replace(read, record=(record := replace(record, changed=context.now, again=again)))
    change = Change.GREW if old is None or old.layout == record.settings else Change.RESET
    if old and not begins_with(content, old):
        change = Change.REWRITTEN

    parse = partial(read_table, content, found.relative, found.source)
    if read.rank is Rank.LOG:
        bookmark = _usable_bookmark(record) if change is Change.GREW else None
        parse = partial(read_log, content, found.relative, found.source, bookmark)
    parse = partial(parse, zone=context.zone, unit=context.unit)
    table = parse(finished=writes.table_has_ended(read, content, context))
    tail = _open_ending(table, parse) if table.unfinished else None
    if table.skipped:
        table = replace(table, problems=(*record.open_problems, *table.problems))
    replaced = seen and writes.is_saved_whole(seen, content) and seen.tail not in table.observations
    open_end = not content.rstrip(b"\0").endswith((b"\n", b"\r"))
    record = replace(
        record,
        seen=Seen(len(content), digest, open_end, table.unfinished, tail, table.bookmark),
        again=writes.ends_at(record.changed) if table.unfinished else record.again,
        unreadable=None,
        sheet=read.rank is Rank.SHEET,
    )
    return replace(
        read,
        record=record,
        baseline=Baseline(record.settings, len(content), digest),
        change=change,
        table=table,
        content=content,
        description=table.description,
        overwritten=seen.tail if seen and replaced else None,
    )


def _usable_bookmark(record: FileRecord) -> Bookmark | None:
    """Only where the ledger has just the rows of the last read, so that any others are new."""
    seen, baseline = record.seen, record.baseline
    if not (seen and seen.bookmark and baseline and seen.digest == baseline.digest):
        return None
    return seen.bookmark if seen.bookmark.rows == record.row_count and not record.missing else None


def _open_ending(table: Table, parse: Callable[..., Table]) -> Observation | None:
    """The ending that the unfinished last line would be."""
    try:
        whole = parse(finished=True)
    except UnreadableError:
        return None
    more = whole.observations[table.skipped + len(table.observations) - whole.skipped :]
    return more[-1] if more and more[-1].state.ended else None
