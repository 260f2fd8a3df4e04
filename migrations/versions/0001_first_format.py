"""The ledger, file positions, assessments, the outbox and schedules."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def _key(name: str, *more: Any) -> sa.Column[Any]:
    return sa.Column(name, sa.Text, *more, primary_key=True)


def _test() -> sa.Column[Any]:
    return _key("test", sa.ForeignKey("tests.name"))


def _entry() -> list[sa.Column[Any]]:
    return [
        *_required(sa.Integer, "batch", "rank", "generation"),
        *_required(sa.Text, "recorded", "kind", "prefix"),
        *_required(sa.Boolean, "position"),
        *_optional(sa.Integer, "supersedes"),
        *_optional(sa.Text, "author", "why", "subject"),
        *_optional(sa.Text, "specimen", "state", "mode", "group", "time"),
        *_optional(sa.Double, "age", "last_ok"),
        *_optional(sa.BigInteger, "count", "line"),
    ]


def upgrade() -> None:
    op.create_table(
        "tests",
        _key("name"),
        *_required(sa.Text, "created"),
        *_required(sa.BigInteger, "revision"),
        *_optional(sa.Text, "settings", "owner", "home", "trouble"),
    )
    op.create_table(
        "ledger",
        _test(),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        *_optional(sa.Text, "file"),
        *_entry(),
    )
    op.create_index("ix_ledger_test_file", "ledger", ["test", "file"])
    op.create_index("ix_ledger_test_kind", "ledger", ["test", "kind"])
    op.create_table("readings", _test(), _key("file"), *_entry())
    op.create_table("files", _test(), _key("path"), *_required(sa.Text, "record"))
    op.create_table(
        "assessments",
        _test(),
        *_required(sa.BigInteger, "serial", "revision"),
        *_required(sa.Text, "time", "told", "setup", "status", "specimens"),
    )
    op.create_table(
        "alerts",
        _key("id"),
        *_required(sa.Text, "kind", "created"),
        *_optional(sa.Text, "test", "home", "message"),
    )
    op.create_table(
        "deliveries",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("alert", sa.Text, sa.ForeignKey("alerts.id"), nullable=False),
        *_required(sa.Text, "recipients", "address", "route", "label", "state"),
        *_required(sa.Integer, "attempts"),
        *_optional(sa.Text, "due", "not_before", "tried", "error"),
    )
    op.create_index("ix_deliveries_alert", "deliveries", ["alert"])
    op.create_index("ix_deliveries_state", "deliveries", ["state"])
    op.create_table("schedules", _key("key"), *_required(sa.Text, "served_until", "snapshots"))
    _make_the_ledger_append_only()


def _make_the_ledger_append_only() -> None:
    if op.get_bind().dialect.name == "sqlite":
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER ledger_no_{change} BEFORE {change} ON ledger "
                "BEGIN SELECT RAISE(ABORT, 'the ledger only grows'); END"
            )
        return
    op.execute(
        "CREATE FUNCTION ledger_only_grows() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN RAISE EXCEPTION 'the ledger only grows'; END $$"
    )
    op.execute(
        "CREATE TRIGGER ledger_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON ledger "
        "EXECUTE FUNCTION ledger_only_grows()"
    )
