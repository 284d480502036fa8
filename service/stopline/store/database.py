"""Opens transactions, and raises `Unavailable` if the database is unreachable, full or locked."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TypeVar
from urllib.parse import unquote

from sqlalchemy import Table, event, exc, func, literal, select

from stopline.errors import Unavailable
from stopline.store.engines import make_engine
from stopline.store.sqlite import stages
from stopline.store.sqlite.staging import Staging
from stopline.store.sqlite.writer import SqliteWriter
from stopline.store.statements import Statement
from stopline.store.tables.core import campaigns
from stopline.store.transaction import PostgresTransaction, Transaction
from stopline.store.urls import parse_url

Opened = TypeVar("Opened")

_PING = Statement(select(campaigns.c.key).limit(1))
_READ_ONLY = Statement(
    select(literal("off")), on_postgresql=select(func.current_setting("transaction_read_only"))
)
_READ_ONLY_SQLSTATE = "25006"
_POOLER_ADVICE = "If a pooler such as PgBouncer is in between, set it to session mode."
# Errors in how PostgreSQL is set up, which do not pass by themselves.
_ADVICE_BY_SQLSTATE = {
    "42501": "Stopline's role must own the database: ALTER DATABASE name OWNER TO role.",
    "26000": _POOLER_ADVICE,  # a prepared statement is missing
    "42P05": _POOLER_ADVICE,  # a prepared statement exists already
}


class Database:
    """A SQLite or PostgreSQL database, with its connections.

    On SQLite, writes share one connection, and reads use a pool whose connections hide staged rows.
    """

    def __init__(self, url: str) -> None:
        self.url = parse_url(url)
        self.backend = self.url.get_backend_name()
        self.engine = make_engine(self.url)
        self.has_one_writer = self.backend == "sqlite"
        self._sqlite_writer = SqliteWriter(self.url) if self.has_one_writer else None
        self._staging = self._sqlite_writer and Staging(self.engine, self._sqlite_writer)
        self._pool = self.engine
        if self._staging:
            self._pool = make_engine(self.url)
            event.listen(self._pool, "connect", stages.hide_staged_rows)
        driver = self.engine.dialect.loaded_dbapi
        self._outages = (
            driver.OperationalError,
            driver.InterfaceError,
            driver.InternalError,
            exc.OperationalError,
            exc.TimeoutError,
        )

    def __str__(self) -> str:
        """Return the URL without its password or options, for messages."""
        where = {name: self.url.query[name] for name in ("host", "port") if name in self.url.query}
        return unquote(self.url.set(query=where).render_as_string(hide_password=True))

    def read(self) -> AbstractContextManager[Transaction]:
        """Open a connection for reading, on which each statement sees the latest commit."""
        return self._translate_outages(self._pooled(None))

    def snapshot(self) -> AbstractContextManager[Transaction]:
        """Open a transaction for reading, in which every statement sees the same commit."""
        begin = "BEGIN" if self._sqlite_writer else "BEGIN ISOLATION LEVEL REPEATABLE READ"
        return self._translate_outages(self._pooled(begin))

    def write(self) -> AbstractContextManager[Transaction]:
        """Open a transaction that is on disk when the block ends, or rolled back if it raises."""
        if self._sqlite_writer:
            return self._translate_outages(self._sqlite_writer.transaction())
        return self._translate_outages(self._pooled("BEGIN ISOLATION LEVEL READ COMMITTED"))

    def write_to(self, key: int, *, is_long: bool = False) -> AbstractContextManager[Transaction]:
        """Open a write transaction for a change to one campaign.

        On SQLite this waits for any staged change to that campaign. With `is_long` the transaction
        is itself staged, so that other campaigns can be written meanwhile.
        """
        if not self._staging:
            return self.write()
        if is_long:
            return self._translate_outages(self._staging.staged_transaction(key))
        return self._translate_outages(self._staging.ordinary_transaction(key))

    def discard_abandoned(self) -> None:
        """Delete the staged rows of processes that died during a large change."""
        if self._staging:
            with self._translate_outages(nullcontext()):
                self._staging.discard_abandoned()

    def ping(self) -> None:
        """Raise `Unavailable` unless the database answers and would take a write."""
        with self.read() as tx:
            tx.rows(_PING)
            is_read_only = tx.first(_READ_ONLY) == ("on",)
        if is_read_only:
            self.engine.dispose()  # new connections look for the primary
            raise Unavailable(
                "The database is read-only. It may be a standby: connect to the primary.",
                code="database_read_only",
            )

    def vacuum(self, table: Table) -> None:
        """Rewrite the storage, so that the table's overwritten values are gone from the disk."""
        with self._translate_outages(self.engine.connect()) as connection:
            if self.backend == "postgresql":
                connection.exec_driver_sql(f"VACUUM FULL {table.name}")
                return
            connection.detach()  # so that no one else gets its temp_store
            for step in ("PRAGMA temp_store = FILE", "VACUUM", "PRAGMA wal_checkpoint(TRUNCATE)"):
                connection.exec_driver_sql(step)

    def close(self) -> None:
        self.engine.dispose()
        if self._sqlite_writer:
            self._pool.dispose()
            self._sqlite_writer.close()

    @contextmanager
    def _translate_outages(self, opened: AbstractContextManager[Opened]) -> Iterator[Opened]:
        """Enter `opened`, and turn the driver's connection errors into `Unavailable`."""
        try:
            with opened as tx:
                yield tx
        except Exception as error:
            if not isinstance(error, self._outages) and _sqlstate(error) not in _ADVICE_BY_SQLSTATE:
                raise
            if _sqlstate(error) == _READ_ONLY_SQLSTATE:
                self.engine.dispose()
            raise unavailable(error) from error

    @contextmanager
    def _pooled(self, begin: str | None) -> Iterator[Transaction]:
        """Borrow a connection. If `begin` is given, run it first and commit at the end."""
        connection = self._pool.raw_connection()
        try:
            cursor = connection.cursor()
            if begin:
                cursor.execute(begin)
            tx = Transaction(cursor) if self._sqlite_writer else PostgresTransaction(cursor)
            yield tx
            if begin:
                tx.flush()
                connection.commit()
        except BaseException:
            try:
                connection.rollback()
            except self._outages:
                # The server went away, so the pool's other connections are dead too.
                connection.invalidate()
                self._pool.dispose()
            raise
        finally:
            connection.close()
        tx.run_commit_actions()


def unavailable(error: BaseException) -> Unavailable:
    """Build the `Unavailable` error for an error of the driver or the pool."""
    if isinstance(error, exc.TimeoutError):
        cause = "it is busy"
    else:
        cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
    advice = _ADVICE_BY_SQLSTATE.get(_sqlstate(error))
    return Unavailable(
        f"The database is not available ({cause}). {advice or 'Try again shortly.'}",
        code="database_misconfigured" if advice else "database_unavailable",
        params={"cause": cause},
    )


def _sqlstate(error: BaseException) -> str:
    """Return PostgreSQL's code for a driver's or SQLAlchemy's error, or "" if it has none."""
    return getattr(getattr(error, "orig", error), "sqlstate", None) or ""
