"""Reading one file that may have changed."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial

from lifemon.ingest.bookmark import Bookmark
from lifemon.ingest.counter import read_counter
from lifemon.ingest.errors import IncompleteError, UnreadableError
from lifemon.ingest.formats import check_size
from lifemon.ingest.source import Layout, Source
from lifemon.ingest.table import Table, read_log, read_table
from lifemon.records.ledger import Rank
from lifemon.records.observation import Observation, State
from lifemon.records.problem import FileProblem
from lifemon.scan import writes
from lifemon.scan.file_read import Change, FileRead, ScanContext, begins_with, digest_of
from lifemon.scan.folder import Found
from lifemon.scan.problems import identified
from lifemon.scan.record import Baseline, FileRecord, Seen
from lifemon.sharing import read_shared


def settings_digest(source: Source, context: ScanContext, *only: str) -> str:
    text = source.model_dump_json(
        include=set(only) or None,
        exclude={"folder", "files", "follow_links"},
        exclude_defaults=True,
    )
    for name, stress in source.stresses.items():
        text += name + stress.model_dump_json(exclude={"use", "range"})
    return digest_of(f"{text} {context.zone} {context.unit}".encode())


def read_file(name: str, found: Found, before: FileRecord | None, context: ScanContext) -> FileRead:
    """Never raises for what is wrong with the file: its record says that it is `unreadable`."""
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
        return (
            _counter(read, context) if read.rank is Rank.COUNTER else _table(read, before, context)
        )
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
    message = (
        f"The file cannot be opened ({error.strerror}). Close any program that locks it, and "
        "check that lifemon's account may read it."
    )
    return replace(record, unreadable=FileProblem(None, message))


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


def _counter(read: FileRead, context: ScanContext) -> FileRead:
    found, record, source = read.found, read.record, read.found.source
    # What the ages mean, and what ends the specimen: a change of either needs a fresh read.
    new = Baseline(
        layout=settings_digest(
            source, context, *Layout.model_fields, "specimen", "prefix", "group", "stress"
        ),
        digest=settings_digest(source, context, "run_out", "fails_when"),
    )
    counter = read_counter(
        found.path,
        found.relative,
        source,
        record.position if record.baseline == new else None,
        zone=context.zone,
        unit=context.unit,
        finished=writes.has_ended(record.changed, context),
    )
    row, again = counter.observation, [record.again]
    if counter.unfinished:
        again.append(writes.ends_at(record.changed))
    if row and row.state is State.RUNNING and source.quiet_after:
        if context.now >= record.changed + source.quiet_after:
            row = replace(row, state=State.STOPPED)
        else:
            again.append(record.changed + source.quiet_after)
    record = replace(
        record,
        again=min(filter(None, again), default=None),
        position=counter.position,
        unit=None if source.scale else counter.unit,
        problems=identified(counter.problems, record.problems, (read.name, context.now)),
        unreadable=None,
    )
    change = Change.GREW if record.baseline in (None, new) else Change.RESET
    return replace(
        read,
        record=record,
        baseline=new,
        change=change,
        counted=row,
        description=counter.description,
    )
