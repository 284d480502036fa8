"""Long changes to one campaign, all or nothing, that leave SQLite's one writer to the others.

A stage marks the campaign. Its other writers then wait, as they would for a row lock, and readers
do not see the rows that are stored under the mark in short steps. The last step removes the mark,
and that is the commit. The owner holds a lock file, which the system frees if it dies. Whoever
then meets the mark discards the staged rows.
"""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

import filelock
from sqlalchemy import Engine, Table, exc

from stopline.slices import slices
from stopline.store.engines import LOCK_WAIT_SECONDS
from stopline.store.sqlite import stages
from stopline.store.sqlite.staged_transaction import StagedTransaction
from stopline.store.sqlite.stages import Stage
from stopline.store.sqlite.writer import SqliteWriter
from stopline.store.transaction import SqlRow, Transaction

logger = logging.getLogger(__name__)

_ROWS_PER_STEP = 10_000
_MAX_QUEUE_SECONDS = 300
_POLL_SECONDS = 0.05
# Python's locks are not fair: without a pause the next step would win the writer again.
_PAUSE_SECONDS = 0.002

_Write = Callable[[Transaction, Table, Sequence[SqlRow]], None]


class Staging:
    def __init__(self, engine: Engine, writer: SqliteWriter) -> None:
        """The engine's connections must see staged rows."""
        self._engine, self._writer = engine, writer
        self._database = Path(str(engine.url.database)).resolve()

    @contextmanager
    def ordinary_transaction(self, key: int) -> Iterator[Transaction]:
        """An ordinary transaction, once no stage marks the campaign."""
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while time.monotonic() < deadline:
            with self._writer.transaction() as tx:
                if key not in stages.by_campaign(tx):
                    yield tx
                    return
            if self.discard_abandoned(_POLL_SECONDS):
                deadline = time.monotonic() + LOCK_WAIT_SECONDS
        raise exc.TimeoutError

    @contextmanager
    def staged_transaction(self, key: int) -> Iterator[Transaction]:
        """One at a time in a database."""
        with ExitStack() as stack:
            try:
                stack.enter_context(self._lock().acquire(_MAX_QUEUE_SECONDS))
            except filelock.Timeout:
                raise exc.TimeoutError from None
            except (OSError, NotImplementedError) as error:
                logger.warning("A long change cannot be staged, so others must wait: %s", error)
                yield stack.enter_context(self.ordinary_transaction(key))
                return
            self._discard_all()
            try:
                yield from self._run_staged(key)
            except BaseException:
                self._try_to_discard()
                raise

    def discard_abandoned(self, seconds: float = 0) -> bool:
        """Discard the stages whose owner has died. False if a live one was still at work."""
        if not self._stages():
            return True
        try:
            with self._lock().acquire(seconds):
                self._discard_all()
        except filelock.Timeout:
            return False
        except (OSError, NotImplementedError):
            self._discard_all()
        return True

    def _run_staged(self, key: int) -> Iterator[Transaction]:
        with self._writer.transaction() as first:
            stage = Stage.begin(first, key)
        with self._reading() as reading, ExitStack() as ending:

            def begin_last_step() -> Transaction:
                last = ending.enter_context(self._step(stage))
                stage.end(last)
                return last

            write_staged = partial(self._in_steps, stage, Transaction.insert)
            tx = StagedTransaction(reading, stage, write_staged, begin_last_step)
            yield tx
            tx.flush()
        tx.run_commit_actions()

    def _in_steps(self, stage: Stage, write: _Write, table: Table, rows: Sequence[SqlRow]) -> None:
        for some in slices(rows, _ROWS_PER_STEP):
            with self._step(stage) as tx:
                write(tx, table, some)

    @contextmanager
    def _step(self, stage: Stage) -> Iterator[Transaction]:
        time.sleep(_PAUSE_SECONDS)
        with self._writer.transaction() as tx:
            stage.check(tx)
            yield tx

    def _try_to_discard(self) -> None:
        try:
            self._discard_all()
        except Exception as error:
            logger.warning("Staged rows stay hidden until the campaign's next write: %s", error)

    def _discard_all(self) -> None:
        for key in self._stages():
            with self._writer.transaction() as tx:
                abandoned = stages.by_campaign(tx).get(key)
                stage = abandoned and abandoned.take_over(tx)
            if stage:
                self._discard(stage)

    def _discard(self, stage: Stage) -> None:
        for table in stages.STAGED_TABLES:
            with self._reading() as reading:
                keys = stage.staged_keys(reading, table)
            self._in_steps(stage, stages.discard, table, keys)
        with self._step(stage) as tx:
            stage.end(tx)

    def _stages(self) -> dict[int, Stage]:
        with self._reading() as reading:
            return stages.by_campaign(reading)

    @contextmanager
    def _reading(self) -> Iterator[Transaction]:
        with closing(self._engine.raw_connection()) as connection:
            yield Transaction(connection.cursor())

    def _lock(self) -> filelock.BaseFileLock:
        mode = self._database.stat().st_mode & 0o666
        return filelock.FileLock(f"{self._database}-stage", mode=mode, fallback_to_soft=False)
