"""Fair turns for the processes that write one SQLite file.

SQLite's waiters sleep and try again, so a busy writer keeps winning. Here they wait for a lock
file, which the system frees when its holder dies. Whoever is next holds a second lock meanwhile, so
that a writer who has just finished cannot slip in again. Only fairness rests on these locks:
SQLite's own still guard the data.
"""

import logging
import os
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

import filelock
from sqlalchemy import exc

if sys.platform != "win32":
    import fcntl

logger = logging.getLogger(__name__)


class Lock(Protocol):
    def acquire(self, seconds: float) -> bool: ...
    def release(self) -> None: ...


class BlockingLock:
    """`flock` takes no deadline, so a thread waits in it. A free lock needs no thread."""

    def __init__(self, path: Path, mode: int) -> None:
        self._file = os.open(path, os.O_RDONLY | os.O_CREAT, mode)
        weakref.finalize(self, os.close, self._file)
        self._changed = threading.Condition()
        self._queued = self._wanted = False

    def acquire(self, seconds: float) -> bool:
        with self._changed:
            # A wait that was given up keeps its place, and serves the next caller.
            if not self._queued:
                try:
                    fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    return True
                except BlockingIOError:
                    threading.Thread(target=self._wait, name="stopline-turn", daemon=True).start()
                    self._queued = True
            self._wanted = True
            try:
                return self._changed.wait_for(lambda: not self._queued, seconds)
            finally:
                self._wanted = False

    def release(self) -> None:
        fcntl.flock(self._file, fcntl.LOCK_UN)

    def _wait(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX)
        finally:
            with self._changed:
                if not self._wanted:
                    self.release()
                self._queued = False
                self._changed.notify()


class PollingLock:
    """For Windows, which has no `flock`. All poll alike, so each has the same chance to be next."""

    def __init__(self, path: Path, mode: int) -> None:
        self._lock = filelock.FileLock(path, mode=mode, thread_local=False)

    def acquire(self, seconds: float) -> bool:
        try:
            self._lock.acquire(timeout=seconds, poll_interval=0.002)
        except filelock.Timeout:
            return False
        return True

    def release(self) -> None:
        self._lock.release()


_SYSTEM_LOCK = PollingLock if sys.platform == "win32" else BlockingLock


class WriterLock:
    """For one thread at a time."""

    def __init__(self, database: Path, lock: Callable[[Path, int], Lock] = _SYSTEM_LOCK) -> None:
        self._database, self._lock = database.resolve(), lock
        self._locks: list[Lock] = []
        self._has_warned = False

    @contextmanager
    def acquire(self, seconds: float) -> Iterator[None]:
        turn = None
        try:
            turn = self._wait(seconds)
        except OSError as error:
            if not self._has_warned:
                logger.warning(
                    "The writer lock is unavailable, so a writer may wait longer: %s", error
                )
            self._has_warned = True
        try:
            yield
        finally:
            if turn:
                turn.release()

    def _wait(self, seconds: float) -> Lock:
        if not self._locks:
            mode = self._database.stat().st_mode & 0o666
            names = (f"{self._database}-next", f"{self._database}-turn")
            self._locks = [self._lock(Path(name), mode) for name in names]
        next_in_line, turn = self._locks
        deadline = time.monotonic() + seconds
        is_next = next_in_line.acquire(seconds)
        try:
            # Tried even by one who is not next, or a frozen waiter would stop every writer.
            if not turn.acquire(max(deadline - time.monotonic(), 0)):
                raise exc.TimeoutError
        finally:
            if is_next:
                next_in_line.release()
        return turn
