"""The audit, the digest chain, and what the list of campaigns is searched by."""

from sqlalchemy import BigInteger, Column, Integer, Table, Text

from stopline.store.tables.core import Name, campaign_column, metadata

# The record: rows are added and never changed.

audit = Table(
    "audit",
    metadata,
    campaign_column(),
    Column("number", Integer, primary_key=True),
    Column("action", Text, nullable=False),
    Column("body", Text, nullable=False),
)

links = Table(
    "links",
    metadata,
    campaign_column(),
    Column("number", BigInteger, primary_key=True),
    Column("seals", Text, nullable=False),
    Column("first", BigInteger, nullable=False),
    Column("marks", Text, nullable=False),
    Column("digest", Text, nullable=False),
    sqlite_with_rowid=False,
)

# Derived from the definition and the audit.

listings = Table(
    "listings",
    metadata,
    campaign_column(),
    Column("name", Name, nullable=False),
    Column("words", Text, nullable=False),
    Column("deadline", BigInteger, nullable=False),
    Column("archived", Integer, nullable=False),
)
