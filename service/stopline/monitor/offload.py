"""Runs long computations in worker processes, so that they do not delay ingest."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from stopline.errors import Unavailable

Result = TypeVar("Result")

# Two, so that one long computation does not block all the others.
_WORKERS = 2
# Gives a worker half the processor share of the service. With much less, a plan may never finish
# on a busy machine.
_NICENESS = 3
# Each waiting caller holds one of the server's threads, which ingest needs too.
_MAX_CALLERS = 16
_caller_slots = threading.BoundedSemaphore(_MAX_CALLERS)
_lock = threading.Lock()
_pool: ProcessPoolExecutor | None = None


def offload(function: Callable[..., Result], *arguments: object) -> Result:
    """Call a picklable function in a worker process and wait for its result or its error."""
    global _pool
    if not _caller_slots.acquire(blocking=False):
        raise Unavailable(
            "Too many plans and estimates are being computed. Try again shortly.",
            code="too_many_computations",
        )
    try:
        with _lock:
            if _pool is None:
                spawn = multiprocessing.get_context("spawn")
                _pool = ProcessPoolExecutor(_WORKERS, spawn, initializer=_prepare_worker)
            future = _pool.submit(function, *arguments)
        return future.result()
    except BrokenProcessPool:
        stop_workers()
        raise Unavailable(
            "The worker process stopped during the computation. Try again shortly.",
            code="worker_stopped",
        ) from None
    finally:
        _caller_slots.release()


def stop_workers() -> None:
    """Shut down the worker processes. The next `offload` starts new ones."""
    global _pool
    with _lock:
        pool, _pool = _pool, None
    if pool is not None:
        pool.shutdown(cancel_futures=True)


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
