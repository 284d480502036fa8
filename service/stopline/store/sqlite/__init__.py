"""Support for SQLite's single writer: a fair write lock, and large changes in short steps."""
