"""A counter's text file, of any size, of which only what is new is read."""

import hashlib
from dataclasses import replace

from lifemon.ingest.counters.blocks import Block, Splitter
from lifemon.ingest.counters.file import CounterFile
from lifemon.ingest.counters.position import CounterPosition
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.formats import HEAD_ROWS, MAX_LINE_LENGTH, MEGABYTE, line_too_long
from lifemon.ingest.grids.encoding import detect_encoding
from lifemon.problems.kinds.files import NoReadings
from lifemon.records.observation import State

HEAD = 64 * 1024
_CHUNK = MEGABYTE // 2
_CHUNK_FOR_EACH = 64 * 1024  # specimen: each costs the same in every chunk, however few its rows
_LARGEST_CHUNK = 12 * MEGABYTE
_SEAM = 4096
_LONGEST_BACKLOG = 8 * MEGABYTE  # read row by row; a longer one is sampled, if only ages matter
_SAMPLES = 256
_MOST_LINES_IN_A_RECORD = 100


class TextFile(CounterFile):
    def open(self) -> None:
        source, self._head = self.source, self.file.read(0, HEAD)
        self._encoding = detect_encoding(self._head, source.encoding, finished=False)
        *lines, last = self._encoding.decode(self._head).split("\n")
        if self.finished and self.file.size <= HEAD:
            lines.append(last)
        self._splitter = Splitter(lines[:HEAD_ROWS], self.relative, source)
        self.format = str(self._encoding)
        self.head = self._splitter.grid(lines[:HEAD_ROWS], 1, finished=True)

    def no_readings(self) -> None:
        if self.file.size > HEAD and not self.source.pattern:
            raise UnreadableError(NoReadings(HEAD // 1024))

    def digest(self, offset: int) -> str:
        seam = self.file.read(max(0, offset - _SEAM), min(offset, _SEAM))
        return hashlib.sha256(self.method + self._head[:offset] + seam).hexdigest()

    def read_on(self, position: CounterPosition) -> CounterPosition:
        source = self.source
        alone = self.columns and self.columns.owners.only
        if (
            self.file.size - position.offset > _LONGEST_BACKLOG
            and alone
            and not (source.fails_when or source.pattern or source.restarts)
        ):
            position = self._sampled(self._next_chunk(position))
        while not (alone and any(p.state is State.SUSPENDED for p in position.specimens.values())):
            if (later := self._next_chunk(position)) is position:
                break
            position = later
        return position

    def _next_chunk(self, position: CounterPosition) -> CounterPosition:
        size = min(max(_CHUNK, _CHUNK_FOR_EACH * len(position.specimens)), _LARGEST_CHUNK)
        if self.columns and not self.columns.owners.channels:
            size = min(size, _LARGEST_CHUNK // 4)  # its short rows take more room than their bytes
        content = self.file.read(position.offset, size)
        length = self._encoding.whole_lines(content)
        if not length:
            if len(self._encoding.decode(content)) > MAX_LINE_LENGTH:
                raise line_too_long(None if position.lines is None else position.lines + 1)
            return position
        new = self._encoding.decode(content[:length]).split("\n")
        del new[-1]
        line_end = "\r\n".encode(self._encoding.codec)
        half = len(line_end) // 2
        if position.offset and self.file.read(position.offset - half, 2 * half) == line_end:
            del new[0]  # the last read fell between the two characters of a line end
        lines = [*position.pending, *new]
        block = self._block(lines, _first_line(position), finished=False)
        pending = max(block.held, min(block.spare, _MOST_LINES_IN_A_RECORD))
        return replace(
            self.advance(position, block),
            offset=position.offset + length,
            lines=None if position.lines is None else position.lines + len(new),
            pending=tuple(lines[len(lines) - pending :]),
        )

    def _block(self, lines: list[str], first_line: int | None, *, finished: bool) -> Block:
        if self.columns:
            above = max(0, self.columns.first_line - first_line) if first_line else 0
            if plain := self._splitter.plain_block(
                lines[above:], first_line and first_line + above
            ):
                return plain
        grid = self._splitter.grid(lines, first_line, finished=finished)
        if self.columns is None and self.source.pattern:
            self.find_columns(grid)  # its first record may come late
        return Block.of(grid, self.columns.rows(grid) if self.columns else ())

    def _sampled(self, position: CounterPosition) -> CounterPosition:
        """Leap to near the end, with a look at evenly spaced rows in case the age falls back."""
        first = position.offset
        step = (self.file.size - _CHUNK - first) // _SAMPLES // 4 * 4  # whole characters
        for start in range(first + step, first + (_SAMPLES + 1) * step, step):
            content = self.file.read(start, 2 * _SEAM)
            length = self._encoding.whole_lines(content)
            lines = self._encoding.decode(content[:length]).split("\n")[1:-1]
            later = self.advance(position, self._block(lines[-3:], None, finished=True))
            if later != position:  # where readings are sparse, go on from the last that was seen
                position = replace(later, offset=start + length)
        return replace(position, lines=None, pending=())

    def with_rest(self, position: CounterPosition) -> CounterPosition:
        if self.file.size - position.offset > _CHUNK:  # reading ended at a run-out
            return position
        rest = self._encoding.decode(self.file.read(position.offset, _CHUNK))
        if "\n" in rest or not (rest.strip() or position.pending):
            return position
        lines = [*position.pending, rest]
        if not self.finished:
            held = self._splitter.grid(lines[:-1], None, finished=False).held
            self.unfinished = bool(rest.strip() or held)
            return position
        grid = self._splitter.grid(lines, _first_line(position), finished=True)
        if self.columns is None and self.source.pattern:
            self.find_columns(grid)
        if self.columns is None:
            return position
        rows = self.columns.rows(grid)
        if not rest or rest.rstrip().endswith("}"):
            return self.advance(position, Block.of(grid, rows))
        cut = [(line, self.columns.without_last_cell(cells) or [""]) for line, cells in rows]
        safe, whole = (self.advance(position, Block.of(grid, r), cut=True) for r in (cut, rows))
        self.unjudged = [
            each.owner.name
            for key, each in whole.specimens.items()
            if each.judgement.failed
            and not (key in safe.specimens and safe.specimens[key].state.ended)
        ]
        return safe


def _first_line(position: CounterPosition) -> int | None:
    return None if position.lines is None else position.lines - len(position.pending) + 1
