"""Commands as a page or a script gives them: signed, entered once, and asking before a stop."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from lifemon.config.model import Config
from lifemon.errors import InputError
from lifemon.records.ledger import Entry, EntryKind, announced_stop
from lifemon.records.status import Status
from lifemon.service.commands import TestCommands
from lifemon.store.requests import entry_of_request
from lifemon.store.store import Store
from lifemon.store.transaction import TestTransaction


@dataclass(frozen=True, slots=True)
class Request:
    """What its sender calls a request, so that sending it again does no harm."""

    key: str
    content: str


class RepeatedRequest(Exception):
    def __init__(self, entry: Entry) -> None:
        self.entry = entry


class KeyInUseError(InputError):
    """Another request had the same key."""


class WouldStop(Exception):
    """Nothing was entered. `status` is what the entries would give."""

    def __init__(self, entries: Sequence[Entry], status: Status) -> None:
        self.entries, self.status = entries, status


class EditorCommands(TestCommands):
    """For one request, on the daemon's store."""

    def __init__(
        self,
        config: Config,
        store: Store,
        editor: str,
        *,
        request: Request | None = None,
        may_stop: bool = True,
    ) -> None:
        super().__init__(config, store, editor)
        self._may_stop = may_stop
        # The entry's subject: one editor's key cannot clash with another's.
        self._mark = f"request {_digest(f'{editor}/{request.key}')} " if request else None
        self._subject = f"{self._mark}{_digest(request.content)}" if request else None

    def check_is_new(self, test: str) -> None:
        """Before anything else, since the first time may have made the request invalid."""
        with self.store.read(test) as transaction:
            self._refuse_repeat(transaction)

    def enter(self, test: str, entries: Sequence[Entry]) -> None:
        if not self._may_stop and (status := self._stop_after(test, entries)):
            raise WouldStop(entries, status)
        super().enter(test, entries)

    def _append(self, transaction: TestTransaction, entries: Sequence[Entry]) -> None:
        self._refuse_repeat(transaction)  # again, now that nobody else can write
        marked = [replace(e, subject=self._subject) if e.observation else e for e in entries]
        super()._append(transaction, marked if self._subject else entries)

    def _refuse_repeat(self, transaction: TestTransaction) -> None:
        earlier = entry_of_request(transaction, self._mark) if self._mark else None
        if earlier and earlier.subject != self._subject:
            raise KeyInUseError("This key was used for another record. Give each a key of its own.")
        if earlier:
            raise RepeatedRequest(earlier)

    def _stop_after(self, test: str, entries: Sequence[Entry]) -> Status | None:
        """The status, if these entries would have a stop announced."""
        snapshot, now = self.snapshot(test), datetime.now(UTC)
        if snapshot.closing or any(entry.kind is EntryKind.CLOSED for entry in entries):
            return None
        ledger = snapshot.entries_after(0)
        first = ledger[-1].number + 1 if ledger else 1
        # As in the ledger, where the counters' latest readings go in ahead of any other entry.
        for batch in (snapshot.readings, entries):
            added = enumerate(batch, first)
            ledger += [replace(e, number=n, batch=first, recorded=now) for n, e in added]
            first += len(batch)
        after = replace(
            snapshot,
            readings=(),
            entries_after=lambda number: [entry for entry in ledger if entry.number > number],
        )
        before, ours = snapshot.alert_state, self.config.tests.get(test)
        status = after.assess(ours, now, before.unreachable, before.silent).status
        return status if status.verdict.state == "stop" and is_news(status, ledger) else None


def is_news(status: Status, ledger: Sequence[Entry]) -> bool:
    """Whether a stop with this outcome has yet to be announced."""
    announced = announced_stop(ledger)
    return announced is None or announced.subject != status.verdict.outcome


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:24]
