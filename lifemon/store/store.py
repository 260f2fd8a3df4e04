"""The way in to the database."""

import json
import socket
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from pydantic import ValidationError
from sqlalchemy import select

from lifemon.errors import LifemonError
from lifemon.problems.note import NotWatched
from lifemon.records.files import TableId
from lifemon.records.ledger import Entry
from lifemon.records.status import Assessment, Status
from lifemon.store.assessments import StoredAssessment
from lifemon.store.database import Database
from lifemon.store.outbox import Outbox
from lifemon.store.schedules import Schedules
from lifemon.store.schema import assessments, tests
from lifemon.store.transaction import TestTransaction
from lifemon.store.upgrade import upgrade

_PAGE = 5000


class FileEntries:
    """A test's ledger file by file, for one scan: each file's entries are read once."""

    def __init__(self, store: "Store", test: str) -> None:
        self._store, self._test = store, test
        self._files: dict[str, list[Entry]] = {}

    def of_file(self, file: str) -> list[Entry]:
        if file not in self._files:
            self._files[file] = self._store.entries(self._test, file=file)
        return self._files[file]

    def tables_with(self, ages: Collection[float]) -> list[TableId]:
        with self._store.read(self._test) as transaction:
            return transaction.tables_with(ages)


class NotOwnerError(LifemonError):
    """Another daemon has taken the test over."""


class Store:
    def __init__(self, database: Database, backups: Path = Path()) -> None:
        """Open `database`, making or upgrading its tables first."""
        if database.file:
            database.file.parent.mkdir(parents=True, exist_ok=True)
        upgrade(database, database.file.parent if database.file else backups)
        self.database = database
        self.outbox = Outbox(database)
        self.schedules = Schedules(database)

    def close(self) -> None:
        self.database.close()

    def home(self, configuration: Path) -> str:
        """Tells the daemons on one server apart. An SQLite file has only one, wherever it is."""
        return "" if self.database.file else f"{socket.gethostname()} {configuration}"

    def register(self, test: str, now: datetime, **claim: str) -> None:
        """Make sure that the test exists. A daemon also gives its `owner` token and `home`."""
        insert = self.database.insert_new(tests)
        with self.database.write() as connection:
            connection.execute(insert.values(name=test, created=now, revision=0))
            if claim:
                TestTransaction(connection, test).touch(**claim)

    def unlist(self, home: str, keep: Collection[str]) -> None:
        """Stop listing the tests that `home` no longer names. Their ledgers stay."""
        dropped = tests.update().where(tests.c.home == home, tests.c.name.not_in(keep))
        with self.database.write() as connection:
            connection.execute(dropped.values(home=None))

    @contextmanager
    def read(self, test: str) -> Iterator[TestTransaction]:
        with self.database.read() as connection:
            yield TestTransaction(connection, test)

    @contextmanager
    def write(self, test: str, owner: str | None = None) -> Iterator[TestTransaction]:
        """One transaction, alone on this test. A daemon that lost the test cannot write to it."""
        with self.database.write() as connection:
            query = select(tests.c.owner).where(tests.c.name == test).with_for_update()
            present = connection.execute(query).scalar_one()
            if owner and owner != present:
                raise NotOwnerError(f"Another daemon has taken over {test}.")
            yield TestTransaction(connection, test)

    def outdated(self) -> list[str]:
        """The tests that have changed since they were last assessed."""
        query = select(tests.c.name).join(assessments)
        with self.database.read() as connection:
            return list(connection.scalars(query.where(tests.c.revision != assessments.c.revision)))

    def revisions(self) -> dict[str, int]:
        """For each listed test, a number that rises with every new assessment."""
        query = select(assessments.c.test, assessments.c.serial).join(tests)
        with self.database.read() as connection:
            rows = connection.execute(query.where(tests.c.home.is_not(None)))
            return dict(sorted((name, serial) for name, serial in rows))

    def tests(self) -> list[str]:
        """Every listed test that has been assessed, whichever machine watches it."""
        return list(self.revisions())

    def statuses(self) -> list[Status]:
        return [status for name in self.tests() if (status := self.status(name))]

    def status(self, test: str) -> Status | None:
        query = select(assessments.c.status).where(assessments.c.test == test)
        with self.database.read() as connection:
            stored = connection.scalar(query)
        return self._status(stored) if stored else None

    def assessment(self, test: str) -> Assessment | None:
        with self.database.read() as connection:
            row = connection.execute(select(assessments).where(assessments.c.test == test)).first()
        if row is None or (status := self._status(row.status)) is None:
            return None
        stored = StoredAssessment(row.time, row.setup, row.status, row.specimens, row.paths)
        return stored.with_status(status)

    def entries(
        self,
        test: str,
        *,
        after: int = 0,
        limit: int | None = None,
        before: int | None = None,
        file: str | None = None,
    ) -> list[Entry]:
        """The ledger, oldest first: the entries between two numbers, or the last `limit` of them.

        Entries never change, so a long ledger is read in pages, and writers get in between.
        """
        if before is None:
            with self.read(test) as transaction:
                before = transaction.last_number() + 1
        entries = []
        for start in range(max(after, before - 1 - limit) if limit else after, before - 1, _PAGE):
            with self.read(test) as transaction:
                entries += transaction.page(start, min(start + _PAGE, before - 1), file)
        return entries

    def _status(self, stored: str) -> Status | None:
        try:
            status = Status.from_dict(json.loads(stored))
        except ValidationError:
            return None  # another release wrote it; the ledger gives a new one
        return self.with_errors(status)

    def with_errors(self, status: Status) -> Status:
        """Add what has gone wrong around the test, which is no part of its assessment."""
        with self.read(status.test) as transaction:
            state = transaction.state()
        noted = (NotWatched(state.error), *status.noted) if state and state.error else status.noted
        return replace(status, noted=noted, undelivered=self.outbox.undelivered(status.test))
