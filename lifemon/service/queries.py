"""What can be read of the tests in a database, whichever machine watches them."""

from dataclasses import replace
from functools import lru_cache

from lifemon.errors import InputError
from lifemon.records.events import Event, describe
from lifemon.records.status import Assessment, Status, Undelivered
from lifemon.store.outbox import Delivery
from lifemon.store.store import Store


class NoSuchTestError(InputError):
    """No test of that name has been assessed."""


class TestQueries:
    """Gives what was last stored, and assesses nothing."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._assessment = lru_cache(maxsize=4)(self._load)

    def revisions(self) -> dict[str, int]:
        """For each test, a number that rises with every new assessment."""
        return self._store.revisions()

    def revision(self, test: str) -> int:
        revision = self.revisions().get(test)
        if revision is None:
            raise NoSuchTestError(f"There is no test named “{test}”.")
        return revision

    def statuses(self) -> list[Status]:
        return self._store.statuses()

    def status(self, test: str) -> Status:
        status = self._store.status(test) if test in self.revisions() else None
        if status is None:
            raise NoSuchTestError(f"No test is named “{test}”.")
        return status

    def assessment(self, test: str) -> Assessment:
        """Deliveries change with no new revision, so they are read afresh."""
        stored = self._assessment(test, self.revision(test))
        undelivered = self._store.outbox.undelivered(test)
        return replace(stored, status=replace(stored.status, undelivered=undelivered))

    def events(self, test: str, *, limit: int, before: int | None) -> list[Event]:
        """The last `limit` entries below the number `before`, oldest first."""
        return describe(self._store.entries(test, limit=limit, before=before))

    def deliveries(self, test: str | None = None, *, limit: int) -> list[Delivery]:
        """The newest first."""
        return self._store.outbox.deliveries(test, limit=limit)

    def undelivered_reports(self) -> tuple[Undelivered, ...]:
        return self._store.outbox.undelivered(None)

    def _load(self, test: str, _revision: int) -> Assessment:
        assessment = self._store.assessment(test)
        if assessment is None:
            raise NoSuchTestError(f"“{test}” has not been assessed yet.")
        return assessment
