"""The one pipeline, for one test: scan, enter, assess, announce."""

import logging
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial

from lifemon.alerts.message import Message
from lifemon.alerts.triggers import News, Told, news
from lifemon.assess.document.status import Assessment
from lifemon.assess.history import describe
from lifemon.assess.ledger import Entry, Kind, announced_stop, closing
from lifemon.config.model import Config
from lifemon.daemon.clock import Clock
from lifemon.daemon.dossier import Dossier, differences, settings_of
from lifemon.daemon.errand import Errand
from lifemon.daemon.intake import enter
from lifemon.daemon.letters import alert_message, letter
from lifemon.daemon.stop_file import StopFile
from lifemon.ingest.scan.folder import shown
from lifemon.ingest.scan.outcome import scan_changes
from lifemon.ingest.scan.reading import Context
from lifemon.ingest.scan.record import FileRecord
from lifemon.ingest.scan.scanner import Scan, scan
from lifemon.store.book import is_reading
from lifemon.store.outbox import post
from lifemon.store.store import Store
from lifemon.wording import counted

log = logging.getLogger(__name__)

_MOST_LOGGED = 5


def _log_alert(message: Message) -> None:
    log.warning("%s: %s", message.test, message.text.strip().replace("\n\n", "\n"))


@dataclass(frozen=True, slots=True)
class Surroundings:
    """What the pipeline needs of the world."""

    clock: Clock = field(default_factory=Clock)
    scan: Callable[..., Scan] = scan
    show: Callable[[Message], None] = _log_alert  # whether or not anyone is to be notified
    patience: float = 30.0  # seconds for a folder to answer


