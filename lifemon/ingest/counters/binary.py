"""Counters that are not text: workbooks, and NI's TDMS."""

import hashlib
import io
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from lifemon.ingest.counters.blocks import Block
from lifemon.ingest.counters.file import Bytes, CounterFile
from lifemon.ingest.counters.position import CounterPosition
from lifemon.ingest.errors import IncompleteError, UnreadableError
from lifemon.ingest.formats import HEAD_ROWS, MEGABYTE, check_size
from lifemon.ingest.grids.grid import Exact, Grid
from lifemon.ingest.grids.workbook import read_workbook
from lifemon.problems.facts import Names
from lifemon.problems.kinds.files import DamagedFile, TdmsNotInstalled, WhichSheet
from lifemon.wording import quoted

TDMS_START = b"TDSm"
_CELLS_AT_ONCE = 200_000
_WAVEFORM_TIME = "Time [s]"

ChannelCells = Callable[[int, int], list[str]]  # of one channel: from an index, so many


class Workbook(CounterFile):
    """It is saved whole, so it is read whole."""

    def open(self) -> None:
        check_size(self.file.size)
        self._content = self.file.read(0, self.file.size)
        self._grid = read_workbook(self._content, self.source)
        self.head, self.format = replace(self._grid, rows=self._grid.rows[:HEAD_ROWS]), "a workbook"

    def digest(self, offset: int) -> str:
        return hashlib.sha256(self.method + self._content).hexdigest()

    def read_on(self, position: CounterPosition) -> CounterPosition:
        if position.offset or self.columns is None:
            return position
        block = Block.of(self._grid, self.columns.rows(self._grid))
        return replace(self.advance(position, block), offset=len(self._grid.rows))


class Tdms(CounterFile):
    """One group's channels are the columns. A waveform's own timing is one more."""

    def open(self) -> None:
        try:
            from nptdms import TdmsFile
        except ImportError:
            raise UnreadableError(TdmsNotInstalled()) from None
        logging.getLogger("nptdms").setLevel(logging.ERROR)  # a growing file's end is never whole
        with _as_incomplete():
            tdms = TdmsFile.open(io.BufferedReader(_Stream(self.file), MEGABYTE // 4))
            groups = {g.name: [c for c in g.channels() if len(c)] for g in tdms.groups()}
        group = self._group([name for name, channels in groups.items() if channels])
        channels = groups.get(group, [])
        # The others hold a setting or a summary, or are sampled at another rate.
        longest = max(map(len, channels), default=0)
        channels = [each for each in channels if 2 * len(each) > longest]
        self._length = min(map(len, channels), default=0)
        self._samples = {_heading(each): _samples(each) for each in channels}
        if step := channels and channels[0].properties.get("wf_increment"):
            self._samples.setdefault(_WAVEFORM_TIME, _ticks(float(step)))
        block = self._block(
            0, min(self._length, HEAD_ROWS, _CELLS_AT_ONCE // 10 // (len(channels) + 1))
        )
        rows = [(line, block.cells(row)) for row, line in enumerate(block.lines)]
        self.head = Grid(rows, f"group {quoted(group)}", tuple(self._samples))
        self.format = "TDMS"

    def _group(self, names: list[str]) -> str:
        wanted = self.source.sheet
        found = [name for name in names if name.casefold() == (wanted or name).casefold()]
        if len(found) != 1 and names:
            raise UnreadableError(WhichSheet("tdms", Names.of(names, 10)))
        return next(iter(found), "")

    def _block(self, start: int, count: int) -> Block:
        readers = list(self._samples.values())

        @cache
        def column(index: int) -> list[str]:
            with _as_incomplete():
                return readers[index](start, count)

        def cells(row: int) -> list[str]:
            return [column(index)[row] for index in range(len(readers))]

        return Block(range(start + 1, start + count + 1), column, cells)

    def digest(self, offset: int) -> str:
        """By its samples, since a rig rewrites a segment's header as the segment grows."""
        ends = [
            self._block(row, 1).cells(0) for row in (0, offset - 1) if 0 < offset <= self._length
        ]
        return hashlib.sha256(self.method + ascii(ends).encode()).hexdigest()

    def read_on(self, position: CounterPosition) -> CounterPosition:
        step = _CELLS_AT_ONCE // max(1, len(self._samples))
        for start in range(position.offset, self._length if self.columns else 0, step):
            count = min(step, self._length - start)
            position = replace(
                self.advance(position, self._block(start, count)), offset=start + count
            )
        return position


def _heading(channel: Any) -> str:
    unit = str(channel.properties.get("unit_string", "")).strip()
    return f"{channel.name} [{unit}]" if unit else str(channel.name)


def _samples(channel: Any) -> ChannelCells:
    def read(start: int, count: int) -> list[str]:
        data = np.asarray(channel.read_data(start, count))
        if data.dtype.kind == "M":
            return [f"{text}Z" for text in np.datetime_as_string(data, "ms")]
        if data.dtype.kind in "fiu":
            return ["" if text == "nan" else Exact(text) for text in data.astype(str).tolist()]
        return [str(each).strip() for each in data.tolist()]

    return read


def _ticks(step: float) -> ChannelCells:
    return lambda start, count: [Exact(f"{n * step:.12g}") for n in range(start, start + count)]


@contextmanager
def _as_incomplete() -> Iterator[None]:
    try:
        yield
    except OSError:
        raise
    except Exception as error:  # npTDMS raises plain Exception too
        raise IncompleteError(DamagedFile("tdms")) from error


class _Stream(io.RawIOBase):
    """So that the file is open only while bytes are copied from it."""

    def __init__(self, file: Bytes) -> None:
        self._file, self._at = file, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self._at = offset + (0, self._at, self._file.size)[whence]
        return self._at

    def readinto(self, buffer: Any) -> int:
        content = self._file.read(self._at, len(buffer))
        buffer[: len(content)] = content
        self._at += len(content)
        return len(content)
