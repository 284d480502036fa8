"""Adds qualifications, their audit and their campaigns."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"

Name = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "qualification_audit",
        sa.Column("qualification", Name, primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
    )
    op.create_table(
        "qualifications",
        sa.Column("id", Name, primary_key=True),
        sa.Column("state", sa.Text, nullable=False),
    )
    op.create_table(
        "qualification_members",
        sa.Column("campaign_id", Name, primary_key=True),
        sa.Column("qualification", Name, primary_key=True),
    )
