"""The table of imported files. The audit has a checksum of each row, under the digest chain."""

from sqlalchemy import BigInteger, Column, Integer, Table, Text

from stopline.store.tables.core import Name, campaign_column, metadata

imports = Table(
    "imports",
    metadata,
    campaign_column(),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("first_seq", BigInteger, nullable=False),
    Column("last_seq", BigInteger, nullable=False),
    Column("family", Integer, nullable=False),
    Column("digest", Name),
    Column("headings", Name),
    Column("roles", Text),
    Column("facts", Text, nullable=False),
    Column("undone", Text),
)
