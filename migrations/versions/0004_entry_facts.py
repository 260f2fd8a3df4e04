"""The facts of a ledger entry about the test: settings changed, a problem dismissed, a verdict.

The format would have had to rise without this column: the files' records and the stored statuses
now hold each problem's kind and facts, which earlier releases cannot read.
"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    # Adding a column rebuilds no table, so the ledger keeps its triggers.
    op.add_column("ledger", sa.Column("facts", sa.Text))
