"""The main tables, and helpers for defining tables.

Instants are microseconds since 1970, and documents are JSON text.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    literal_column,
    text,
)

metadata = MetaData()

# Names sort by code point on both databases, as they do in Python.
Name = Text().with_variant(Text(collation="C"), "postgresql")

# A log's secondary indexes start with this expression, so a query that uses it cannot be answered
# from the primary key. Planners would do that whenever they took the campaign to be small, and
# read its whole log to find one event.
campaign_in_index = literal_column("(campaign + 0)", Integer)


def only_where(condition: str) -> dict[str, Any]:
    """Return the `Index` arguments for a partial index, on both databases."""
    return {"sqlite_where": text(condition), "postgresql_where": text(condition)}


def campaign_column() -> Column[int]:
    """Create the column with the campaign's key, which is first in a table's primary key."""
    # No foreign key: rows are written only under the campaign's lock, campaigns are never
    # deleted, and PostgreSQL would run a query for each row of a batch.
    return Column("campaign", Integer, primary_key=True, autoincrement=False)


# The record: rows are added and never changed, except a campaign's `closed_at`.

campaigns = Table(
    "campaigns",
    metadata,
    Column("key", Integer, primary_key=True),
    Column("id", Name, nullable=False, unique=True),
    Column("definition", Text, nullable=False),
    Column("design", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("closed_at", BigInteger),
)

events = Table(
    "events",
    metadata,
    campaign_column(),
    Column("seq", BigInteger, primary_key=True),
    Column("id", Name, nullable=False),
    Column("body", Text, nullable=False),
    Column("target", Name),
    Column("instant", BigInteger),
    Column("received_at", BigInteger, nullable=False),
    Column("sent_by", Text),
    Index("events_by_id", text(campaign_in_index.name), "id", unique=True),
    Index(
        "events_by_target",
        text(campaign_in_index.name),
        "target",
        **only_where("target IS NOT NULL"),
    ),
    Index(
        "events_of_campaign",
        text(campaign_in_index.name),
        "seq",
        **only_where("instant IS NULL AND target IS NULL"),
    ),
    sqlite_with_rowid=False,
)

decisions = Table(
    "decisions",
    metadata,
    campaign_column(),
    Column("number", Integer, primary_key=True),
    Column("body", Text, nullable=False),
)

# Derived from the record. `stopline verify` rebuilds it and compares.

# One row for each campaign: its current state. Writers lock the campaign by locking this row.
standings = Table(
    "standings",
    metadata,
    Column("campaign", Integer, ForeignKey("campaigns.key"), primary_key=True, autoincrement=False),
    Column("state", Text, nullable=False),
    Column("watch", Text, nullable=False),
    Column("due_at", BigInteger),
    Column("head", Text, nullable=False),
    # The list of campaigns filters and sorts by these.
    Column("outcome", Text, nullable=False),
    Column("urgency", Integer, nullable=False),
    Column("updated_at", BigInteger, nullable=False),
    Index("standings_by_due_at", "due_at", **only_where("due_at IS NOT NULL")),
)

# Access.

tokens = Table(
    "tokens",
    metadata,
    Column("id", Name, primary_key=True),
    Column("digest", Name, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("campaigns", Text),
    Column("created_at", BigInteger, nullable=False),
    Column("revoked_at", BigInteger),
    Column("expires_at", BigInteger),
)
