"""Opens transactions, and turns a database that is away, full or locked into `Unavailable`."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from sqlalchemy import Engine, exc, select

from stopline.errors import Unavailable
from stopline.store.engines import make_engine, parse_url
from stopline.store.statements import Statement
from stopline.store.tables import campaigns
from stopline.store.transaction import Transaction

_PING = Statement(select(campaigns.c.key).limit(1))


class Database:
    def __init__(self, url: str) -> None:
        self.url = parse_url(url)
        self.backend = self.url.get_backend_name()
        self.engine = make_engine(self.url)
        on_sqlite = self.backend == "sqlite"
        # SQLite has one writer at a time. A queue for one connection is fairer than its polling.
        self._writer = make_engine(self.url, connections=1) if on_sqlite else self.engine
        self._begin_write = (
            "BEGIN IMMEDIATE" if on_sqlite else "BEGIN ISOLATION LEVEL READ COMMITTED"
        )
        self._begin_snapshot = "BEGIN" if on_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ"
        driver = self.engine.dialect.loaded_dbapi
        self._outages = (
            driver.OperationalError,
            driver.InterfaceError,
            driver.InternalError,
            exc.OperationalError,
            exc.TimeoutError,
        )

    def __str__(self) -> str:
        return self.url.set(query={}).render_as_string(hide_password=True)

    def read(self) -> AbstractContextManager[Transaction]:
        """A connection on which each statement sees the latest commit."""
        return self._open(self.engine, None)

    def snapshot(self) -> AbstractContextManager[Transaction]:
        """A transaction in which every statement sees the same commit."""
        return self._open(self.engine, self._begin_snapshot)

    def write(self) -> AbstractContextManager[Transaction]:
        """A transaction that is on disk when the block ends, and undone if the block raises."""
        return self._open(self._writer, self._begin_write)

    def ping(self) -> None:
        with self.read() as tx:
            tx.rows(_PING)

    def close(self) -> None:
        self.engine.dispose()
        self._writer.dispose()

    @contextmanager
    def _open(self, engine: Engine, begin: str | None) -> Iterator[Transaction]:
        try:
            connection = engine.raw_connection()
        except self._outages as error:
            raise unavailable(error) from error
        try:
            cursor = connection.cursor()
            if begin:
                cursor.execute(begin)
            yield Transaction(cursor, self.backend)
            if begin:
                connection.commit()
        except BaseException as error:
            try:
                connection.rollback()
            except self._outages:
                # The server went away, so the pool's other connections are dead too.
                connection.invalidate()
                engine.dispose()
            if isinstance(error, self._outages):
                raise unavailable(error) from error
            raise
        finally:
            connection.close()


def unavailable(error: BaseException) -> Unavailable:
    if isinstance(error, exc.TimeoutError):
        cause = "every connection is busy"
    else:
        cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
    return Unavailable(f"The database is not available ({cause}). Try again shortly.")
