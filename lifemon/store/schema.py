"""The tables as the code uses them. A test holds them equal to what the migrations make."""

import json
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)

from lifemon.records.stress import Level, Levels

# The newest migration. Known here so that opening a current database need not load Alembic.
FORMAT = "0004"

metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s_%(referred_table_name)s",
        "pk": "pk_%(table_name)s",
    }
)


class UtcTime(TypeDecorator[datetime]):
    """UTC as ISO text, which sorts and means the same on every database."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> str | None:
        return value.astimezone(UTC).isoformat(timespec="microseconds") if value else None

    def process_result_value(self, value: Any, dialect: Dialect) -> datetime | None:
        return datetime.fromisoformat(value) if value else None


class UserText(TypeDecorator[str]):
    """Text from outside. PostgreSQL refuses NUL, and both databases refuse half a surrogate."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and value.replace("\0", "\ufffd").encode(errors="replace").decode()


class LevelsJson(TypeDecorator[Levels]):
    """JSON: a name, a value and a unit for each stress."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Levels | None, dialect: Dialect) -> str | None:
        return json.dumps(value) if value else None

    def process_result_value(self, value: Any, dialect: Dialect) -> Levels:
        return tuple(map(Level._make, json.loads(value))) if value else ()


def _test() -> Column[str]:
    return Column("test", Text, ForeignKey("tests.name"), primary_key=True)


def _entry() -> list[Column[Any]]:
    return [
        Column("batch", Integer, nullable=False),
        Column("recorded", UtcTime, nullable=False),
        Column("kind", Text, nullable=False),
        Column("rank", Integer, nullable=False),
        Column("generation", Integer, nullable=False),
        Column("prefix", UserText, nullable=False),
        Column("position", Boolean, nullable=False),
        Column("supersedes", Integer),
        Column("author", UserText),
        Column("why", UserText),
        Column("subject", UserText),
        Column("specimen", UserText),
        Column("state", Text),
        Column("age", Double),
        Column("count", BigInteger),
        Column("mode", UserText),
        Column("group", UserText),
        Column("last_ok", Double),
        Column("time", UtcTime),
        Column("line", BigInteger),
        Column("entry", Double),
        Column("left_out", Boolean),
        Column("stress", LevelsJson),
    ]


tests = Table(
    "tests",
    metadata,
    Column("name", Text, primary_key=True),
    Column("created", UtcTime, nullable=False),
    # Rises with every change to the ledger, the files or the settings.
    Column("revision", BigInteger, nullable=False),
    Column("settings", Text),
    Column("owner", Text),  # the running daemon that may write
    Column("home", Text),  # the configuration that lists it; null once none does
    Column("trouble", UserText),  # why the daemon cannot get on with it just now
)

ledger = Table(
    "ledger",
    metadata,
    _test(),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("file", UserText),
    *_entry(),
    Column("facts", Text),  # JSON: an `EntryFacts`
    Index(None, "test", "file"),
    Index(None, "test", "kind"),
)

# A specimen's newest reading waits here, and enters the ledger when something else happens.
# Months of readings would otherwise bury the events.
readings = Table(
    "readings",
    metadata,
    Column("test", Text, ForeignKey("tests.name"), nullable=False, index=True),
    Column("file", UserText, nullable=False),
    *_entry(),
)

files = Table(
    "files",
    metadata,
    _test(),
    Column("path", UserText, primary_key=True),
    Column("record", Text, nullable=False),
)

# Only the latest: any earlier one can be rebuilt from the ledger.
assessments = Table(
    "assessments",
    metadata,
    _test(),
    Column("serial", BigInteger, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("time", UtcTime, nullable=False),
    Column("told", Text, nullable=False),
    Column("setup", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("specimens", Text, nullable=False),
    Column("paths", Text),
)

alerts = Table(
    "alerts",
    metadata,
    Column("id", Text, primary_key=True),
    Column("test", Text),
    Column("kind", Text, nullable=False),
    Column("home", Text),  # of a scheduled report: the configuration that addressed it
    Column("created", UtcTime, nullable=False),
    # Holds a whole status document, so it is dropped once no delivery needs it.
    Column("message", Text),
)

deliveries = Table(
    "deliveries",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("alert", Text, ForeignKey("alerts.id"), nullable=False, index=True),
    Column("recipients", UserText, nullable=False),
    Column("address", Text, nullable=False),  # a digest: the address itself may be a secret
    Column("route", Text, nullable=False),
    Column("label", UserText, nullable=False),
    Column("state", Text, nullable=False, index=True),
    Column("attempts", Integer, nullable=False),
    Column("due", UtcTime),
    Column("not_before", UtcTime),
    Column("tried", UtcTime),
    Column("error", UserText),
)

schedules = Table(
    "schedules",
    metadata,
    Column("key", Text, primary_key=True),
    Column("served_until", Text, nullable=False),  # wall-clock time in the configured zone
    Column("snapshots", Text, nullable=False),
)
