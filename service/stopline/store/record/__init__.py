"""Queries for a campaign's permanent record: events, decisions, audit entries and imports."""
