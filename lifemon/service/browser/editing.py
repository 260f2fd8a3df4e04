"""What editors can do through the pages of a running daemon."""

import logging
import threading
import time
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from lifemon.config.editing import EditableConfig
from lifemon.config.load import parse
from lifemon.config.model import Config, LifeTest
from lifemon.errors import InputError
from lifemon.files import report_file_name
from lifemon.records.entry_facts import BrowserEdit, EntryFacts
from lifemon.records.ledger import Entry, EntryKind
from lifemon.service.browser.draft import Draft, name_for, unused_name
from lifemon.service.browser.editor_commands import EditorCommands, Request
from lifemon.service.browser.folders import Folders
from lifemon.service.queries import NoSuchTestError
from lifemon.service.stored_settings import settings_of
from lifemon.store.store import Store

log = logging.getLogger(__name__)

_PATIENCE_SECONDS = 10.0


@dataclass(frozen=True, slots=True)
class DraftConfig:
    """The configuration that a draft would give."""

    name: str
    config: Config
    file: EditableConfig
    text: str

    @property
    def test(self) -> LifeTest:
        return self.config.tests[self.name]


class Editing:
    """`config` is the one in force. `entered` tells the daemon that a ledger has grown."""

    def __init__(self, store: Store, config: Config, entered: Callable[[], None]) -> None:
        self.config, self._store, self.entered = config, store, entered
        self.signed_in: dict[str, str] = {}  # by their cookies, those who came with a ticket
        self.refusal: str | None = None  # why the file, as it is now, is not in force
        self._saving = threading.Lock()
        self._saved: dict[tuple[str | None, str, str], str] = {}  # the last save, and its test

    @property
    def folders(self) -> Folders:
        return Folders(self.config)

    def is_kept_by_hand(self, test: str) -> bool:
        return test in self.config.tests and not self.config.tests[test].sources

    def is_assessed(self, test: str) -> bool:
        return test in self._store.revisions()

    def commands(
        self, editor: str, request: Request | None = None, *, may_stop: bool = True
    ) -> EditorCommands:
        return EditorCommands(self.config, self._store, editor, request=request, may_stop=may_stop)

    def wait_until_shown(self, test: str, settings: str | None = None) -> bool:
        """So that the next page shows what was just done. False if that takes too long."""
        self.entered()
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            with self._store.read(test) as transaction:
                state = transaction.state()
            if state and state.assessed == state.revision and settings in (None, state.settings):
                return True
            time.sleep(0.05)
        return False

    def draft(self, test: str) -> Draft:
        table = EditableConfig.read(self.config.file).tables.get("tests", {}).get(test)
        if table is None:
            raise NoSuchTestError(f"This machine's {self.config.file.name} has no test “{test}”.")
        return Draft.of(table)

    def trial(self, test: str | None, draft: Draft) -> DraftConfig:
        """`test` is None for a new one. Raises InputError, or SettingsError with each key."""
        file = EditableConfig.read(self.config.file)
        name = test or self._new_name(str(draft.plain.get("title", "")), file)
        text = file.with_tables(draft.applied(file, name, self.folders))
        return DraftConfig(name, parse(text, file.path), file, text)

    def save(self, test: str | None, draft: Draft, editor: str, reason: str | None) -> str:
        """Gives the test's name. Saving the same again changes nothing."""
        with self._saving:
            if name := self._saved_as(test, draft):
                return name
            trial, now = self.trial(test, draft), datetime.now(UTC)
            with self._store.read(trial.name) as transaction:
                if transaction.closing():
                    raise InputError("The test is closed. Reopen it to change its settings.")
            if tomllib.loads(trial.text) == trial.file.tables:
                return trial.name
            trial.file.replace_with(trial.text)
            edit = BrowserEdit(_changed_keys(trial), reason)
            why, facts = str(edit), EntryFacts(edit=edit)
            self._store.register(trial.name, now)
            with self._store.write(trial.name) as transaction:
                entry = Entry(kind=EntryKind.RECONFIGURED, author=editor, why=why, facts=facts)
                transaction.append([entry], now)
            log.info("%s: %s (%s)", trial.name, why, editor)
            self._saved = {(test, draft.to_json(), trial.text): trial.name}
        self.wait_until_shown(trial.name, settings_of(trial.test, trial.file.path.parent))
        return trial.name

    def _saved_as(self, test: str | None, draft: Draft) -> str | None:
        """The name of the test that this very draft has made already."""
        file = EditableConfig.read(self.config.file)
        if name := self._saved.get((test, draft.to_json(), file.text)):
            return name
        titles = (each.get("title") for each in file.tables.get("tests", {}).values())
        if test is None and draft.plain.get("title") in titles:
            raise InputError("There is a test with this title already. Give this one another.")
        return None

    def _new_name(self, title: str, file: EditableConfig) -> str:
        """Never that of an earlier test, whose ledger it would take over."""
        listed_names = {name.casefold() for name in file.tables.get("tests", ())}

        def is_taken(name: str) -> bool:
            with self._store.read(name) as transaction:
                known = transaction.state() is not None
            return known or name.casefold() in listed_names or not _can_name_a_test(name)

        return unused_name(name_for(title), is_taken)


def _can_name_a_test(name: str) -> bool:
    return name != "index" and report_file_name(name) == f"{name}.html"


def _changed_keys(trial: DraftConfig) -> tuple[str, ...] | None:
    old = trial.file.tables.get("tests", {}).get(trial.name)
    if old is None:
        return None
    new = tomllib.loads(trial.text)["tests"][trial.name]
    return tuple(key for key in old | new if old.get(key) != new.get(key))
