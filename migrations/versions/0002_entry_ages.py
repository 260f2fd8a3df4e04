"""Entry ages, and rows that are left out."""

import json

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    # Adding a column rebuilds no table, so the ledger keeps its triggers.
    for table in ("ledger", "readings"):
        op.add_column(table, sa.Column("entry", sa.Double))
        op.add_column(table, sa.Column("left_out", sa.Boolean))
    _have_tables_read_again()


def _have_tables_read_again() -> None:
    """The reader now understands more columns. Rows that read as before change nothing."""
    files = sa.table("files", sa.column("test"), sa.column("path"), sa.column("record"))
    connection = op.get_bind()
    for test, path, text in connection.execute(sa.select(files)).all():
        record = json.loads(text)
        if not record.get("position"):  # which only a counter has
            # As after a change of settings, so that people's voids and records stay in force.
            record["settings"] = (record.get("baseline") or {})["layout"] = ""
            (record.get("seen") or {}).pop("bookmark", None)
            this = (files.c.test == test) & (files.c.path == path)
            connection.execute(files.update().where(this).values(record=json.dumps(record)))
