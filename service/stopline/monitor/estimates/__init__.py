"""Builds a campaign's estimates, outside the ingest path.

`query` is the entry point. It reads the `evidence` from the database, and `sections` turns that
into the `reply`.
"""
