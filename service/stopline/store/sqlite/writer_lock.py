"""A fair lock for the processes that write to one SQLite file.

SQLite's own waiters sleep and retry, so a busy writer can starve the others. Here writers wait for
a lock file, which the operating system releases if its holder dies. The next in line holds a second
lock file meanwhile, so that a writer that has just finished cannot go first again. These locks only
provide fairness: SQLite's own locks still protect the data.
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
    """A lock on a file. `acquire` returns False if it has not got the lock within `seconds`."""

    def acquire(self, seconds: float) -> bool: ...
    def release(self) -> None: ...


class BlockingLock:
    """A lock that uses `flock`. That call has no timeout, so a helper thread does the waiting."""

    def __init__(self, path: Path, mode: int) -> None:
        self._file = os.open(path, os.O_RDONLY | os.O_CREAT, mode)
        weakref.finalize(self, os.close, self._file)
        self._changed = threading.Condition()
        self._queued = self._wanted = False

    def acquire(self, seconds: float) -> bool:
        with self._changed:
            # If an earlier call timed out, its thread is still waiting, and this call reuses it.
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
        """Wait for the lock, and release it at once if the caller has timed out."""
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX)
        finally:
            with self._changed:
                if not self._wanted:
                    self.release()
                self._queued = False
                self._changed.notify()


class PollingLock:
    """A lock for Windows, which has no `flock`. All waiters poll at the same rate."""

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
    """The fair lock of one database file. Only one thread may use an instance at a time."""

    def __init__(self, database: Path, lock: Callable[[Path, int], Lock] = _SYSTEM_LOCK) -> None:
        self._database, self._lock = database.resolve(), lock
        self._locks: list[Lock] = []
        self._has_warned = False

    @contextmanager
    def acquire(self, seconds: float) -> Iterator[None]:
        """Hold the lock during the block. Raise the pool's `TimeoutError` after `seconds`.

        If the lock files cannot be opened, warn once and run the block without them.
        """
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
        """Become next in line, then take and return the main lock."""
        if not self._locks:
            mode = self._database.stat().st_mode & 0o666
            names = (f"{self._database}-next", f"{self._database}-turn")
            self._locks = [self._lock(Path(name), mode) for name in names]
        next_in_line, turn = self._locks
        deadline = time.monotonic() + seconds
        is_next = next_in_line.acquire(seconds)
        try:
            # Try even if we are not next. Otherwise a frozen waiter would block every writer.
            if not turn.acquire(max(deadline - time.monotonic(), 0)):
                raise exc.TimeoutError
        finally:
            if is_next:
                next_in_line.release()
        return turn
