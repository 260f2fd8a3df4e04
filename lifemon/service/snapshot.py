"""All that is stored of one test, read at one moment, and its assessment."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from lifemon.alerts.triggers import AlertState
from lifemon.config.model import LifeTest
from lifemon.records.files import FileConditions
from lifemon.records.ledger import Entry, closing
from lifemon.records.setup import Setup
from lifemon.records.status import Assessment
from lifemon.scan.folder import display_path
from lifemon.store.store import Store
from lifemon.store.transaction import TestState
from lifemon.wording import listed, span


@dataclass(frozen=True, slots=True)
class TestSnapshot:
    name: str
    state: TestState
    entries: Sequence[Entry]
    files: Mapping[str, str]
    alert_state: AlertState

    @staticmethod
    def read(store: Store, name: str) -> "TestSnapshot":
        with store.read(name) as transaction:
            state, files = transaction.state(), transaction.files()
            last, readings = transaction.last_number(), transaction.readings()
        assert state, "a test is enrolled before it is read"
        entries = store.entries(name, before=last + 1) + readings
        return TestSnapshot(name, state, entries, files, AlertState.from_json(state.alert_state))

    def setup_in_force(self, test: LifeTest | None) -> Setup:
        """A closed test keeps the settings that it was closed with."""
        if test and not (closing(self.entries) and self.state.settings):
            return test.setup
        stored = json.loads(self.state.settings or "{}")
        return Setup.model_validate({k: v for k, v in stored.items() if k != "sources"})

    def file_conditions(
        self, setup: Setup, now: datetime, unreachable: Mapping[str, str]
    ) -> FileConditions:
        # These load the readers, which only showing a stored assessment must not wait for.
        from lifemon.scan.conditions import file_conditions
        from lifemon.scan.record import FileRecord

        records = {name: FileRecord.from_json(text) for name, text in self.files.items()}
        return file_conditions(records, unreachable, setup.unit, now)

    def assess(
        self,
        test: LifeTest | None,
        now: datetime,
        unreachable: Mapping[str, str],
        silent: Sequence[str],
    ) -> Assessment:
        from lifemon.assess.assessment import assess  # and this loads scipy

        setup, closed = self.setup_in_force(test), closing(self.entries)
        as_of = (closed and closed.recorded) or now
        conditions = self.file_conditions(setup, as_of, {} if closed else unreachable)
        if silent and setup.silent_after and not closed:
            note = (
                f"Nothing new has come from {listed(silent)} for over {span(setup.silent_after)}."
            )
            conditions = replace(conditions, notes=(*conditions.notes, note))
        if not self.files and not unreachable:
            conditions = replace(conditions, notes=(*conditions.notes, _NO_FILES))
        assessment = assess(self.name, setup, self.entries, conditions)
        return replace(assessment, time=now, review_at=None if closed else assessment.review_at)


_NO_FILES = "No file has been read yet. `lifemon check` shows which files the sources match."


def settings_of(test: LifeTest, base: Path) -> str:
    """What the test's results depend on, as it is kept on the record."""
    sources = [
        source.model_dump(mode="json", exclude_defaults=True)
        | {"folder": display_path(source.folder, base)}
        for source in test.sources
    ]
    return json.dumps(test.setup.model_dump(mode="json", exclude_none=True) | {"sources": sources})


def differences(before: str, after: str) -> str:
    """`stop.failures: 12 → 10; sources.1.decimal: (none) → ","`."""
    old, new = (dict(_flat(json.loads(text))) for text in (before, after))
    return "; ".join(
        f"{key}: {old.get(key, '(none)')} → {new.get(key, '(none)')}"
        for key in old | new
        if old.get(key) != new.get(key)
    )


def _flat(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if path == ".sources":
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flat(inner, f"{path}.{key}")
    else:
        yield path[1:], json.dumps(value, ensure_ascii=False)
