"""The one pipeline, for one test: scan, enter, assess, announce."""

import logging
import uuid
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

from lifemon.alerts.message import Message
from lifemon.alerts.triggers import AlertDecision, AlertState, decide_alerts
from lifemon.assess.incremental import Assessor
from lifemon.config.model import Config
from lifemon.records.entry_facts import EntryFacts
from lifemon.records.events import describe
from lifemon.records.ledger import Entry, EntryKind
from lifemon.records.status import Assessment, packed_document
from lifemon.scan.changes import scan_changes
from lifemon.scan.file_read import ScanContext
from lifemon.scan.folder import display_path
from lifemon.scan.record import FileRecord
from lifemon.scan.scanner import Scan
from lifemon.service.dependencies import Dependencies
from lifemon.service.intake import enter
from lifemon.service.messages import addressed, alert_message
from lifemon.service.snapshot import TestSnapshot, file_records
from lifemon.service.stop_file import StopFile
from lifemon.service.stored_settings import differences, settings_of
from lifemon.service.timeout_thread import TimeoutThread
from lifemon.store.assessments import StoredAssessment
from lifemon.store.outbox import cancel_stops, enqueue
from lifemon.store.store import FileEntries, Store
from lifemon.wording import counted

log = logging.getLogger(__name__)

_MOST_LOGGED = 5


def _is_shown(kind: str) -> bool:
    return kind != "failure"  # each has its line in the log already


