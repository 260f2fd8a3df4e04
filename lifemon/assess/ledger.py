"""The entries of a test's ledger, which only grows."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import IntEnum, StrEnum

from lifemon.assess.document.status import Problem
from lifemon.assess.observation import Observation, folded, name_key


class Kind(StrEnum):
    OBSERVED = "observed"
    REMOVED = "removed"  # the row that it supersedes has left its sheet
    VOIDED = "voided"
    DISMISSED = "dismissed"  # `subject` is the problem's id
    STOP_ANNOUNCED = "stop announced"  # `subject` is a requirement's outcome
    STOP_WITHDRAWN = "stop withdrawn"
    RECONFIGURED = "reconfigured"
    CLOSED = "closed"
    REOPENED = "reopened"


# The `subject` of a correction that only reads the same row under other settings.
REREAD = "read again"


class Rank(IntEnum):
    """Whose word counts for more."""

    COUNTER = 0
    LOG = 1
    SHEET = 2
    PERSON = 3


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    kind: Kind = Kind.OBSERVED
    observation: Observation | None = None
    rank: Rank = Rank.PERSON
    file: str | None = None
    generation: int = 0  # how often the file had been started afresh
    prefix: str = ""
    position: bool = False  # the name is a place on the rig, which specimens take in turn
    supersedes: int | None = None
    author: str | None = None
    why: str | None = None
    subject: str | None = None
    # The store gives these. Entries that arrived together share a batch.
    number: int = 0
    batch: int = 0
    recorded: datetime | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Circumstances:
    """What the daemon knows of a test's files, beside the ledger."""

    now: datetime | None = None
    problems: tuple[Problem, ...] = ()
    # By id, the problems that are settled once the specimen of this prefix and name has ended.
    awaited: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    gone: frozenset[str] = frozenset()  # files that have left a folder that still has others
    ignored: frozenset[str] = frozenset()  # files whose entries no longer count
    unnamed: frozenset[str] = frozenset()  # those of them that the sources have ceased to name
    changed: Mapping[str, datetime] = field(default_factory=dict)
    unreachable: tuple[str, ...] = ()  # folders


def value_of(row: Observation) -> tuple[object, ...]:
    """What makes two rows the same, wherever they stand."""
    return (
        row.specimen and name_key(row.specimen),
        row.state,
        row.age,
        row.count,
        row.mode and folded(row.mode),
        row.group and folded(row.group),
        row.last_ok,
        row.time,
    )


def removal(entry: Entry) -> Entry:
    """The entry that takes `entry` back."""
    return replace(entry, kind=Kind.REMOVED, supersedes=entry.number, recorded=None)


def problem_id(*about: object) -> str:
    return hashlib.sha256("\n".join(map(str, about)).encode(errors="replace")).hexdigest()[:8]


def problem(
    about: Sequence[object], message: str, file: str | None = None, line: int | None = None
) -> Problem:
    """A problem whose id depends on `about` alone, so that a dismissal outlasts a moved row."""
    return Problem(problem_id(*about), file, line, message)


def announced_stop(entries: Sequence[Entry]) -> Entry | None:
    """The announcement that stands, if any."""
    return _standing(entries, Kind.STOP_ANNOUNCED, Kind.STOP_WITHDRAWN)


def closing(entries: Sequence[Entry]) -> Entry | None:
    """The entry that closed the test, unless it was reopened."""
    return _standing(entries, Kind.CLOSED, Kind.REOPENED)


def _standing(entries: Sequence[Entry], done: Kind, undone: Kind) -> Entry | None:
    last = next((entry for entry in reversed(entries) if entry.kind in (done, undone)), None)
    return last if last and last.kind is done else None
