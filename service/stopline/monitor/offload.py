"""Runs long computations in worker processes, so that they do not delay ingest.

Plans and estimates have separate workers. A plan can take a minute, and a report must not wait
behind it.
"""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from queue import Empty, LifoQueue
from typing import TypeVar

from stopline.errors import Unavailable

Result = TypeVar("Result")

# For each pool. Two, so that one long computation does not block all the others.
_WORKERS = 2
# Gives a worker half the processor share of the service. With much less, a plan may never finish
# on a busy machine.
_NICENESS = 3
# How often a waiting thread checks whether its result is still wanted.
_POLL_SECONDS = 0.1
# Starting a new worker takes about this long, so a shorter computation is left to finish.
_SECONDS_BEFORE_KILL = 2


class _Worker:
    """One worker process, which starts on first use and again after it was stopped."""

    def __init__(self) -> None:
        self._executor: ProcessPoolExecutor | None = None
        self._pid = 0

    def call(self, work: Callable[[], Result], cancelled: threading.Event) -> Result:
        """Run `work` in the process. End the process if the work is cancelled and takes long."""
        try:
            future = self._started().submit(work)
            kill_from = time.monotonic() + _SECONDS_BEFORE_KILL
            while not wait([future], _POLL_SECONDS).done:
                if cancelled.is_set() and time.monotonic() > kill_from:
                    with suppress(OSError):  # it has just ended by itself
                        os.kill(self._pid, signal.SIGTERM)
                    self.stop()
                    raise _cancellation()
            return future.result()
        except BrokenProcessPool:
            self.stop()
            raise Unavailable(
                "The worker process stopped during the computation. Try again shortly.",
                code="worker_stopped",
            ) from None

    def stop(self) -> None:
        executor, self._executor = self._executor, None
        if executor:
            executor.shutdown(cancel_futures=True)

    def _started(self) -> ProcessPoolExecutor:
        if self._executor is None:
            # An executor for each process, because it fails all its work when one process ends.
            spawn = multiprocessing.get_context("spawn")
            self._executor = ProcessPoolExecutor(1, spawn, initializer=_prepare_worker)
            self._pid = self._executor.submit(os.getpid).result()
        return self._executor


class _Pool:
    """Workers for one kind of computation, and a limit on the callers that may wait for them."""

    def __init__(self, max_callers: int) -> None:
        self.workers = [_Worker() for _ in range(_WORKERS)]
        self._caller_slots = threading.BoundedSemaphore(max_callers)
        # Last in, first out, so that a second process starts only if the first is busy.
        self._idle: LifoQueue[_Worker] = LifoQueue()
        for worker in self.workers:
            self._idle.put(worker)

    def call(self, work: Callable[[], Result], cancelled: threading.Event) -> Result:
        """Run `work` on the next idle worker."""
        if not self._caller_slots.acquire(blocking=False):
            raise Unavailable(
                "Too many plans and estimates are being computed. Try again shortly.",
                code="too_many_computations",
            )
        try:
            worker = self._take_worker(cancelled)
            try:
                return worker.call(work, cancelled)
            finally:
                self._idle.put(worker)
        finally:
            self._caller_slots.release()

    def _take_worker(self, cancelled: threading.Event) -> _Worker:
        while not cancelled.is_set():
            with suppress(Empty):
                return self._idle.get(timeout=_POLL_SECONDS)
        raise _cancellation()


# Each waiting caller holds one of the server's 40 threads, which other requests need too.
_ESTIMATES, _PLANS = _Pool(max_callers=16), _Pool(max_callers=8)


def offload(function: Callable[..., Result], *arguments: object) -> Result:
    """Call a picklable function in a worker process and wait for its result or its error."""
    return _ESTIMATES.call(partial(function, *arguments), threading.Event())


def offload_plan(
    function: Callable[..., Result], *arguments: object, cancelled: threading.Event | None = None
) -> Result:
    """Do what `offload` does, on the workers for plans. Setting `cancelled` stops the work."""
    return _PLANS.call(partial(function, *arguments), cancelled or threading.Event())


def stop_workers() -> None:
    """Shut down the worker processes. The next computation starts a new one."""
    for worker in (*_ESTIMATES.workers, *_PLANS.workers):
        worker.stop()


def _cancellation() -> Unavailable:
    return Unavailable("The computation was cancelled. Send it again.", code="worker_stopped")


def _prepare_worker() -> None:
    """Lower a new worker's priority, and leave Ctrl-C to the parent process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """End this worker when its parent ends, even if the parent was killed."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(0)
