"""One test's rows in the database, inside one transaction."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, Table, func, select

from lifemon.records.files import TableId
from lifemon.records.ledger import Entry, EntryKind, closing
from lifemon.records.observation import folded, name_key
from lifemon.store.assessments import StoredAssessment
from lifemon.store.entries import insert_entries, select_entries
from lifemon.store.schema import assessments, files, ledger, readings, tests


@dataclass(frozen=True, slots=True)
class TestState:
    """Where a test stands."""

    created: datetime
    revision: int
    settings: str | None
    error: str | None
    assessed: int | None  # the revision that the stored assessment describes
    alert_state: str | None  # what its alerts have said so far


class TestTransaction:
    def __init__(self, connection: Connection, test: str) -> None:
        self.connection = connection
        self.test = test

    def state(self) -> TestState | None:
        own = tests.c.created, tests.c.revision, tests.c.settings, tests.c.trouble
        row = self.connection.execute(
            select(*own, assessments.c.revision, assessments.c.told)
            .outerjoin_from(tests, assessments)
            .where(tests.c.name == self.test)
        ).first()
        return TestState(*row) if row else None

    def last_number(self) -> int:
        query = select(func.max(ledger.c.number)).where(ledger.c.test == self.test)
        return self.connection.scalar(query) or 0

    def page(self, after: int, last: int, file: str | None = None) -> list[Entry]:
        """The entries numbered above `after` and up to `last`, of one file or of all."""
        within = ledger.c.number.between(after + 1, last)
        return self._entries(within, ledger.c.file == file) if file else self._entries(within)

    def readings(self) -> list[Entry]:
        """The counters' latest, which have not yet entered the ledger."""
        latest = select_entries(self.connection, readings, readings.c.test == self.test)
        return sorted(latest, key=_whose)

    def closing(self) -> Entry | None:
        """The entry that closed the test, unless it was reopened."""
        return closing(self._entries(ledger.c.kind.in_([EntryKind.CLOSED, EntryKind.REOPENED])))

    def tables_with(self, ages: Collection[float]) -> list[TableId]:
        """Those with an entry at one of the ages."""
        query = select(ledger.c.file, ledger.c.generation).distinct()
        query = query.where(ledger.c.test == self.test, ledger.c.age.in_(ages))
        return [TableId(*row) for row in self.connection.execute(query) if row.file]

    def files(self) -> dict[str, str]:
        query = select(files.c.path, files.c.record).where(files.c.test == self.test)
        return {path: record for path, record in self.connection.execute(query)}  # noqa: C416

    def append(self, entries: Sequence[Entry], now: datetime) -> range:
        """Add one batch, and give the numbers that its entries got."""
        if not entries:
            return range(0)
        number = self.last_number() + 1
        # Whatever happens now, the ledger must show how far each counter had got before it.
        if not all(entry.is_reading for entry in entries):
            waiting = self.readings()
            self._insert(waiting, number, now)
            self.connection.execute(readings.delete().where(readings.c.test == self.test))
            number += len(waiting)
        self._insert(entries, number, now)
        self.touch()
        return range(number, number + len(entries))

    def save_readings(
        self, latest: Sequence[Entry], now: datetime, outdated: Sequence[Entry] = ()
    ) -> None:
        """Keep each specimen's newest reading, and none of those that are `outdated`."""
        whose = set(map(_whose, (*latest, *outdated)))
        paths = {file for file, *_ in whose}
        others = (
            [e for e in self.readings() if e.file in paths and _whose(e) not in whose]
            if paths
            else []
        )
        self.drop_readings(paths)
        if latest or others:
            insert_entries(self.connection, readings, self.test, [*others, *latest], 0, now)
            self.touch()

    def drop_readings(self, paths: Collection[str]) -> None:
        self._delete_each(readings, "file", paths)

    def save_files(self, records: Mapping[str, str]) -> None:
        self._delete_each(files, "path", records)
        rows = [{"test": self.test, "path": p, "record": r} for p, r in records.items()]
        if rows:
            self.connection.execute(files.insert(), rows)

    def save_settings(self, settings: str) -> None:
        self.touch(settings=settings)

    def save_assessment(self, assessment: StoredAssessment, alert_state: str) -> None:
        mine = assessments.c.test == self.test
        serial = self.connection.scalar(select(assessments.c.serial).where(mine)) or 0
        self.connection.execute(assessments.delete().where(mine))
        self.connection.execute(
            assessments.insert().values(
                test=self.test,
                serial=serial + 1,
                revision=select(tests.c.revision)
                .where(tests.c.name == self.test)
                .scalar_subquery(),
                told=alert_state,
                **asdict(assessment),
            )
        )

    def save_alert_state(self, alert_state: str) -> None:
        self._amend_assessment(told=alert_state)

    def save_error(self, error: str | None) -> None:
        other = tests.c.trouble.is_distinct_from(error)
        change = tests.update().where(tests.c.name == self.test, other).values(trouble=error)
        if self.connection.execute(change).rowcount:
            self._amend_assessment(serial=assessments.c.serial + 1)  # so that open pages show it

    def touch(self, **values: object) -> None:
        """Mark the stored assessment as out of date."""
        mine = tests.update().where(tests.c.name == self.test)
        self.connection.execute(mine.values(revision=tests.c.revision + 1, **values))

    def _amend_assessment(self, **values: object) -> None:
        mine = assessments.update().where(assessments.c.test == self.test)
        self.connection.execute(mine.values(**values))

    def _entries(self, *conditions: ColumnElement[bool]) -> list[Entry]:
        return select_entries(self.connection, ledger, ledger.c.test == self.test, *conditions)

    def _insert(self, entries: Sequence[Entry], first: int, now: datetime) -> None:
        insert_entries(self.connection, ledger, self.test, entries, first, now)

    def _delete_each(self, table: Table, column: str, keys: Collection[str]) -> None:
        listed = list(keys)
        for start in range(0, len(listed), 500):  # a statement takes only so many parameters
            some = table.c[column].in_(listed[start : start + 500])
            self.connection.execute(table.delete().where(table.c.test == self.test, some))


def _whose(reading: Entry) -> tuple[str, str, str]:
    row = reading.observation
    assert row
    return reading.file or "", name_key(row.specimen or ""), folded(row.group or "")
