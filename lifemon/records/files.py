"""What the scans know of a test's files, beside the ledger."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from lifemon.records.problem import Problem


@dataclass(frozen=True, slots=True, kw_only=True)
class FileConditions:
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
