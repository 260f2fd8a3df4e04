"""What lifemon remembers of a file between scans. An alias is a field's key in the database."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from lifemon.ingest.bookmark import Bookmark
from lifemon.ingest.counters.limit_checks import LimitNote
from lifemon.ingest.counters.reader import CounterPosition
from lifemon.problems.kind import StoredText
from lifemon.problems.problem import FileProblem
from lifemon.records.columns import ColumnLevels
from lifemon.records.files import Link
from lifemon.records.measurements import Limit
from lifemon.records.observation import Observation
from lifemon.scan.folder import Stamp
from lifemon.scan.problems import TrackedProblem

Runs = tuple[tuple[int, int], ...]  # ledger numbers, as (first, how many)
# A deleted file still counts. One that is there, but that no source names any more, does not;
# nor does a counter that lives on under another name, or the copy of one.
Absence = Literal["deleted", "unnamed", "renamed", "copy"]


@dataclass(frozen=True, slots=True)
class Baseline:
    """The bytes and settings that the file's entries were made from."""

    layout: str
    size: int = 0
    digest: str = ""


@dataclass(frozen=True, slots=True)
class Seen:
    """A table's bytes at the last read, whether or not they made any entries."""

    size: int
    digest: str
    open_end: bool  # its last line has no line end
    unfinished: Annotated[bool, Field(alias="torn")]  # and is not yet taken
    tail: Observation | None  # the ending that this line would be
    bookmark: Bookmark | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class FileRecord:
    folder: str
    prefix: str = ""
    stamp: Stamp
    settings: str  # a digest of the source that it was last read by
    changed: datetime
    again: datetime | None = None  # when to read it though its stamp is the same
    baseline: Baseline | None = None
    unit: str | None = None
    gone: Absence | None = None
    failing_since: datetime | None = None  # since when it cannot be opened
    emptied: bool = False
    unreadable: Annotated[FileProblem | None, Field(alias="refusal")] = None  # of the whole file
    problems: Annotated[tuple[TrackedProblem, ...], Field(alias="faults")] = ()
    # Of what its rows mean, though they were read.
    meaning_problems: Annotated[tuple[FileProblem, ...], Field(alias="doubts")] = ()
    # Where its contents are repeated. None in a record from before lineage was kept.
    lineage: tuple[Link, ...] | None = None
    # A table:
    sheet: bool = False
    nameless: bool = False  # some of its rows do not name their specimen
    seen: Seen | None = None
    generation: int = 0
    rows: Runs = ()
    missing: Runs = ()  # rows that left it but still count, and are known again if they return
    unexplained: int = 0  # how many of those are a problem
    columns: tuple[ColumnLevels, ...] = ()  # the unused ones
    # A counter:
    position: CounterPosition | None = None
    last: tuple[Observation, ...] = ()  # what the ledger has of each specimen
    heard: Mapping[str, datetime] = field(default_factory=dict)  # when each last had a reading
    limit: Limit | None = None
    group: str | None = None  # the source's
    notes: Annotated[tuple[LimitNote, ...], Field(alias="cautions")] = ()

    def to_json(self) -> str:
        return _adapter().dump_json(self, exclude_defaults=True, by_alias=True).decode()

    @staticmethod
    def from_json(text: str) -> "FileRecord":
        record = _adapter().validate_json(text)
        return record._to_read_again() if record._has_only_texts else record

    @property
    def _has_only_texts(self) -> bool:
        """Format 0003 stored no facts, which only the file can give."""
        problems = (self.unreadable, *self.open_problems, *self.meaning_problems)
        return not self.gone and any(p and isinstance(p.facts, StoredText) for p in problems)

    def _to_read_again(self) -> "FileRecord":
        seen = self.seen and replace(self.seen, bookmark=None)
        position = self.position and replace(self.position, digest="")
        return replace(self, settings="", seen=seen, position=position)

    @property
    def counts(self) -> bool:
        """Whether anything in the ledger came from this file."""
        return bool(self.rows or self.missing or self.generation or self.last)

    @property
    def absent(self) -> bool:
        """Whether it has gone, or has been left with no rows."""
        return bool(self.gone or self.emptied)

    @property
    def is_overwritten_counter(self) -> bool:
        """Whether the ledger has an earlier run from it, which its present rows are no part of."""
        return bool(self.position) and any(each.lasting for each in self.problems)

    @property
    def row_count(self) -> int:
        return sum(length for _, length in self.rows)

    @property
    def open_problems(self) -> tuple[FileProblem, ...]:
        """The bad rows that are in the file now."""
        return tuple(each.problem for each in self.problems if not each.lasting)

    def for_assessment(self) -> tuple[object, ...]:
        """The part that an assessment depends on."""
        problems = (
            self.unreadable,
            self.problems,
            self.meaning_problems,
            self.unexplained,
            self.notes,
        )
        specimens = self.position.current.values() if self.position else ()
        paths = self.limit, [each.judgement.path.ages[-1:] for each in specimens]
        return self.unit, self.gone, self.emptied, self.lineage, self.columns, *problems, *paths


@cache
def _adapter() -> TypeAdapter[FileRecord]:
    return TypeAdapter(FileRecord)