class Pipeline:
    """Making one takes the test over. After any error, make a new one: it starts from the store."""

    def __init__(
        self,
        name: str,
        config: Config,
        store: Store,
        world: Surroundings,
        assessed: Callable[[], None],
    ) -> None:
        self._name, self._config, self._test = name, config, config.tests[name]
        self._store, self._world, self._assessed = store, world, assessed
        self._base, self._zone, self._own_files = config.file.parent, config.zone, config.own_files
        self._owner = uuid.uuid4().hex
        store.enrol(name, world.clock.now(), owner=self._owner, home=store.home(config.file))
        with store.reading(name) as book:
            heading = book.heading()
            self._remember({path: FileRecord.from_json(t) for path, t in book.files().items()})
        assert heading
        self._created, self._told = heading.created, Told.from_json(heading.told)
        self._scanning: Errand[Scan] = Errand(world.patience)
        self._stop_file = StopFile(store, name, self._test.stop_file, world.patience)
        self._closed = False
        self._scanned: datetime | None = None
        self._review_at: datetime | None = None
        self.unreachable: Mapping[str, str] = {}
        self.hanging = False
        self.outdated = True  # someone else has written to the ledger

    def step(self) -> bool:
        """One pass, which touches the database only if there is news. True if there was."""
        outdated, self.outdated = self.outdated, False
        if outdated:
            self._take_settings()
        entered = not self._closed and self._scan()
        now = self._world.clock.now()
        silent = self._told.silent if self._closed else self._silent(now)
        overtaken = (silent, self.unreachable) != (self._told.silent, self._told.unreachable)
        overtaken = overtaken or bool(self._review_at and self._review_at <= now)
        if outdated or entered or overtaken:
            self._assess(silent, always=overtaken)
        self._signal_rig()
        return entered

    def next_look(self) -> datetime | None:
        """When something falls due though no file changes."""
        now = self._world.clock.now()
        return min((t for t in (self._review_at, *self._again) if t and t > now), default=None)

    def _remember(self, records: dict[str, FileRecord]) -> None:
        self._records = records
        self._again = {record.again for record in records.values() if record.again}

    def _take_settings(self) -> None:
        settings = settings_of(self._test, self._base)
        with self._store.writing(self._name, self._owner) as book:
            self._closed, heading = book.closed(), book.heading()
            before = heading and heading.settings
            if before == settings or (self._closed and before):
                return
            book.save_settings(settings)
            if before and (what := differences(before, settings)):
                entry = Entry(kind=Kind.RECONFIGURED, author=self._config.file.name, why=what)
                book.append([entry], self._world.clock.now())
                log.info("%s: the settings changed (%s)", self._name, what)

    def _scan(self) -> bool:
        clock, test = self._world.clock, self._test
        now, lately = clock.now(), 2 * self._config.scan_every + timedelta(seconds=5)
        watching = bool(self._scanned and now - self._scanned < lately and not self.unreachable)
        context = Context(now, self._zone, test.unit, watching)
        job = partial(self._world.scan, test.sources, self._base, self._records, context)
        done = self._scanning.run(partial(job, pause=clock.sleep, ignore=self._own_files))
        self.hanging = done is None
        if done is None:
            folders = (shown(source.folder, self._base) for source in test.sources)
            self._note_unreachable(dict.fromkeys(folders, "it is not answering"))
            return False
        found = done.result()
        self._scanned = now
        self._note_unreachable(found.unreachable)
        if not found.gone and all(
            r.record == self._records.get(r.name) and not r.baseline for r in found.readings
        ):
            return False
        # Only the owner enters a file's rows, so they can be matched before anyone is locked out.
        each = scan_changes(found, self._records, lambda f: self._store.entries(self._name, file=f))
        with self._store.writing(self._name, self._owner) as book:
            if book.closed():
                return True
            records, entries = enter(book, found, each, self._records, clock.now())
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
        for folder in sorted({shown(source.folder, self._base) for source in rigs}):
            changes = (r.changed for r in self._records.values() if r.folder == folder)
            if now - max(changes, default=self._created) >= self._test.silent_after:
                silent.append(folder)
        return silent

    def _assess(self, silent: list[str], *, always: bool) -> None:
        """Worked out outside the transaction, so that a large test locks nobody out."""
        while True:
            with self._store.reading(self._name) as book:
                heading = book.heading()
            if heading and heading.assessed == heading.revision and not always:
                return
            dossier = Dossier.read(self._store, self._name)
            if bool(closing(dossier.entries)) != self._closed:  # the files must be read first
                self.outdated = True
                return
            now = self._world.clock.now()
            assessment = dossier.assess(self._test, now, self.unreachable, silent)
            told = replace(dossier.told, unreachable=dict(self.unreachable))
            latest = news(assessment.status, announced_stop(dossier.entries), told, silent)
            messages = [alert_message(a, assessment, self._config, now) for a in latest.alerts]
            if self._record(dossier, assessment, latest, messages):
                break
        self._told, self._review_at = latest.told, assessment.review_at
        self._assessed()
        for message in messages:
            if message.kind != "failure":  # each has its line in the log already
                self._world.show(message)

    def _record(
        self, dossier: Dossier, assessment: Assessment, latest: News, messages: list[Message]
    ) -> bool:
        """The assessment with the alerts that it causes, unless the ledger has moved on."""
        test = self._test
        letters = [letter(m, test.notify, self._config) for m in messages if test.wants(m.kind)]
        with self._store.writing(self._name, self._owner) as book:
            heading = book.heading()
            if not heading or heading.revision != dossier.heading.revision:
                return False
            book.append(latest.entries, self._world.clock.now())
            book.save_assessment(assessment, latest.told.to_json())
            for each in letters:
                post(book.connection, each)
        return True

    def _signal_rig(self) -> None:
        if self._told.stop_file in ("to write", "to remove"):
            told = self._stop_file.follow(self._told)
            with self._store.writing(self._name, self._owner) as book:
                book.save_told(told.to_json())
            self._told = told

    def _log(self, entries: list[Entry]) -> None:
        events = [entry for entry in entries if not is_reading(entry)]
        if len(events) > _MOST_LOGGED:
            log.info("%s: read %s", self._name, counted(len(events), "event"))
            return
        for event in describe(events):
            log.info("%s: %s (%s)", self._name, event.text, event.by)
