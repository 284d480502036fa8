"""Only SQLite uses this table: see `store/sqlite/staging.py`."""

from sqlalchemy import BigInteger, Column, Table, Text

from stopline.store.tables.core import campaign_column, metadata

stages = Table(
    "stages",
    metadata,
    campaign_column(),
    Column("last_seq", BigInteger, nullable=False),
    Column("owner", Text, nullable=False),
    Column("first_obsolete", BigInteger),
    Column("last_obsolete", BigInteger),
)
"""A campaign's events and entries after `last_seq` are not committed while it has a row here.

Its entries from `first_obsolete` to `last_obsolete` have been removed, but are not yet deleted.
"""
