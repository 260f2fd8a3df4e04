"""A file of one specimen's measurements, of any size, of which only what is new is read."""

import hashlib
import re
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from pathlib import Path, PurePosixPath
from typing import Annotated

from pydantic import Field

from lifemon.ingest.counters.measurements import Measurements, Splitter
from lifemon.ingest.counters.progress import CounterProgress, advance
from lifemon.ingest.errors import UnreadableError, quote_value
from lifemon.ingest.formats import HEAD_ROWS, MAX_LINE_LENGTH, MEGABYTE, line_too_long
from lifemon.ingest.grids.encoding import detect_encoding
from lifemon.ingest.grids.grid import Grid
from lifemon.ingest.grids.workbook import is_workbook
from lifemon.ingest.source import Source
from lifemon.ingest.tables.sections import locate
from lifemon.ingest.tables.values import TableContext
from lifemon.ingest.units import parse_unit
from lifemon.records.observation import Observation
from lifemon.records.problem import FileProblem
from lifemon.sharing import SharedFile

_HEAD = 64 * 1024
_CHUNK = MEGABYTE // 2
_SEAM = 4096
_LONGEST_BACKLOG = 8 * MEGABYTE  # read row by row; a longer one is sampled, if no limit is watched
_SAMPLES = 256
_MOST_LINES_IN_A_RECORD = 100


@dataclass(frozen=True, slots=True)
class CounterPosition:
    offset: int = 0  # just after a line end
    lines: int | None = 0  # before the offset; None once some were passed over
    pending: tuple[str, ...] = ()  # the last of them, where a record may have begun
    progress: Annotated[CounterProgress, Field(alias="tally")] = field(
        default_factory=CounterProgress
    )
    # These tell whether it is still the same file, read in the same way.
    digest: str = ""
    size: int = 0
    modified: int = 0


@dataclass(frozen=True, slots=True)
class CounterRead:
    position: CounterPosition
    observation: Observation | None  # None until there is a reading
    problems: tuple[FileProblem, ...]
    unit: str | None
    unfinished: bool
    description: str


def read_counter(
    path: Path,
    relative: str,
    source: Source,
    position: CounterPosition | None,
    *,
    zone: tzinfo = UTC,
    unit: str | None = None,
    finished: bool = True,
) -> CounterRead:
    """The specimen's state by the file at `path`, which is `relative` to the source's folder."""
    name, group = _identity(relative, source.specimen)
    context = TableContext(source, zone, parse_unit(unit or ""))
    reader = _Reader(SharedFile(path), relative, source, context, finished)
    position = reader.catch_up(position or CounterPosition())
    progress, unfinished = reader.with_rest(position)
    observation = None
    if progress.age is not None:
        observation = Observation(
            name, progress.state, progress.age, group=group, time=progress.time, line=progress.line
        )
    problems = tuple(replace(problem, specimen=name) for problem in progress.problems)
    columns = reader.columns
    description = f"{reader.encoding}, {columns.description if columns else 'no readings yet'}"
    return CounterRead(
        position, observation, problems, columns.unit if columns else None, unfinished, description
    )


def _identity(relative: str, expression: str | None) -> tuple[str, str | None]:
    if expression is None:
        return PurePosixPath(relative).stem, None
    if found := re.search(expression, relative):
        named = found.re.groupindex
        others = [index for index in range(1, found.re.groups + 1) if index != named.get("group")]
        if name := (found[named.get("specimen") or next(iter(others), 0)] or "").strip():
            return name, found.groupdict().get("group") or None
    raise UnreadableError(
        f"`specimen = '{expression}'` finds no name in the path {quote_value(relative)}. "
        "Change it, or leave the file out by `files`."
    )


