"""Adds the rows of sources, and lets a stage hide the entries that a large undo removes.

The rows of earlier imports are read from the log, so none is copied.
"""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

Name = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "import_rows",
        sa.Column("campaign", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("part", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("kind", Name, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
    )
    op.add_column("stages", sa.Column("first_obsolete", sa.BigInteger))
    op.add_column("stages", sa.Column("last_obsolete", sa.BigInteger))
