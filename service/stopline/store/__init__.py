"""Tables and queries, for SQLite and PostgreSQL. The only place with SQL."""
