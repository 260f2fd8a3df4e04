"""Alerts on their way out. Nothing is marked sent before it has been."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, Update, exists, select

from lifemon.records.status import Undelivered
from lifemon.store.database import Database
from lifemon.store.schema import alerts, deliveries


class Progress(StrEnum):
    PENDING = "pending"
    SENT = "sent"
    REFUSED = "refused"
    CANCELLED = "cancelled"


_UNDELIVERED = deliveries.c.state.in_([Progress.PENDING, Progress.REFUSED])


@dataclass(frozen=True, slots=True)
class Addressee:
    """A destination as the database may know it: without its secrets."""

    recipients: str  # the name of its group
    address: str  # a digest
    route: str  # a digest of the settings that it is reached by
    label: str


@dataclass(frozen=True, slots=True)
class QueuedMessage:
    id: str
    test: str | None  # None for a scheduled report
    kind: str
    created: datetime
    message: str
    to: Sequence[Addressee]
    home: str | None = None


@dataclass(frozen=True, slots=True)
class Delivery:
    id: int
    alert: str
    recipients: str
    address: str
    route: str
    label: str
    state: str
    attempts: int
    due: datetime | None
    not_before: datetime | None  # the receiver's own wish, which outlasts a restart
    tried: datetime | None
    error: str | None
    test: str | None
    kind: str
    created: datetime
    home: str | None


def enqueue(connection: Connection, queued: QueuedMessage) -> None:
    """Queue an alert, in the transaction that records its cause."""
    if not queued.to:
        return
    values = {name: getattr(queued, name) for name in alerts.c.keys()}  # noqa: SIM118 (no dict)
    connection.execute(alerts.insert().values(values))
    # Alerts of one test keep their order, so a new one must not wait out an old one's backoff.
    waiting = deliveries.c.address.in_([to.address for to in queued.to])
    connection.execute(deliveries.update().where(_UNDELIVERED, waiting).values(due=None))
    _address(connection, queued.id, queued.to)


def cancel_stops(connection: Connection, test: str) -> None:
    """The withdrawal still goes out, since a send that timed out may have arrived."""
    stops = select(alerts.c.id).where(alerts.c.test == test, alerts.c.kind == "stop")
    stale = deliveries.update().where(_UNDELIVERED, deliveries.c.alert.in_(stops))
    connection.execute(stale.values(state=Progress.CANCELLED, error="the stop was withdrawn"))


def _address(connection: Connection, alert: str, addressees: Sequence[Addressee]) -> None:
    for to in addressees:
        values = {name: getattr(to, name) for name in Addressee.__slots__}
        connection.execute(
            deliveries.insert().values(alert=alert, state=Progress.PENDING, attempts=0, **values)
        )


class Outbox:
    def __init__(self, database: Database) -> None:
        self._database = database

    def pending(self, address: str | None = None) -> list[Delivery]:
        """In the order that their alerts were raised."""
        query = _deliveries(deliveries.c.state == Progress.PENDING)
        if address:
            query = query.where(deliveries.c.address == address)
        return self._fetch(query.order_by(deliveries.c.id))

    def deliveries(self, test: str | None = None, *, limit: int = 100) -> list[Delivery]:
        """The newest first."""
        query = _deliveries(alerts.c.test == test) if test else _deliveries()
        return self._fetch(query.order_by(deliveries.c.id.desc()).limit(limit))

    def undelivered(self, test: str | None) -> tuple[Undelivered, ...]:
        """Of one test, or with None of the scheduled reports."""
        query = _deliveries(_UNDELIVERED, alerts.c.test == test).order_by(deliveries.c.id)
        return tuple(
            Undelivered(d.alert, d.kind, d.label, d.attempts, d.error, d.state == Progress.REFUSED)
            for d in self._fetch(query)
        )

    def message(self, delivery: Delivery) -> str | None:
        """What to send, or None if the delivery has been cancelled meanwhile."""
        query = select(alerts.c.message).join(deliveries).where(deliveries.c.id == delivery.id)
        with self._database.read() as connection:
            text: str | None = connection.scalar(
                query.where(deliveries.c.state == Progress.PENDING)
            )
        return text

    def sent(self, delivery: Delivery, now: datetime) -> None:
        needed = exists().where(deliveries.c.alert == alerts.c.id, _UNDELIVERED)
        done = alerts.update().where(alerts.c.message.is_not(None), ~needed)
        with self._database.write() as connection:
            connection.execute(_attempt(delivery, now).values(state=Progress.SENT, error=None))
            connection.execute(done.values(message=None))

    def failed(
        self,
        delivery: Delivery,
        now: datetime,
        error: str,
        *,
        due: datetime | None,
        not_before: datetime | None = None,
    ) -> None:
        """With no time to try again, the refusal is for good."""
        attempt = _attempt(delivery, now).where(deliveries.c.state == Progress.PENDING)
        state = Progress.PENDING if due else Progress.REFUSED
        with self._database.write() as connection:
            connection.execute(
                attempt.values(state=state, error=error, due=due, not_before=not_before)
            )

    def readdress(self, members: Callable[[Delivery], Sequence[Addressee] | None]) -> None:
        """After a start or a change of recipients: make all due, and follow mended addresses.

        `members` says who should have a delivery's alert now, or None if that is not ours to say.
        """
        with self._database.write() as connection:
            query = _deliveries(_UNDELIVERED).order_by(deliveries.c.id)
            for delivery in [Delivery(*row) for row in connection.execute(query)]:
                if (group := members(delivery)) is not None:
                    _follow(connection, delivery, group)

    def _fetch(self, query: Select[*tuple[Any, ...]]) -> list[Delivery]:
        with self._database.read() as connection:
            return [Delivery(*row) for row in connection.execute(query)]


def _follow(connection: Connection, delivery: Delivery, group: Sequence[Addressee]) -> None:
    change = deliveries.update().where(deliveries.c.id == delivery.id)
    same = next((to for to in group if to.address == delivery.address), None)
    if same is None:
        query = select(deliveries.c.address).where(
            deliveries.c.alert == delivery.alert, deliveries.c.state != Progress.CANCELLED
        )
        known = set(connection.scalars(query))
        _address(connection, delivery.alert, [to for to in group if to.address not in known])
        connection.execute(change.values(state=Progress.CANCELLED, error="no longer a recipient"))
    elif delivery.state == Progress.PENDING or same.route != delivery.route:
        connection.execute(change.values(state=Progress.PENDING, route=same.route, due=None))


def _deliveries(*conditions: ColumnElement[bool]) -> Select[*tuple[Any, ...]]:
    about = alerts.c.test, alerts.c.kind, alerts.c.created, alerts.c.home
    return select(deliveries, *about).join(alerts).where(*conditions)


def _attempt(delivery: Delivery, now: datetime) -> Update:
    change = deliveries.update().where(deliveries.c.id == delivery.id)
    return change.values(attempts=deliveries.c.attempts + 1, tried=now)
