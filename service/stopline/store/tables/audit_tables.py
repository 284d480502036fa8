"""The tables for the audit, the digest chain, and searching the list of campaigns."""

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

# The digest chain. `seals` names the table whose rows a link covers, `first` is the number of the
# first of them, and `marks` has a CRC-32 of each.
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
