"""Webhooks, their outbox, and the lanes through which it drains."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

Name = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "webhooks",
        sa.Column("id", Name, primary_key=True),
        sa.Column("name", sa.Text),
        sa.Column("url", sa.Text, nullable=False),
        sa.Column("campaign", Name),
        sa.Column("events", sa.Text),
        sa.Column("format", sa.Text, nullable=False),
        sa.Column("secret", sa.Text, nullable=False),
        sa.Column("old_secrets", sa.Text, nullable=False),
        sa.Column("created_at", sa.BigInteger, nullable=False),
        sa.Column("disabled_at", sa.BigInteger),
        sa.Column("resting_until", sa.BigInteger, nullable=False),
    )
    op.create_table(
        "deliveries",
        sa.Column("key", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("id", Name, nullable=False, unique=True),
        sa.Column("webhook", Name, nullable=False),
        sa.Column("campaign", Name, nullable=False),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("payload", sa.Text, nullable=False),
        sa.Column("created_at", sa.BigInteger, nullable=False),
        sa.Column("state", Name, nullable=False, server_default="pending"),
        sa.Column("attempts", sa.Integer, nullable=False, server_default="0"),
        sa.Column("setbacks", sa.Integer, nullable=False, server_default="0"),
        sa.Column("last_attempt_at", sa.BigInteger),
        sa.Column("last_status", sa.Integer),
        sa.Column("last_error", sa.Text),
    )
    op.create_index("deliveries_by_lane", "deliveries", ["state", "webhook", "campaign", "key"])
    op.create_index("deliveries_by_webhook", "deliveries", ["webhook", "key"])
    op.create_table(
        "lanes",
        sa.Column("webhook", Name, primary_key=True),
        sa.Column("campaign", Name, primary_key=True),
        sa.Column("touched_at", sa.BigInteger, nullable=False),
        sa.Column("due_at", sa.BigInteger, nullable=False, server_default="0"),
        sa.Column("lease", sa.Text),
    )
    op.create_index("lanes_by_due_at", "lanes", ["webhook", "due_at"])
