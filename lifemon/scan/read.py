"""One look at a file that may have changed."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from enum import Enum, auto
from functools import partial

from lifemon.ingest.counter import read_counter
from lifemon.ingest.errors import IncompleteError, UnreadableError
from lifemon.ingest.formats import check_size
from lifemon.ingest.source import Layout, Source
from lifemon.ingest.table import Table, read_table
from lifemon.records.ledger import Entry, Rank
from lifemon.records.observation import Observation, State
from lifemon.records.problem import FileProblem
from lifemon.scan.folder import Found, rank_of
from lifemon.scan.problems import identified, lost_tail
from lifemon.scan.record import Baseline, FileRecord, Seen

# By this age a last line without a line end is whole, and a broken workbook is not half written.
FINISHED_AFTER = timedelta(seconds=10)
# Shares keep times this coarsely, so a write just after our read may leave the stamp as it was.
_STAMP_GRAIN = timedelta(seconds=3)


class Change(Enum):
    GREW = auto()  # what was read before is still there, byte for byte
    REWRITTEN = auto()
    RESET = auto()  # the same bytes, under other settings


@dataclass(frozen=True, slots=True)
class ScanContext:
    now: datetime
    zone: tzinfo
    unit: str | None
    # The last scan was moments ago, so any change is new, whatever a share's clock says.
    watching: bool = False
    only_scan: bool = False  # there will be no second look, so take each file as finished

    def finished(self, record: FileRecord) -> bool:
        return self.only_scan or self.now >= record.changed + FINISHED_AFTER


@dataclass(frozen=True, slots=True)
class FileRead:
    name: str
    found: Found
    record: FileRecord  # with what the look itself found; the rows are not yet matched
    baseline: Baseline | None = None  # None where there is nothing new to weigh
    change: Change = Change.GREW
    table: Table | None = None
    counted: Observation | None = None  # a counter's specimen
    description: str = ""

    @property
    def rank(self) -> Rank:
        return rank_of(self.found.relative, self.found.source.kind)

    def entry(self, row: Observation) -> Entry:
        source = self.found.source
        return Entry(
            observation=replace(row, group=source.group) if source.group and not row.group else row,
            rank=self.rank,
            file=self.name,
            generation=self.record.generation,
            prefix=source.prefix,
            position=source.reuse_ids,
        )


def settings_digest(source: Source, context: ScanContext, *only: str) -> str:
    text = source.model_dump_json(
        include=set(only) or None, exclude={"folder", "files"}, exclude_defaults=True
    )
    return _digest(f"{text} {context.zone} {context.unit}".encode())


def read_file(name: str, found: Found, before: FileRecord | None, context: ScanContext) -> FileRead:
    """Never raises for a fault of the file: that becomes the record's refusal."""
    written = min(context.now, datetime.fromtimestamp(max(0, found.stamp[1] / 1e9), UTC))
    changed = context.now if context.watching else written
    if before and before.stamp[0] == found.stamp[0]:
        changed = before.changed if before.stamp[1] == found.stamp[1] else written
    settings = settings_digest(found.source, context)
    record = replace(
        before or FileRecord(folder="", stamp=found.stamp, settings="", changed=changed),
        folder=found.folder,
        prefix=found.source.prefix,
        stamp=found.stamp,
        settings=settings,
        changed=changed,
        again=changed + _STAMP_GRAIN if context.now < changed + _STAMP_GRAIN else None,
        gone=None,
        failing_since=None,
    )
    read = FileRead(name, found, record)
    try:
        return (_counter if read.rank is Rank.COUNTER else _table)(read, before, context)
    except OSError as error:
        since = (before and before.failing_since) or context.now
        return replace(read, record=_locked(record, error, since, context))
    except IncompleteError as error:
        return replace(read, record=_half_written(record, error, context))
    except UnreadableError as error:
        return replace(read, record=replace(record, unreadable=error.problem))


def _half_written(record: FileRecord, error: IncompleteError, context: ScanContext) -> FileRecord:
    """A file that is being saved is tried again, and is a problem only if it stays so."""
    if context.finished(record):
        return replace(record, unreadable=error.problem)
    return replace(record, again=record.changed + FINISHED_AFTER)


def _locked(
    record: FileRecord, error: OSError, since: datetime, context: ScanContext
) -> FileRecord:
    """Timed from the first failure, since a rig may go on writing to a file that it locks."""
    problem = FileProblem(
        None,
        f"The file cannot be opened ({error.strerror}). Close any program that locks it, and "
        "check that lifemon's account may read it.",
    )
    overdue = context.finished(record) or context.now >= since + FINISHED_AFTER
    unreadable = (
        problem if overdue and not isinstance(error, FileNotFoundError) else record.unreadable
    )
    return replace(record, again=since, failing_since=since, unreadable=unreadable)


def _table(read: FileRead, before: FileRecord | None, context: ScanContext) -> FileRead:
    found, record = read.found, read.record
    old, seen = record.baseline, record.seen
    check_size(found.stamp[0])
    content = found.path.read_bytes()
    digest = _digest(content)
    same = seen is not None and seen.digest == digest
    taken = same and seen is not None and not seen.unfinished
    if (
        before
        and taken
        and before.settings == record.settings
        and not (before.unreadable or before.gone)
    ):
        return read
    if seen and not same and context.watching:
        record = replace(record, changed=context.now, again=context.now + _STAMP_GRAIN)
    change = Change.GREW if old is None or old.layout == record.settings else Change.RESET
    if old and not _begins_with(content, old):
        change = Change.REWRITTEN
    # A file that was replaced while its last line was open is saved whole, by something that
    # never ends that line.
    saved_whole = bool(seen and seen.open_end and not _begins_with(content, seen))
    finished = read.rank is Rank.SHEET or taken or saved_whole or context.finished(record)

    read_table_as = partial(
        read_table, content, found.relative, found.source, zone=context.zone, unit=context.unit
    )
    table = read_table_as(finished=finished)
    if seen and seen.tail and saved_whole and seen.tail not in table.observations:
        tracked = lost_tail(seen.tail, (read.name, context.now))
        record = replace(record, problems=(*record.problems, tracked))
    open_end = not content.rstrip(b"\0").endswith((b"\n", b"\r"))
    tail = _tail(table, read_table_as) if table.unfinished else None
    record = replace(
        record,
        seen=Seen(len(content), digest, open_end, table.unfinished, tail),
        again=record.changed + FINISHED_AFTER if table.unfinished else record.again,
        unreadable=None,
    )
    new = Baseline(record.settings, len(content), digest)
    return FileRead(read.name, found, record, new, change, table, description=table.description)


def _begins_with(content: bytes, earlier: Baseline | Seen) -> bool:
    return _digest(content[: earlier.size]) == earlier.digest


def _tail(table: Table, read_table_as: Callable[..., Table]) -> Observation | None:
    try:
        more = read_table_as(finished=True).observations[len(table.observations) :]
    except UnreadableError:
        return None
    return more[-1] if more and more[-1].state.ended else None


def _counter(read: FileRead, before: FileRecord | None, context: ScanContext) -> FileRead:
    found, record, source = read.found, read.record, read.found.source
    # What the ages mean, and what ends the specimen: a change of either needs a fresh read.
    new = Baseline(
        layout=settings_digest(
            source, context, *Layout.model_fields, "specimen", "prefix", "group"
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
        finished=context.finished(record),
    )
    row, again = counter.observation, [record.again]
    if counter.unfinished:
        again.append(record.changed + FINISHED_AFTER)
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
    return FileRead(read.name, found, record, new, change, None, row, counter.description)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
