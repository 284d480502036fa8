"""Stops a staged change before it fills the disk, so that its rows can still be deleted.

SQLite commits to its write-ahead log, and a checkpoint later copies the pages into the database
file. If the file cannot grow to take them, the log can never be reused, and even deleting rows
fails for lack of space. The campaign could then not be written until space was freed.
"""

import shutil
import sqlite3
import sys
from pathlib import Path

from sqlalchemy import column, func, select

from stopline.errors import Unavailable
from stopline.store.statements import Statement
from stopline.store.transaction import Transaction

# More than two steps write to the log: the one that is being checked, and the next.
_RESERVE_BYTES = 16_000_000

_pages = func.pragma_page_count().table_valued(column("page_count"))
_page_size = func.pragma_page_size().table_valued(column("page_size"))
_SIZE = Statement(
    select(
        select(_pages.c.page_count).scalar_subquery()
        * select(_page_size.c.page_size).scalar_subquery()
    )
)


def check_room(tx: Transaction, database: Path) -> None:
    """Raise `Unavailable` unless the database file can grow to hold what `tx` has written."""
    size = tx.rows(_SIZE)[0][0]
    growth = size - database.stat().st_size
    is_over_limit = (limit := _file_size_limit()) is not None and size > limit
    if growth > 0 and (is_over_limit or growth + _RESERVE_BYTES > shutil.disk_usage(database).free):
        cause = "database or disk is full"
        raise Unavailable(
            f"The database is not available ({cause}). Nothing was stored. Free some space.",
            code="database_unavailable",
            params={"cause": cause},
        )


def checkpoint(reading: Transaction) -> None:
    """Copy the log into the database file, so that the next write can reuse the log's space."""
    reading._cursor.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()


def is_full(error: sqlite3.OperationalError) -> bool:
    """Return whether a write may have failed for lack of space."""
    return error.sqlite_errorcode in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)


def _file_size_limit() -> int | None:
    """Return the largest file that this process may write, if there is a limit."""
    if sys.platform == "win32":
        return None
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_FSIZE)
    return None if limit == resource.RLIM_INFINITY else limit
