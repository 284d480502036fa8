"""Engines set up so that a commit is on disk and no wait is endless.

Both drivers run in autocommit, and `Database` says BEGIN and COMMIT itself: SQLite's default
driver mode starts transactions too late to prevent lost updates.
"""

import sqlite3
import time
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from stopline.errors import InvalidInput

LOCK_WAIT_SECONDS = 5
_CONNECTIONS = 16
_SETTING = "STOPLINE_DATABASE_URL"
_FORMS = "sqlite:///path/to/stopline.db or postgresql://user:password@host/database"


def parse_url(text: str) -> URL:
    if "://" not in text and "=" not in text and text:
        text = f"sqlite:///{text}"
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise InvalidInput(f"{_SETTING} is not a URL. Write {_FORMS}.", field=_SETTING) from None
    backend = url.drivername.partition("+")[0]
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise InvalidInput(f"{_SETTING} names {backend!r}. Write {_FORMS}.", field=_SETTING)
    if url.database in (None, "", ":memory:"):
        message = f"{_SETTING} names no file, so every event would be lost. Write {_FORMS}."
        raise InvalidInput(message, field=_SETTING)
    return url.set(drivername="sqlite")


def make_engine(url: URL, connections: int = _CONNECTIONS) -> Engine:
    on_sqlite = url.drivername == "sqlite"
    arguments: dict[str, Any] = (
        {"timeout": LOCK_WAIT_SECONDS, "check_same_thread": False}
        if on_sqlite
        else {"connect_timeout": LOCK_WAIT_SECONDS, "tcp_user_timeout": 15_000}
        | {"keepalives_idle": 10, "keepalives_interval": 2, "client_encoding": "utf8"}
        | dict(url.query)
    )
    engine = create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        connect_args=arguments,
        pool_size=connections,
        max_overflow=0,
        pool_timeout=2 * LOCK_WAIT_SECONDS,
        pool_use_lifo=True,
        pool_reset_on_return=None,
    )
    event.listen(engine, "connect", _prepare_sqlite if on_sqlite else _prepare_postgresql)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            # The switch to WAL ignores the busy timeout when two processes make it at once.
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA fullfsync = ON")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA temp_store = MEMORY")
    # A batch rewrites much the same index pages as the last, and a checkpoint copies each once.
    connection.execute("PRAGMA wal_autocheckpoint = 4000")


def _prepare_postgresql(connection: Any, _: object) -> None:
    connection.autocommit = True
    connection.execute(f"SET lock_timeout = '{LOCK_WAIT_SECONDS}s'")
    # A frozen replica must not hold a campaign's lock for ever.
    connection.execute("SET idle_in_transaction_session_timeout = '5min'")
    # A plan prepared while a table was small would go on scanning it once it is large.
    connection.execute("SET enable_seqscan = off")
    connection.execute("SET jit = off")
    if connection.execute("SHOW synchronous_commit").fetchone()[0] == "off":
        connection.execute("SET synchronous_commit = on")
