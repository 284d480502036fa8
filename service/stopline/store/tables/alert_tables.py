"""The tables for alerts.

There are no foreign keys, which PostgreSQL would check for each row of a batch. Instead, a
transaction that adds rows for a webhook locks the webhook's row, so that it cannot be removed
meanwhile. Locks are always taken in the order webhook, delivery queue, delivery.
"""

from sqlalchemy import BigInteger, Column, Index, Integer, Table, Text

from stopline.store.tables.core import Name, metadata

webhooks = Table(
    "webhooks",
    metadata,
    Column("id", Name, primary_key=True),
    Column("name", Text),
    Column("url", Text, nullable=False),
    Column("campaign", Name),
    Column("events", Text),
    Column("format", Text, nullable=False),
    Column("secret", Text, nullable=False),
    Column("old_secrets", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("disabled_at", BigInteger),
    Column("resting_until", BigInteger, nullable=False),
    Column("disabled_reason", Text),
)

deliveries = Table(
    "deliveries",
    metadata,
    Column("key", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("id", Name, nullable=False, unique=True),
    Column("webhook", Name, nullable=False),
    Column("campaign", Name, nullable=False),
    Column("type", Text, nullable=False),
    Column("payload", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("state", Name, nullable=False, server_default="pending"),
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("setbacks", Integer, nullable=False, server_default="0"),
    Column("last_attempt_at", BigInteger),
    Column("last_status", Integer),
    Column("last_error", Text),
    Index("deliveries_by_lane", "state", "webhook", "campaign", "key"),
    Index("deliveries_by_webhook", "webhook", "key"),
)

# The delivery queues: see `store/alerts/delivery_queues.py`.
lanes = Table(
    "lanes",
    metadata,
    Column("webhook", Name, primary_key=True),
    Column("campaign", Name, primary_key=True),
    Column("touched_at", BigInteger, nullable=False),
    # A new queue is due at 0, which is past on every replica's clock.
    Column("due_at", BigInteger, nullable=False, server_default="0"),
    Column("lease", Text),
    Index("lanes_by_due_at", "webhook", "due_at"),
)
