"""Hands small requests to the database. Those that queue up share one commit.

All start in one common queue. A campaign that somebody else holds gets a queue of its own, which
waits for the lock on one connection while the common queue goes on.
"""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from stopline.monitor.group_commit import IngestRequest, IngestResult, ingest_group
from stopline.monitor.ingest import Receipt
from stopline.monitor.monitor import Monitor

_LARGEST_GROUP = 64
_THREADS = 12
# A group that takes longer holds a heavy ingest, and the common queue does not wait for it.
_PATIENCE_SECONDS = 0.1

_Request = tuple[IngestRequest, "asyncio.Future[Receipt]"]


@dataclass(slots=True)
class _Queue:
    campaign_id: str | None
    """None for the common one."""
    waiting: list[_Request] = field(default_factory=list)
    at_work: list[_Request] | None = None
    impatience: asyncio.TimerHandle | None = None


class Intake:
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._threads = ThreadPoolExecutor(_THREADS, "intake")
        self._common = _Queue(None)
        self._of_held: dict[str, _Queue] = {}

    def take(self, posting: IngestRequest) -> "asyncio.Future[Receipt]":
        receipt: asyncio.Future[Receipt] = asyncio.get_running_loop().create_future()
        queue = self._of_held.get(posting.campaign_id, self._common)
        queue.waiting.append((posting, receipt))
        self._move(queue)
        return receipt

    def _move(self, queue: _Queue) -> None:
        if not queue.waiting:
            return
        if queue.at_work is None:
            self._start(queue)
        elif queue is self._common and not (
            queue.impatience or self._monitor.database.has_one_writer
        ):
            loop = asyncio.get_running_loop()
            queue.impatience = loop.call_later(_PATIENCE_SECONDS, self._start, queue)

    def _start(self, queue: _Queue) -> None:
        if queue.impatience:
            queue.impatience.cancel()
        group, queue.waiting = queue.waiting[:_LARGEST_GROUP], queue.waiting[_LARGEST_GROUP:]
        queue.at_work, queue.impatience = group, None
        self._threads.submit(self._work, asyncio.get_running_loop(), queue, group)
        self._move(queue)

    def _work(self, loop: asyncio.AbstractEventLoop, queue: _Queue, group: list[_Request]) -> None:
        postings = [posting for posting, _ in group]
        outcomes = ingest_group(self._monitor, postings, wait=queue is not self._common)
        loop.call_soon_threadsafe(self._finish, queue, group, outcomes)

    def _finish(self, queue: _Queue, group: list[_Request], outcomes: list[IngestResult]) -> None:
        for (posting, receipt), outcome in zip(group, outcomes, strict=True):
            if outcome is None:
                own = self._of_held.setdefault(posting.campaign_id, _Queue(posting.campaign_id))
                own.waiting.append((posting, receipt))
                self._move(own)
            elif receipt.cancelled():
                continue
            elif isinstance(outcome, Exception):
                receipt.set_exception(outcome)
            else:
                receipt.set_result(outcome)
        if queue.at_work is group:
            queue.at_work = None
            if queue.campaign_id is not None and not queue.waiting:
                del self._of_held[queue.campaign_id]
            self._move(queue)
