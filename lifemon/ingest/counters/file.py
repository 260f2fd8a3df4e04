"""What every format of a counter file has in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Protocol

from lifemon.ingest.counters.blocks import Block
from lifemon.ingest.counters.column_reader import ColumnReader
from lifemon.ingest.counters.header import find_counter_header
from lifemon.ingest.counters.layouts import check_for_ages_across
from lifemon.ingest.counters.position import BlockReader, CounterPosition
from lifemon.ingest.counters.progress import SpecimenProgress
from lifemon.ingest.grids.grid import Grid
from lifemon.ingest.source import Source
from lifemon.ingest.tables.values import TableContext


class Bytes(Protocol):
    """A file on disk, or its contents in memory."""

    size: int
    modified: int

    def read(self, start: int, length: int) -> bytes: ...


class CounterFile(ABC):
    """One read of one file. `open` it, then `catch_up`."""

    head: Grid  # its first rows
    format: str = ""

    def __init__(
        self, file: Bytes, relative: str, source: Source, context: TableContext, finished: bool
    ) -> None:
        self.file, self.relative, self.source, self.context = file, relative, source, context
        self.finished = finished
        self.columns: ColumnReader | None = None
        self.unfinished = False  # its end was left unread, as it may still grow
        self.unjudged: list[str] = []  # specimens whose last line, were it whole, is a failure
        self.method = b""

    @abstractmethod
    def open(self) -> None:
        """Read its `head`."""

    @abstractmethod
    def digest(self, offset: int) -> str:
        """Of its `method` and its contents up to `offset`, or of enough of them."""

    @abstractmethod
    def read_on(self, position: CounterPosition) -> CounterPosition:
        """Take every whole row after `position`."""

    def with_rest(self, position: CounterPosition) -> CounterPosition:
        """With a last row that may yet grow."""
        return position

    def no_readings(self) -> None:  # noqa: B027 (most formats have no objection)
        """Raises UnreadableError if its head should have had some."""

    def find_columns(self, grid: Grid) -> None:
        if not self.source.columns.age:
            check_for_ages_across(grid)
        header = find_counter_header(grid, self.source.columns)
        if header and len(grid.rows) > header.body:
            self.columns = ColumnReader(grid, header, self.context, self.source, self.relative)

    def catch_up(
        self, position: CounterPosition, earlier: Mapping[str, SpecimenProgress]
    ) -> tuple[CounterPosition, CounterPosition]:
        """From `position`, or from the start if the file is another: to keep, and with the rest."""
        self.find_columns(self.head)
        if (columns := self.columns) is None:
            self.no_readings()
        self._reader = BlockReader(self.source, self.context.zone, earlier)
        settings = self.source.model_dump_json(
            exclude={"folder", "files", "quiet_after", "follow_links"}, exclude_defaults=True
        )
        found = columns and (columns.description, columns.decimal, columns.unit)
        self.method = ascii((settings, found, self.context.unit, str(self.context.zone))).encode()

        size, modified = self.file.size, self.file.modified
        rewritten = size == position.size and modified != position.modified
        if rewritten or size < position.size or position.digest != self.digest(position.offset):
            position = position.afresh()
        position = self.read_on(position)
        whole = self.with_rest(position)
        provisional = {
            k: p for k, p in whole.specimens.items() if p is not position.specimens.get(k)
        }
        digest = self.digest(position.offset)
        kept = replace(
            position, provisional=provisional, digest=digest, size=size, modified=modified
        )
        return kept, whole

    def advance(
        self, position: CounterPosition, block: Block, *, cut: bool = False
    ) -> CounterPosition:
        if self.columns is None:
            return position
        return self._reader.advance(position, block, self.columns, cut=cut)