class _Reader:
    def __init__(
        self, file: SharedFile, name: str, source: Source, context: TableContext, finished: bool
    ) -> None:
        self._bytes, self._size, self._modified = file.read, file.size, file.modified
        self._source, self._context, self._finished = source, context, finished
        self._head = self._bytes(0, _HEAD)
        if is_workbook(self._head, name):
            raise UnreadableError('A counter must be a text file. Set `kind = "sheet"`.')
        self.encoding = detect_encoding(self._head, source.encoding, finished=False)
        *lines, last = self.encoding.decode(self._head).split("\n")
        if finished and self._size <= _HEAD:
            lines.append(last)
        self._splitter = Splitter(lines[:HEAD_ROWS], name, context)
        self.columns = self._columns_of(self._splitter.grid(lines[:HEAD_ROWS], 1, finished=True))
        if self.columns is None and self._size > _HEAD and not source.pattern:
            raise UnreadableError(
                f"No readings were found in the first {_HEAD // 1024} kB. For free text, "
                "set `pattern`."
            )
        settings = source.model_dump_json(exclude={"folder", "files", "quiet_after"})
        found = self.columns and (self.columns.description, self.columns.decimal, self.columns.unit)
        self._method = ascii((settings, found, context.unit, str(context.zone))).encode()

    def _columns_of(self, grid: Grid) -> Measurements | None:
        header = locate(grid, self._source.columns)
        if header is None or len(grid.rows) <= header.body:
            return None
        return Measurements(grid, header, self._context, self._source.fails_when)

    def _digest(self, offset: int) -> str:
        seam = self._bytes(max(0, offset - _SEAM), min(offset, _SEAM))
        return hashlib.sha256(self._method + self._head[:offset] + seam).hexdigest()

    def catch_up(self, position: CounterPosition) -> CounterPosition:
        """Take every whole line after `position`, or from the start if the file is another."""
        rewritten = self._size == position.size and self._modified != position.modified
        same = self._size >= position.size and position.digest == self._digest(position.offset)
        if rewritten or not same:
            # If the new file goes on where the old one ended, 100 % is still the first cycles.
            position = CounterPosition(progress=CounterProgress(cycles=position.progress.cycles))
        source = self._source
        if self._size - position.offset > _LONGEST_BACKLOG and not (
            source.fails_when or source.pattern
        ):
            position = self._sampled(self._next_chunk(position))
        while (
            not position.progress.state.ended and (later := self._next_chunk(position)) != position
        ):
            position = later
        digest = self._digest(position.offset)
        return replace(position, digest=digest, size=self._size, modified=self._modified)

    def _next_chunk(self, position: CounterPosition) -> CounterPosition:
        content = self._bytes(position.offset, _CHUNK)
        length = self.encoding.whole_lines(content)
        if not length:
            if len(self.encoding.decode(content)) > MAX_LINE_LENGTH:
                raise line_too_long(None if position.lines is None else position.lines + 1)
            return position
        *new, _ = self.encoding.decode(content[:length]).split("\n")
        line_end = "\r\n".encode(self.encoding.codec)
        half = len(line_end) // 2
        if position.offset and self._bytes(position.offset - half, 2 * half) == line_end:
            del new[0]  # the last read fell between the two characters of a line end
        lines = [*position.pending, *new]
        grid = self._splitter.grid(lines, _first_line(position), finished=False)
        pending = max(grid.held, min(grid.spare, _MOST_LINES_IN_A_RECORD))
        return CounterPosition(
            position.offset + length,
            None if position.lines is None else position.lines + len(new),
            tuple(lines[len(lines) - pending :]),
            self._advance(position.progress, grid),
        )

    def _advance(
        self, progress: CounterProgress, grid: Grid, *, cut: bool = False
    ) -> CounterProgress:
        if self.columns is None and self._source.pattern:
            self.columns = self._columns_of(grid)  # its first record may come late
        return (
            advance(progress, grid, self.columns, self._source, cut=cut)
            if self.columns
            else progress
        )

    def _sampled(self, position: CounterPosition) -> CounterPosition:
        """Leap to near the end, with a look at evenly spaced rows in case the age falls back."""
        progress, offset = position.progress, position.offset
        step = (self._size - _CHUNK - offset) // _SAMPLES // 4 * 4  # whole characters
        for index in range(1, _SAMPLES + 1):
            start = position.offset + index * step
            content = self._bytes(start, 2 * _SEAM)
            length = self.encoding.whole_lines(content)
            lines = self.encoding.decode(content[:length]).split("\n")[1:-1]
            later = self._advance(progress, self._splitter.grid(lines[-3:], None, finished=True))
            if later != progress:  # where readings are sparse, go on from the last that was seen
                progress, offset = later, start + length
        return CounterPosition(offset, None, (), progress)

    def with_rest(self, position: CounterPosition) -> tuple[CounterProgress, bool]:
        """The tally with what may yet grow, which is not stored; and whether any was left out."""
        if position.progress.state.ended:
            return position.progress, False
        rest = self.encoding.decode(self._bytes(position.offset, _CHUNK))
        lines = [*position.pending, rest]
        if not self._finished:
            held = self._splitter.grid(lines[:-1], None, finished=False).held
            return position.progress, bool(rest.strip() or held)
        grid = self._splitter.grid(lines, _first_line(position), finished=True)
        cut = bool(rest) and not rest.rstrip().endswith("}")
        return self._advance(position.progress, grid, cut=cut), False


def _first_line(position: CounterPosition) -> int | None:
    return None if position.lines is None else position.lines - len(position.pending) + 1
