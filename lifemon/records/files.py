"""What the scans know of a test's files, beside the ledger."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from lifemon.problems.note import Note
from lifemon.problems.problem import Problem
from lifemon.records.columns import ColumnLevels
from lifemon.records.measurements import SpecimenPath


@dataclass(frozen=True, slots=True, order=True)
class TableId:
    """One file, from one fresh start to the next."""

    file: str
    generation: int = 0


class Relation(StrEnum):
    """How a table's rows came to be in another too. Rows that both have count once."""

    COPY = "copy"
    RENAMED = "renamed"
    ROTATED = "rotated"
    REPLACED = "replaced"  # the table is gone, and only the other's rows count
    # A person is asked about these two.
    DIVERGED = "diverged"  # it began as the same table, or most rows are the same
    UNCLEAR = "unclear"  # alike only in one row or in run-outs, as two rigs could well be


@dataclass(frozen=True, slots=True)
class Link:
    """One fact of a file's lineage. A file that is in no link is new."""

    table: TableId
    relation: Relation
    other: TableId  # whose row stands for both


@dataclass(frozen=True, slots=True, kw_only=True)
class ScannedFiles:
    now: datetime | None = None  # None for finished files, which no rig is writing
    problems: tuple[Problem, ...] = ()
    # By id, the problems that are settled once the specimen of this prefix and name has ended.
    awaited: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    before_a_pass: tuple[Problem, ...] = ()  # too common to raise unless a pass is due
    notes: tuple[Note, ...] = ()
    links: tuple[Link, ...] = ()
    gone: frozenset[str] = frozenset()  # files that have left a folder that still has others
    ignored: frozenset[str] = frozenset()  # files whose entries no longer count
    unnamed: frozenset[str] = frozenset()  # those of them that the sources have ceased to name
    changed: Mapping[str, datetime] = field(default_factory=dict)
    unreachable: tuple[str, ...] = ()  # folders
    silent: tuple[str, ...] = ()  # folders in which nothing has changed for `silent_after`
    columns: Mapping[str, tuple[ColumnLevels, ...]] = field(default_factory=dict)  # unused, by file
    paths: tuple[SpecimenPath, ...] = ()  # of the specimens whose counters have a limit
