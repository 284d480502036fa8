"""The tables of imported files. The audit has a checksum of each import, under the digest chain."""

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

# What each import changed in the rows of its source. The import's `facts` have their checksum.
import_rows = Table(
    "import_rows",
    metadata,
    campaign_column(),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("part", Integer, primary_key=True, autoincrement=False),
    Column("kind", Name, nullable=False),
    Column("body", Text, nullable=False),
)
