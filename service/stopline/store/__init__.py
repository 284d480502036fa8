"""Tables and queries, for SQLite and PostgreSQL. No other package contains SQL.

Start at `database.py`, which opens transactions. Query functions take the transaction as `tx`, and
a campaign's integer key as `key`. Instants are microseconds since 1970.
"""
