"""What one read of a file found."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from enum import Enum, auto

from lifemon.ingest.source import Source
from lifemon.ingest.tables.reader import Table
from lifemon.records.files import TableId
from lifemon.records.ledger import Entry, Rank
from lifemon.records.observation import Observation
from lifemon.scan.folder import Found, rank_of
from lifemon.scan.record import Baseline, FileRecord, Seen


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
    only_scan: bool = False  # there will be no other, so take each file as finished


@dataclass(frozen=True, slots=True)
class FileRead:
    name: str
    found: Found
    record: FileRecord  # with what the read itself found; the rows are not yet matched
    baseline: Baseline | None = None  # None where there is nothing new
    change: Change = Change.GREW
    table: Table | None = None
    content: bytes = b""  # a table's
    counted: Mapping[str, Observation] = field(default_factory=dict)  # a counter's, by key
    recounted: bool = False  # its rows now have other ages
    same_rows: bool = False  # it begins as it did, so any change to an ending is a correction
    description: str = ""
    overwritten: Observation | None = None  # an ending whose line was replaced before it ended
    rotated: bool = False  # what the file held before is now in another

    @property
    def rank(self) -> Rank:
        return rank_of(self.found.relative, self.found.source.kind)

    @property
    def table_id(self) -> TableId:
        return TableId(self.name, self.record.generation)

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
        include=set(only) or None,
        exclude={"folder", "files", "follow_links"},
        exclude_defaults=True,
    )
    for name, stress in source.stresses.items():
        text += name + stress.model_dump_json(exclude={"use", "range"})
    return digest_of(f"{text} {context.zone} {context.unit}".encode())


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def begins_with(content: bytes, earlier: Baseline | Seen) -> bool:
    return len(content) >= earlier.size and digest_of(content[: earlier.size]) == earlier.digest
