"""Backs up or copies a whole database from one snapshot, while the service keeps running."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from sqlalchemy import Table, func, literal, select

from stopline.errors import Conflict, InvalidInput
from stopline.store.all_tables import whole_schema
from stopline.store.database import Database
from stopline.store.schema import migrate
from stopline.store.statements import Statement
from stopline.store.transaction import Transaction

# Limits the memory that a copy takes.
_ROWS_AT_A_TIME = 5000


def back_up(database: Database, file: Path) -> None:
    """Write a backup of a SQLite database. `file` appears only when it is complete and checked."""
    if database.backend != "sqlite":
        raise InvalidInput(
            "This database is PostgreSQL. Back it up with pg_dump.", code="backup_needs_sqlite"
        )
    if file.exists():
        raise Conflict(
            f"{file} exists already. Name a new file.",
            code="file_exists",
            params={"file": str(file)},
        )
    try:
        with tempfile.TemporaryDirectory(dir=file.parent) as folder:
            partial = Path(folder) / file.name
            with (
                closing(sqlite3.connect(str(database.url.database))) as source,
                closing(sqlite3.connect(partial)) as target,
            ):
                source.backup(target)
                target.execute("PRAGMA journal_mode = DELETE")
                (finding,) = target.execute("PRAGMA quick_check").fetchone()
            if finding != "ok":
                raise Conflict(
                    f"{database} is damaged ({finding}). Restore an earlier backup.",
                    code="database_damaged",
                    params={"database": str(database), "finding": finding},
                )
            partial.chmod(0o600)
            with partial.open("r+b") as written:
                os.fsync(written.fileno())
            partial.rename(file)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InvalidInput(
            f"Cannot write {file}: {cause}. Choose another place.",
            code="unwritable_file",
            params={"file": str(file), "cause": str(cause)},
        ) from None


def copy_into(source: Database, target: Database) -> int:
    """Copy every row into an empty database in one transaction. Return the number of rows."""
    migrate(target)
    copied = 0
    with source.snapshot() as reading, target.write() as writing:
        for table in whole_schema().sorted_tables:
            if writing.first(Statement(select(literal(1)).select_from(table).limit(1))):
                raise Conflict(
                    f"{target} already has rows in {table.name}. Name an empty database.",
                    code="database_not_empty",
                    params={"database": str(target), "table": table.name},
                )
            for rows in reading.stream(Statement(select(table)), _ROWS_AT_A_TIME):
                writing.insert(table, rows)
                copied += len(rows)
            if target.backend == "postgresql":
                _advance_sequence(writing, table)
    return copied


def _advance_sequence(tx: Transaction, table: Table) -> None:
    """Move the table's PostgreSQL sequence past the keys that were copied."""
    column = table.autoincrement_column
    if column is not None:
        sequence = func.pg_get_serial_sequence(table.name, column.name)
        tx.rows(Statement(select(func.setval(sequence, func.max(column)))))
