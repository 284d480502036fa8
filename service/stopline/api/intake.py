"""Queues small event requests, and stores those that are waiting together under one commit.

Every request starts in the common queue. If its campaign is locked by another transaction, it moves
to a queue for that campaign. That queue waits for the lock on one connection, while the common
queue continues.

A request that needs a transaction of its own takes turns with the others for its campaign. A locked
campaign therefore takes at most two threads and two connections, however many rigs post to it.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakValueDictionary

from fastapi.concurrency import run_in_threadpool

from stopline.errors import Unavailable
from stopline.monitor.group_commit import IngestRequest, IngestResult, ingest_group
from stopline.monitor.ingest import Receipt
from stopline.monitor.monitor import Monitor

# Limits how long the first request of a group waits for the commit.
_MAX_GROUP_SIZE = 64
# Fewer than the 16 connections of the pool, so that some are left for reads.
_THREADS = 12
# A group that runs longer than this has a slow ingest in it. On PostgreSQL, the common queue then
# starts its next group without waiting.
_SLOW_GROUP_SECONDS = 0.1
# As long as a request may wait for a connection. It then gets 503, and can be sent again.
_MAX_TURN_SECONDS = 10


class _Pending(NamedTuple):
    request: IngestRequest
    receipt: "asyncio.Future[Receipt]"


@dataclass(slots=True)
class _Queue:
    """Requests that wait, and the group that is being stored."""

    campaign_id: str | None
    """None for the common queue."""
    waiting: list[_Pending] = field(default_factory=list)
    running: list[_Pending] | None = None
    slow_group_timer: asyncio.TimerHandle | None = None


class Intake:
    """The queues of one process. Only `_run_group` runs outside the event loop's thread."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._threads = ThreadPoolExecutor(_THREADS, "intake")
        self._common = _Queue(None)
        self._campaign_queues: dict[str, _Queue] = {}
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    def submit(self, request: IngestRequest) -> "asyncio.Future[Receipt]":
        """Queue a request. The future gets its receipt after the commit, or its error."""
        receipt: asyncio.Future[Receipt] = asyncio.get_running_loop().create_future()
        queue = self._campaign_queues.get(request.campaign_id, self._common)
        queue.waiting.append(_Pending(request, receipt))
        self._advance(queue)
        return receipt

    async def run_alone(self, campaign_id: str, ingest: Callable[[], Receipt]) -> Receipt:
        """Call `ingest` in a thread, once the earlier calls for this campaign have ended."""
        turn = self._turns.setdefault(campaign_id, asyncio.Lock())
        try:
            async with asyncio.timeout(_MAX_TURN_SECONDS):
                await turn.acquire()
        except TimeoutError:
            raise Unavailable(
                "The database is not available (it is busy). Try again shortly.",
                code="database_unavailable",
                params={"cause": "it is busy"},
            ) from None
        try:
            return await run_in_threadpool(ingest)
        finally:
            turn.release()

    def _advance(self, queue: _Queue) -> None:
        """Start the next group if the queue is idle, or else set the timer for a slow group."""
        if not queue.waiting:
            return
        if queue.running is None:
            self._start_group(queue)
        elif queue is self._common and not (
            queue.slow_group_timer or self._monitor.database.has_one_writer
        ):
            loop = asyncio.get_running_loop()
            queue.slow_group_timer = loop.call_later(_SLOW_GROUP_SECONDS, self._start_group, queue)

    def _start_group(self, queue: _Queue) -> None:
        if queue.slow_group_timer:
            queue.slow_group_timer.cancel()
        group, queue.waiting = queue.waiting[:_MAX_GROUP_SIZE], queue.waiting[_MAX_GROUP_SIZE:]
        queue.running, queue.slow_group_timer = group, None
        self._threads.submit(self._run_group, asyncio.get_running_loop(), queue, group)
        self._advance(queue)

    def _run_group(
        self, loop: asyncio.AbstractEventLoop, queue: _Queue, group: list[_Pending]
    ) -> None:
        """Store a group in a worker thread, and pass the results back to the event loop."""
        requests = [pending.request for pending in group]
        results = ingest_group(self._monitor, requests, wait=queue is not self._common)
        loop.call_soon_threadsafe(self._finish_group, queue, group, results)

    def _finish_group(
        self, queue: _Queue, group: list[_Pending], results: list[IngestResult]
    ) -> None:
        """Answer the group's requests, and move those for locked campaigns to their own queues."""
        for (request, receipt), result in zip(group, results, strict=True):
            if result is None:
                own = self._campaign_queues.setdefault(
                    request.campaign_id, _Queue(request.campaign_id)
                )
                own.waiting.append(_Pending(request, receipt))
                self._advance(own)
            elif receipt.cancelled():
                continue
            elif isinstance(result, Exception):
                receipt.set_exception(result)
            else:
                receipt.set_result(result)
        if queue.running is group:
            queue.running = None
            if queue.campaign_id is not None and not queue.waiting:
                del self._campaign_queues[queue.campaign_id]
            self._advance(queue)
