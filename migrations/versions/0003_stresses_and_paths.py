"""Each specimen's stresses."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    # Adding a column rebuilds no table, so the ledger keeps its triggers.
    for table in ("ledger", "readings"):
        op.add_column(table, sa.Column("stress", sa.Text))
