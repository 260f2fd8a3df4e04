"""One look at a file that may have changed."""

import hashlib
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, tzinfo
from enum import Enum, auto

from lifemon.assess.ledger import Entry, Rank
from lifemon.assess.observation import Flaw, Observation, State
from lifemon.ingest.counter import read_counter
from lifemon.ingest.errors import IncompleteError, UnreadableError
from lifemon.ingest.formats import check_size
from lifemon.ingest.scan.folder import Found, rank_of
from lifemon.ingest.scan.record import Baseline, FileRecord
from lifemon.ingest.source import Layout, Source
from lifemon.ingest.table import Table, read_table

# By this age a last line without a line end is whole, and a broken workbook is not half written.
FINISHED_AFTER = timedelta(seconds=10)
# Shares keep times this coarsely, so a write just after our read may leave the stamp as it was.
_STAMP_GRAIN = timedelta(seconds=3)


class Change(Enum):
    GREW = auto()  # what was read before is still there, byte for byte
    REWRITTEN = auto()
    RESET = auto()  # the same bytes, under other settings


@dataclass(frozen=True, slots=True)
class Context:
    now: datetime
    zone: tzinfo
    unit: str | None
    # The last scan was moments ago, so any change is new, whatever a share's clock says.
    watching: bool = False
    impatient: bool = False  # there will be no second look, so take each file as finished

    def finished(self, record: FileRecord) -> bool:
        return self.impatient or self.now >= record.changed + FINISHED_AFTER


@dataclass(frozen=True, slots=True)
class Reading:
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


def settings_digest(source: Source, context: Context, *only: str) -> str:
    text = source.model_dump_json(
        include=set(only) or None, exclude={"folder", "files"}, exclude_defaults=True
    )
    return _digest(f"{text} {context.zone} {context.unit}".encode())


def look(name: str, found: Found, before: FileRecord | None, context: Context) -> Reading:
    """Never raises for a fault of the file: that becomes the record's refusal."""
    written = min(context.now, datetime.fromtimestamp(max(0, found.stamp[1] / 1e9), UTC))
    changed = context.now if context.watching else written
    if before and before.stamp[0] == found.stamp[0]:
        changed = before.changed if before.stamp[1] == found.stamp[1] else written
    settings = settings_digest(found.source, context)
    record = replace(
        before or FileRecord(folder="", stamp=found.stamp, settings="", changed=changed),
        folder=found.folder,
        stamp=found.stamp,
        settings=settings,
        changed=changed,
        again=changed + _STAMP_GRAIN if context.now < changed + _STAMP_GRAIN else None,
        gone=False,
    )
    reading = Reading(name, found, record)
    try:
        return (_counter if reading.rank is Rank.COUNTER else _table)(reading, before, context)
    except (IncompleteError, OSError) as error:
        return replace(reading, record=_for_now(record, error, context.finished(record)))
    except UnreadableError as error:
        return replace(reading, record=replace(record, refusal=error.flaw))


def _for_now(record: FileRecord, error: IncompleteError | OSError, overdue: bool) -> FileRecord:
    """A file that is being saved is tried again, and is a problem only if it stays so."""
    if isinstance(error, IncompleteError):
        if overdue:
            return replace(record, refusal=error.flaw)
        return replace(record, again=record.changed + FINISHED_AFTER)
    flaw = Flaw(
        None,
        f"The file cannot be opened ({error.strerror}). Close any program that locks it, and "
        "check that lifemon's account may read it.",
    )
    overdue = overdue and not isinstance(error, FileNotFoundError)
    return replace(record, again=record.changed, refusal=flaw if overdue else record.refusal)


def _table(reading: Reading, before: FileRecord | None, context: Context) -> Reading:
    found, record, old = reading.found, reading.record, reading.record.baseline
    check_size(found.stamp[0])
    content = found.path.read_bytes()
    digest = _digest(content)
    if before and digest != before.digest and context.watching:
        record = replace(record, changed=context.now, again=context.now + _STAMP_GRAIN)
    elif (
        before and (digest, record.settings) == (before.digest, before.settings) and _whole(before)
    ):
        return reading
    open_end = not content.rstrip(b"\0").endswith((b"\n", b"\r"))
    new = Baseline(record.settings, len(content), digest, open_end)
    change = Change.GREW if old is None or old.layout == new.layout else Change.RESET
    if old and _digest(content[: old.size]) != old.digest:
        change = Change.REWRITTEN
    finished = (
        reading.rank is Rank.SHEET
        or context.finished(record)
        # Saved whole, by something that never ends its last line.
        or bool(
            old
            and old.open_end
            and (change is Change.REWRITTEN or old.digest == digest)
            and _whole(record)
        )
    )
    table = read_table(
        content,
        found.relative,
        found.source,
        zone=context.zone,
        unit=context.unit,
        finished=finished,
    )
    again = record.changed + FINISHED_AFTER if table.torn else record.again
    record = replace(record, digest=digest, again=again, refusal=None, torn=table.torn)
    return Reading(reading.name, found, record, new, change, table, description=table.description)


def _whole(record: FileRecord) -> bool:
    return not record.torn and record.refusal is None


def _counter(reading: Reading, before: FileRecord | None, context: Context) -> Reading:
    found, record, source = reading.found, reading.record, reading.found.source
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
    if counter.torn:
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
        flaws=counter.flaws,
        refusal=None,
    )
    change = Change.GREW if record.baseline in (None, new) else Change.RESET
    return Reading(reading.name, found, record, new, change, None, row, counter.description)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
