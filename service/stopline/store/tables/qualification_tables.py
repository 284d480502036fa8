"""The tables for qualifications."""

from sqlalchemy import Column, Integer, Table, Text

from stopline.store.tables.core import Name, metadata

# The record: rows are added and never changed. `digest` covers `body` and all earlier entries.

qualification_audit = Table(
    "qualification_audit",
    metadata,
    Column("qualification", Name, primary_key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("body", Text, nullable=False),
    Column("digest", Text, nullable=False),
)

# Derived from the record. `stopline verify` rebuilds them and compares.

qualifications = Table(
    "qualifications",
    metadata,
    Column("id", Name, primary_key=True),
    Column("state", Text, nullable=False),
)

# Finds the qualifications that a campaign is in.
qualification_members = Table(
    "qualification_members",
    metadata,
    Column("campaign_id", Name, primary_key=True),
    Column("qualification", Name, primary_key=True),
)
