"""How far a counter file has been read, and what its rows so far have shown."""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from functools import cache

from lifemon.ingest.counters.blocks import Block
from lifemon.ingest.counters.column_reader import ColumnReader, Readings
from lifemon.ingest.counters.progress import MOST_PROBLEMS, ProgressReader, SpecimenProgress
from lifemon.ingest.errors import UnreadableError
from lifemon.ingest.source import Source
from lifemon.problems.kinds.files import OverLimit
from lifemon.problems.kinds.stresses import LevelChanges
from lifemon.problems.problem import FileProblem, identity

MOST_SPECIMENS = 5000
_OPENING_ROWS = 8


@dataclass(frozen=True, slots=True)
class CounterPosition:
    offset: int = 0  # just after a line end; in a binary file, a number of rows
    lines: int | None = 0  # before the offset; None once some were passed over
    pending: tuple[str, ...] = ()  # the last of them, where a record may have begun
    specimens: Mapping[str, SpecimenProgress] = field(default_factory=dict)  # by `Owner.key`
    problems: tuple[FileProblem, ...] = ()
    # Those whose progress is another with the last line, which may yet grow.
    provisional: Mapping[str, SpecimenProgress] = field(default_factory=dict)
    # By what the file held before it was replaced, for specimens that it does not have again yet.
    replaced: Mapping[str, SpecimenProgress] = field(default_factory=dict)
    # These place it among its specimens' other files.
    opening: tuple[int, ...] = ()  # a checksum of each of its first rows
    first_time: datetime | None = None
    inherited: str = ""  # a digest of the progress that earlier files handed on
    # These tell whether it is still the same file, read in the same way.
    digest: str = ""
    size: int = 0
    modified: int = 0

    @property
    def current(self) -> Mapping[str, SpecimenProgress]:
        return {**self.specimens, **self.provisional}

    def begins_like(self, other: "CounterPosition") -> bool:
        shared = min(len(self.opening), len(other.opening))
        return shared > 0 and self.opening[:shared] == other.opening[:shared]

    def is_corrected_in(self, other: "CounterPosition") -> bool:
        """Whether `other` is of the same file, in which somebody may have mended a row."""
        same = [ours == theirs for ours, theirs in zip(self.opening, other.opening, strict=False)]
        return sum(same) >= max(3, len(same) - 1)

    def afresh(self) -> "CounterPosition":
        """For a file that has been replaced. Its new rows may go on from the old."""
        return CounterPosition(replaced={**self.replaced, **self.specimens})


@dataclass(frozen=True, slots=True)
class BlockReader:
    """Takes a file's rows, block by block."""

    source: Source
    zone: tzinfo
    earlier: Mapping[str, SpecimenProgress]  # by the specimens' other files

    def advance(
        self, position: CounterPosition, block: Block, columns: ColumnReader, *, cut: bool = False
    ) -> CounterPosition:
        """If the block may be `cut` short, nothing in it is a problem."""

        @cache
        def place(row: int) -> tuple[int | None, datetime | None]:
            return block.lines[row], columns.time(block.cells(row))

        every, problems = columns.readings(block)
        if only := columns.owners.only:
            known = position.specimens.get(only.key)
            problems = [] if known and known.state.ended else problems
            problems = [replace(each, specimen=only.name) for each in problems]
        reader = ProgressReader(self.source, columns.clock, self.zone, place, cut)
        specimens, replaced = dict(position.specimens), dict(position.replaced)
        for new in every:
            key = new.owner.key
            if key not in specimens and not len(new.rows):
                problems += new.problems
                continue
            progress = specimens.get(key) or self._start(new, replaced.pop(key, None))
            specimens[key], found = reader.advance(progress, new)
            problems += found
        if len(specimens) > MOST_SPECIMENS:
            raise UnreadableError(OverLimit("specimens", MOST_SPECIMENS))
        if len(position.opening) < _OPENING_ROWS:
            rows = sorted({row for new in every for row in new.rows[:_OPENING_ROWS].tolist()})
            opening = (*position.opening, *(_checksum(block.cells(row)) for row in rows))
            time = position.first_time or (place(rows[0])[1] if rows else None)
            position = replace(position, opening=opening[:_OPENING_ROWS], first_time=time)
        problems = list(position.problems) if cut else _first([*position.problems, *problems])
        return replace(position, specimens=specimens, replaced=replaced, problems=tuple(problems))

    def _start(self, new: Readings, replaced: SpecimenProgress | None) -> SpecimenProgress:
        """Where a specimen stands before its first row in this file."""
        if inherited := self.earlier.get(new.owner.key):
            return inherited.handed_on()
        before = None
        if replaced and replaced.start in (None, new.counts[0]):  # the same rows, saved again
            before = replaced.before
        elif replaced and new.counts[0] >= replaced.count:
            before = replace(replaced, start=None, before=None)
        return (
            replace(before, owner=new.owner, before=before)
            if before
            else SpecimenProgress(new.owner)
        )


def _checksum(cells: list[str]) -> int:
    return zlib.crc32(" ".join(" ".join(cells).split()).encode(errors="replace"))


def _first(problems: Iterable[FileProblem]) -> list[FileProblem]:
    """One that is about a specimen as a whole is kept only once."""
    found: dict[object, FileProblem] = {}
    for each in sorted(problems, key=lambda problem: problem.line or float("inf")):
        line = None if isinstance(each.facts, LevelChanges) else each.line
        found.setdefault((identity(each.facts), line, each.specimen), each)
    return list(found.values())[:MOST_PROBLEMS]
