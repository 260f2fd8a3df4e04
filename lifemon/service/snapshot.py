"""All that is stored of one test, read at one moment, and its assessment."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

from lifemon.alerts.triggers import AlertState
from lifemon.config.model import LifeTest
from lifemon.problems.facts import Names
from lifemon.problems.notes.files import NoFiles, SilentFolders
from lifemon.records.files import ScannedFiles
from lifemon.records.ledger import Entry
from lifemon.records.setup import Setup
from lifemon.records.status import Assessment
from lifemon.store.store import FileEntries, Store
from lifemon.store.transaction import TestState

if TYPE_CHECKING:
    from lifemon.assess.incremental import Assessor
    from lifemon.scan.record import FileRecord


@dataclass(frozen=True, slots=True)
class TestSnapshot:
    name: str
    state: TestState
    alert_state: AlertState
    closing: Entry | None
    files: "Mapping[str, FileRecord]"
    readings: Sequence[Entry]  # the counters' latest, which are not in the ledger yet
    entries_after: Callable[[int], list[Entry]]  # reads the ledger, up to this moment

    @staticmethod
    def read(
        store: Store, name: str, files: "Mapping[str, FileRecord] | None" = None
    ) -> "TestSnapshot":
        """The test's daemon knows its `files`, since nobody else writes their records."""
        with store.read(name) as transaction:
            state, stored = transaction.state(), transaction.files() if files is None else {}
            closing = transaction.closing()
            end, readings = transaction.last_number() + 1, transaction.readings()
        assert state, "a test is registered before it is read"
        return TestSnapshot(
            name,
            state,
            AlertState.from_json(state.alert_state),
            closing,
            file_records(store, name, stored)[0] if files is None else files,
            readings,
            lambda after: store.entries(name, after=after, before=end),
        )

    def entries(self) -> list[Entry]:
        """The whole ledger, and then the latest readings, which have no number."""
        return [*self.entries_after(0), *self.readings]

    def setup_in_force(self, test: LifeTest | None) -> Setup:
        """A closed test keeps the settings that it was closed with."""
        if test and not (self.closing and self.state.settings):
            return test.setup
        stored = json.loads(self.state.settings or "{}")
        return Setup.model_validate({k: v for k, v in stored.items() if k != "sources"})

    def scanned_files(
        self, setup: Setup, now: datetime, unreachable: Mapping[str, str]
    ) -> ScannedFiles:
        # Here and below: showing a stored assessment must not wait for the readers or scipy.
        from lifemon.scan.summary import scanned_files

        return scanned_files(self.files, unreachable, setup.unit, now)

    def assess(
        self,
        test: LifeTest | None,
        now: datetime,
        unreachable: Mapping[str, str],
        silent: Sequence[str],
        assessor: "Assessor | None" = None,
    ) -> Assessment:
        """An `assessor` that has seen this test before has only the new entries to work on."""
        from lifemon.assess.incremental import Assessor

        setup, closed = self.setup_in_force(test), self.closing
        as_of = (closed and closed.recorded) or now
        scanned = self.scanned_files(setup, as_of, {} if closed else unreachable)
        if silent and setup.silent_after and not closed:
            note = SilentFolders(Names.of(silent), setup.silent_after)
            scanned = replace(scanned, notes=(*scanned.notes, note), silent=tuple(silent))
        if not (self.files or unreachable or (test and not test.sources)):
            scanned = replace(scanned, notes=(*scanned.notes, NoFiles()))
        assessment = (assessor or Assessor()).assess(
            self.name, setup, scanned, self.entries_after, self.readings
        )
        return replace(assessment, time=now, review_at=None if closed else assessment.review_at)


def file_records(
    store: Store, test: str, stored: Mapping[str, str]
) -> "tuple[dict[str, FileRecord], dict[str, FileRecord]]":
    """All of them; and those that an earlier release wrote, which have gained their lineage."""
    from lifemon.scan.record import FileRecord
    from lifemon.scan.relink import with_lineage

    records = {name: FileRecord.from_json(text) for name, text in stored.items()}
    completed = with_lineage(records, FileEntries(store, test))
    return records | completed, completed