class Pipeline:
    """Making one takes the test over. After any error, make a new one: it starts from the store."""

    def __init__(
        self,
        name: str,
        config: Config,
        store: Store,
        dependencies: Dependencies,
        assessed: Callable[[], None],
    ) -> None:
        self._name, self._config, self._test = name, config, config.tests[name]
        self._store, self._dependencies, self._assessed = store, dependencies, assessed
        self._base, self._zone, self._own_files = config.file.parent, config.zone, config.own_files
        self._owner = uuid.uuid4().hex
        store.register(
            name, dependencies.clock.now(), owner=self._owner, home=store.home(config.file)
        )
        with store.read(name) as transaction:
            state, stored = transaction.state(), transaction.files()
        assert state
        records, completed = file_records(store, name, stored)
        if completed:
            with store.write(name, self._owner) as transaction:
                transaction.save_files({path: each.to_json() for path, each in completed.items()})
        self._remember(records)
        self._created, self._alert_state = state.created, AlertState.from_json(state.alert_state)
        self._assessor = Assessor()
        self._scanning: TimeoutThread[Scan] = TimeoutThread(dependencies.timeout)
        self._stop_file = StopFile(store, name, self._test.stop_file, dependencies.timeout)
        self._closed = False
        self._scanned: datetime | None = None
        self._review_at: datetime | None = None
        self.unreachable: Mapping[str, str] = {}
        self.hanging = False
        self.outdated = True  # someone else has written to the ledger

    def step(self) -> bool:
        """One pass, which touches the database only if a file has changed. True if one has."""
        outdated, self.outdated = self.outdated, False
        if outdated:
            self._take_settings()
        entered = not self._closed and self._scan()
        now = self._dependencies.clock.now()
        silent = self._alert_state.silent if self._closed else self._silent(now)
        before = self._alert_state
        # These change an assessment though the database has not changed.
        due = (
            (silent, self.unreachable) != (before.silent, before.unreachable)
            or bool(self._review_at and self._review_at <= now)
            or (entered and bool(before.with_problems))  # a counter that writes is no longer silent
        )
        if outdated or entered or due:
            self._assess(silent, always=due)
        self._signal_rig()
        return entered

    def next_due(self) -> datetime | None:
        """When something falls due though no file changes."""
        now = self._dependencies.clock.now()
        return min((t for t in (self._review_at, *self._again) if t and t > now), default=None)

    def _remember(self, records: dict[str, FileRecord]) -> None:
        self._records = records
        self._again = {record.again for record in records.values() if record.again}

    def _take_settings(self) -> None:
        settings = settings_of(self._test, self._base)
        with self._store.write(self._name, self._owner) as transaction:
            self._closed, state = bool(transaction.closing()), transaction.state()
            before = state and state.settings
            if before == settings or (self._closed and before):
                return
            transaction.save_settings(settings)
            if before and (changes := differences(before, settings)):
                what, facts = "; ".join(map(str, changes)), EntryFacts(changes=changes)
                author = self._config.file.name
                entry = Entry(kind=EntryKind.RECONFIGURED, author=author, why=what, facts=facts)
                transaction.append([entry], self._dependencies.clock.now())
                log.info("%s: the settings changed (%s)", self._name, what)

    def _scan(self) -> bool:
        clock, test = self._dependencies.clock, self._test
        now, lately = clock.now(), 2 * self._config.scan_every + timedelta(seconds=5)
        watching = bool(self._scanned and now - self._scanned < lately and not self.unreachable)
        context = ScanContext(now, self._zone, test.unit, watching)
        job = partial(self._dependencies.scan, test.sources, self._base, self._records, context)
        done = self._scanning.run(partial(job, pause=clock.sleep, ignore=self._own_files))
        self.hanging = done is None
        if done is None:
            folders = (display_path(source.folder, self._base) for source in test.sources)
            self._note_unreachable(dict.fromkeys(folders, "it is not answering"))
            return False
        found = done.get()
        self._scanned = now
        self._note_unreachable(found.unreachable)
        if not found.gone and all(
            r.record == self._records.get(r.name) and not r.baseline for r in found.reads
        ):
            return False
        # Only the owner enters a file's rows, so they can be matched before anyone is locked out.
        each = scan_changes(found, self._records, FileEntries(self._store, self._name))
        with self._store.write(self._name, self._owner) as transaction:
            if transaction.closing():
                return True
            records, entries = enter(transaction, found, each, self._records, clock.now())
        self._remember(self._records | records)
        self._log(entries)
        return True

    def _note_unreachable(self, folders: Mapping[str, str]) -> None:
        for folder in folders.keys() - self.unreachable.keys():
            log.warning(
                "%s: the folder %s cannot be read (%s)", self._name, folder, folders[folder]
            )
        for folder in self.unreachable.keys() - folders.keys():
            log.info("%s: the folder %s is back", self._name, folder)
        self.unreachable = folders

    def _silent(self, now: datetime) -> list[str]:
        """The rigs' folders in which nothing has changed for `silent_after`."""
        if not self._test.silent_after:
            return []
        sources = self._test.sources
        rigs = [source for source in sources if source.kind != "sheet"] or sources
        silent = []
        for folder in sorted({display_path(source.folder, self._base) for source in rigs}):
            changes = (r.changed for r in self._records.values() if r.folder == folder)
            if now - max(changes, default=self._created) >= self._test.silent_after:
                silent.append(folder)
        return silent

    def _assess(self, silent: list[str], *, always: bool) -> None:
        """Worked out outside the transaction, so that a large test locks nobody out."""
        while True:
            snapshot = TestSnapshot.read(self._store, self._name, self._records)
            if snapshot.state.assessed == snapshot.state.revision and not always:
                return
            if bool(snapshot.closing) != self._closed:  # the files must be read first
                self.outdated = True
                return
            now = self._dependencies.clock.now()
            assessment = snapshot.assess(self._test, now, self.unreachable, silent, self._assessor)
            before = replace(snapshot.alert_state, unreachable=dict(self.unreachable))
            decision = decide_alerts(assessment, self._assessor.events, before, self._test.wants)
            messages = [
                alert_message(alert, assessment, self._config, now)
                for alert in decision.alerts
                if _is_shown(alert.kind) or self._is_sent(alert.kind)
            ]
            if self._record(snapshot, assessment, decision, messages):
                break
        self._alert_state, self._review_at = decision.alert_state, assessment.review_at
        self._assessed()
        for message in messages:
            if _is_shown(message.kind):
                self._dependencies.show(message)

    def _is_sent(self, kind: str) -> bool:
        return self._test.wants(kind) and bool(self._config.destinations(*self._test.notify))

    def _record(
        self,
        snapshot: TestSnapshot,
        assessment: Assessment,
        decision: AlertDecision,
        messages: list[Message],
    ) -> bool:
        """The assessment with the alerts that it causes, unless the ledger has moved on."""
        document = packed_document(assessment.status)
        stored = StoredAssessment.of(assessment, document)
        queued = [
            addressed(replace(message, status=document), self._test.notify, self._config)
            for message in messages
            if self._is_sent(message.kind)
        ]
        with self._store.write(self._name, self._owner) as transaction:
            state = transaction.state()
            if not state or state.revision != snapshot.state.revision:
                return False
            transaction.append(decision.entries, self._dependencies.clock.now())
            transaction.save_assessment(stored, decision.alert_state.to_json())
            if any(alert.kind in ("withdrawn", "decision") for alert in decision.alerts):
                cancel_stops(transaction.connection, self._name)
            for each in queued:
                enqueue(transaction.connection, each)
        return True

    def _signal_rig(self) -> None:
        if self._alert_state.stop_file in ("to write", "to remove"):
            alert_state = self._stop_file.follow(self._alert_state)
            with self._store.write(self._name, self._owner) as transaction:
                transaction.save_alert_state(alert_state.to_json())
            self._alert_state = alert_state

    def _log(self, entries: list[Entry]) -> None:
        events = [entry for entry in entries if not entry.is_reading]
        if len(events) > _MOST_LOGGED:
            log.info("%s: read %s", self._name, counted(len(events), "event"))
            return
        for event in describe(events):
            log.info("%s: %s (%s)", self._name, event.text, event.by)
