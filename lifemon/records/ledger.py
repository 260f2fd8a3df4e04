"""The entries of a test's ledger, which only grows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from enum import IntEnum, StrEnum
from typing import NamedTuple

from lifemon.records.decision import Closing, Decision
from lifemon.records.entry_facts import EntryFacts
from lifemon.records.observation import Observation, State, folded, name_key
from lifemon.records.stress import Levels


class EntryKind(StrEnum):
    OBSERVED = "observed"
    REMOVED = "removed"  # the row that it supersedes has left its sheet
    VOIDED = "voided"
    DISMISSED = "dismissed"  # `subject` is the problem's id
    STOP_ANNOUNCED = "stop announced"  # `subject` is a requirement's outcome
    STOP_WITHDRAWN = "stop withdrawn"
    DECIDED_TO_STOP = "decided to stop"  # the survivors count as suspended, until a reopening
    DECIDED_TO_CONTINUE = "decided to continue"  # `subject` lists the `stop_name`s that it covers
    DECISION_LAPSED = "decision lapsed"  # the stop that it overruled is no longer met
    RECONFIGURED = "reconfigured"
    CLOSED = "closed"  # `subject` is FINAL_REPORT, except in earlier releases, which sent none
    REOPENED = "reopened"


# The `subject` of a correction that only reads the same row under other settings.
REREAD = "read again"
FINAL_REPORT = "final report"


class Rank(IntEnum):
    """Which source stands where two disagree."""

    COUNTER = 0
    LOG = 1
    SHEET = 2
    PERSON = 3


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    kind: EntryKind = EntryKind.OBSERVED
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
    facts: EntryFacts | None = None
    # The store gives these. Entries that arrived together share a batch.
    number: int = 0
    batch: int = 0
    recorded: datetime | None = None

    @property
    def names_its_specimen(self) -> bool:
        """If not, only its file's lineage tells it from a copy of it."""
        return bool(self.observation and self.observation.specimen and not self.position)

    @property
    def is_reading(self) -> bool:
        """Whether all it says is that a specimen has run further."""
        row = self.observation
        return self.kind is EntryKind.OBSERVED and row is not None and row.state is State.RUNNING

    def changes_setting(self, key: str) -> bool:
        """That one, or any in the table of that name."""
        return bool(self.facts and any(each.is_under(key) for each in self.facts.changes))


class RowKey(NamedTuple):
    """What makes two rows the same, wherever they stand."""

    prefix: str
    specimen: str | None
    state: State
    age: float | None
    specimens: int
    mode: str | None
    group: str | None
    last_ok: float | None
    time: datetime | None
    entry: float | None
    left_out: bool
    stress: Levels


def row_key(row: Observation, prefix: str = "") -> RowKey:
    return RowKey(
        prefix=prefix,
        specimen=row.specimen and name_key(row.specimen),
        state=row.state,
        age=row.age,
        specimens=row.count,
        mode=row.mode and folded(row.mode),
        group=row.group and folded(row.group),
        last_ok=row.last_ok,
        time=row.time,
        entry=row.entry,
        left_out=row.left_out,
        stress=row.stress,
    )


def removal(entry: Entry) -> Entry:
    """The entry that takes `entry` back."""
    return replace(entry, kind=EntryKind.REMOVED, supersedes=entry.number, recorded=None)


def announced_stop(entries: Sequence[Entry]) -> Entry | None:
    """The announcement that stands, if any."""
    undone = EntryKind.STOP_WITHDRAWN, EntryKind.DECIDED_TO_CONTINUE
    return _standing(entries, EntryKind.STOP_ANNOUNCED, *undone)


def decision_to_stop(entries: Sequence[Entry]) -> Entry | None:
    return _standing(entries, EntryKind.DECIDED_TO_STOP, EntryKind.REOPENED)


def decision_to_continue(entries: Sequence[Entry]) -> Entry | None:
    return _standing(entries, EntryKind.DECIDED_TO_CONTINUE, EntryKind.DECISION_LAPSED)


def overruled_stops(entries: Sequence[Entry]) -> frozenset[str]:
    """By `stop_name`. A rule whose settings have changed since is a different rule."""
    if (decision := decision_to_continue(entries)) is None:
        return frozenset()
    later = [each for each in entries if each.number > decision.number]
    return frozenset(
        name
        for name in (decision.subject or "").split()
        if not any(each.changes_setting(f"stop.{name.partition(':')[0]}") for each in later)
    )


def decision_of(entries: Sequence[Entry], *, running_on: bool = True) -> Decision | None:
    """A decision to continue says nothing of a later stop."""
    if entry := decision_to_stop(entries):
        return Decision("stop", entry.author, entry.why, entry.recorded)
    if running_on and (entry := decision_to_continue(entries)):
        return Decision("continue", entry.author, entry.why, entry.recorded)
    return None


def closing_of(entries: Sequence[Entry]) -> Closing | None:
    entry = closing(entries)
    return Closing(entry.author, entry.why, entry.recorded) if entry else None


def closing(entries: Sequence[Entry]) -> Entry | None:
    """The entry that closed the test, unless it was reopened."""
    return _standing(entries, EntryKind.CLOSED, EntryKind.REOPENED)


def _standing(entries: Sequence[Entry], done: EntryKind, *undone: EntryKind) -> Entry | None:
    last = next((entry for entry in reversed(entries) if entry.kind in (done, *undone)), None)
    return last if last and last.kind is done else None
