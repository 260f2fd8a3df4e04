"""Each specimen's stresses and path, and counter files with several specimens."""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

from lifemon.records.observation import folded, name_key

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    # Adding a column rebuilds no table, so the ledger keeps its triggers.
    for table in ("ledger", "readings"):
        op.add_column(table, sa.Column("stress", sa.Text))
    op.add_column("assessments", sa.Column("paths", sa.Text))
    with op.batch_alter_table("readings") as readings:
        readings.drop_constraint("pk_readings", type_="primary")
    op.create_index("ix_readings_test", "readings", ["test"])
    _have_counters_read_again()


def _have_counters_read_again() -> None:
    """For their paths. What the ledger has of them already is not entered again."""
    files = sa.table("files", sa.column("test"), sa.column("path"), sa.column("record"))
    connection = op.get_bind()
    for test, path, text in connection.execute(sa.select(files)).all():
        record = json.loads(text)
        if "position" in record or "last" in record:  # which only a counter has
            old, last = record.get("position", {}), record.get("last")
            position = {key: old[key] for key in ("size", "modified") if key in old}
            peaks = old.get("tally", {}).get("cycles", {}).get("first_peaks")
            if last and peaks:
                position["replaced"] = _with_first_cycles(last, peaks)
            record |= {"settings": "", "position": position, "last": [last] if last else []}
            this = (files.c.test == test) & (files.c.path == path)
            connection.execute(files.update().where(this).values(record=json.dumps(record)))


def _with_first_cycles(last: dict[str, Any], peaks: list[float]) -> dict[str, Any]:
    """They make 100 %, and the file may no longer hold them."""
    name, group = last["specimen"], last.get("group")
    key = f"{folded(group)}\t{name_key(name)}" if group else name_key(name)
    owner = {"owner": {"name": name, "group": group}}
    return {key: owner | {"before": owner | {"judgement": {"first_peaks": peaks}}}}
