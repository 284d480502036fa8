"""The tally's rows. They are derived from the record: `stopline verify` rebuilds and compares."""

from sqlalchemy import BigInteger, Column, Index, Integer, Table, Text, text

from stopline.store.tables.core import (
    Name,
    campaign_column,
    campaign_in_index,
    metadata,
    only_where,
)

timeline = Table(
    "timeline",
    metadata,
    campaign_column(),
    Column("instant", BigInteger, primary_key=True),
    Column("seq", BigInteger, primary_key=True),
    Column("unit", Name, nullable=False),
    Column("body", Text, nullable=False),
    Index("timeline_by_unit", text(campaign_in_index.name), "unit", "instant", "seq"),
    sqlite_with_rowid=False,
)

failures = Table(
    "failures",
    metadata,
    campaign_column(),
    Column("instant", BigInteger, primary_key=True),
    Column("seq", BigInteger, primary_key=True),
    Column("unit", Name, nullable=False),
    Column("relevant", Integer, nullable=False),
    Column("stamped", Integer, nullable=False),
    Column("ticks", Text, nullable=False),
    Column("own_ticks", Text, nullable=False),
    Column("body", Text),
    sqlite_with_rowid=False,
)

units = Table(
    "units",
    metadata,
    campaign_column(),
    Column("unit", Name, primary_key=True),
    Column("owes_from", BigInteger),
    Column("body", Text, nullable=False),
    Column("heard_at", BigInteger),
    Column("silent_since", BigInteger),
    Index("units_by_debt", "campaign", "owes_from", "unit", **only_where("owes_from IS NOT NULL")),
    sqlite_with_rowid=False,
)

doubts = Table(
    "doubts",
    metadata,
    campaign_column(),
    Column("id", Name, primary_key=True),
    Column("shelf", Name, nullable=False),
    Column("instant", BigInteger, nullable=False),
    Column("body", Text, nullable=False),
    Index("doubts_by_shelf", text(campaign_in_index.name), "shelf", "instant", "id"),
    sqlite_with_rowid=False,
)

spellings = Table(
    "spellings",
    metadata,
    campaign_column(),
    Column("spelling", Name, primary_key=True),
    Column("unit", Name, primary_key=True),
    sqlite_with_rowid=False,
)

sums = Table(
    "sums",
    metadata,
    campaign_column(),
    Column("node", Integer, primary_key=True, autoincrement=False),
    Column("body", Text, nullable=False),
)

stale_tallies = Table("stale_tallies", metadata, campaign_column())
"""A migration that changes these rows lists the campaigns here, and the next start derives them."""
