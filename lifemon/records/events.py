"""The ledger as people read it: who or what changed each value, and when."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from lifemon.problems.facts import RowFacts
from lifemon.problems.text import Reader
from lifemon.records.entry_facts import EntryFacts
from lifemon.records.ledger import Entry, EntryKind
from lifemon.records.observation import Observation
from lifemon.records.setting_sentences import change_sentences, edit_sentence
from lifemon.records.stress import describe_levels


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    id: int | None  # None for a counter's latest reading, which has not entered the ledger
    recorded: datetime | None
    kind: str
    text: str  # what happened, in a few words
    by: str  # a file and line, a person, or lifemon
    why: str | None
    supersedes: int | None
    file: str | None
    line: int | None = None
    specimen: str | None = None
    status: str | None = None
    age: float | None = None
    count: int | None = None
    mode: str | None = None
    group: str | None = None
    last_ok: float | None = None
    time: datetime | None = None
    entry: float | None = None
    stress: dict[str, float] | None = None
    # These are not in its JSON.
    facts: EntryFacts
    automatic: bool  # it comes from no person and no file

    @property
    def accepted(self) -> str | None:
        """The problem that was dismissed."""
        return self.facts.problem.told(Reader.REPORT) if self.facts.problem else None

    @property
    def for_a_customer(self) -> tuple[str, str]:
        """What happened and why, without ids, keys, advice, or figures that are out of date."""
        facts = self.facts
        if facts.changes:
            return " ".join(change_sentences(facts.changes)), ""
        if facts.edit:
            return edit_sentence(facts.edit), facts.edit.reason or ""
        if facts.problem:
            return f"accepted as it is: {self.accepted}", self.why or ""
        if self.automatic:
            return self.kind, facts.headline or ""
        return self.text, self.why or ""

    def to_dict(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {
            key: value.isoformat() if isinstance(value, datetime) else value
            for key, value in values.items()
            if key not in ("facts", "automatic")
        }


def describe(entries: Sequence[Entry]) -> list[Event]:
    """One event for each entry, in the order given."""
    rows = {entry.number: entry.observation for entry in entries}
    return [_event(entry, rows.get(entry.supersedes or -1)) for entry in entries]


def _event(entry: Entry, before: Observation | None) -> Event:
    row = entry.observation
    values: dict[str, Any] = {}
    if row:
        values = {key: getattr(row, key) for key in Observation.__slots__}
        state, left_out = values.pop("state"), values.pop("left_out")
        values["status"] = "left out" if left_out else str(state)
        values["stress"] = {each.name: each.value for each in row.stress} or None
        values["specimen"] = row.specimen and entry.prefix + row.specimen
    place = f"{entry.file}, line {row.line}" if entry.file and row and row.line else entry.file
    return Event(
        id=entry.number or None,
        recorded=entry.recorded,
        kind="corrected"
        if entry.kind is EntryKind.OBSERVED and entry.supersedes
        else str(entry.kind),
        text=_text(entry, before),
        by=entry.author or place or "lifemon",
        why=entry.why,
        supersedes=entry.supersedes,
        file=entry.file,
        facts=entry.facts or EntryFacts(),
        automatic=not (entry.author or entry.file),
        **values,
    )


def _text(entry: Entry, before: Observation | None) -> str:
    row = entry.observation
    if entry.kind in (EntryKind.CLOSED, EntryKind.DECIDED_TO_CONTINUE):
        return str(entry.kind)
    if entry.kind is EntryKind.DECIDED_TO_STOP:
        return f"{entry.kind}, with the survivors suspended at their ages"
    if entry.facts and (problem := entry.facts.problem):
        return f"{entry.kind} {entry.subject} ({problem.told(Reader.TERMINAL)})"
    if row is None:
        return " ".join(filter(None, [entry.kind, entry.subject]))
    if entry.kind is EntryKind.VOIDED:
        return f"{entry.prefix}{row.specimen} voided"
    text = describe_observation(row, entry.prefix)
    if entry.kind is EntryKind.REMOVED:
        return f"row removed (was {text})"
    return f"{text} (was {describe_observation(before, entry.prefix)})" if before else text


def describe_observation(row: Observation, prefix: str = "") -> str:
    return str(row_facts(row, prefix))


def row_facts(row: Observation, prefix: str = "") -> RowFacts:
    return RowFacts(
        specimen=row.specimen and prefix + row.specimen,
        state=str(row.state),
        age=row.age,
        count=row.count,
        left_out=row.left_out,
        last_ok=row.last_ok,
        entry=row.entry,
        levels=describe_levels(row.stress),
        mode=row.mode,
        group=row.group,
    )
