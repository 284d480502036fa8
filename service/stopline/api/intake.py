"""Hands small requests to the database. On SQLite, those that queue up share one commit."""

import asyncio
from collections.abc import Callable

from fastapi.concurrency import run_in_threadpool

from stopline.monitor.ingest import Receipt, under_one_commit
from stopline.monitor.monitor import Monitor

_LARGEST_GROUP = 64


class Intake:
    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._waiting: list[tuple[Callable[[], Receipt], asyncio.Future[Receipt]]] = []
        self._draining: asyncio.Task[None] | None = None

    async def take(self, ingest: Callable[[], Receipt]) -> Receipt:
        if not self._monitor.database.has_one_writer:
            return await run_in_threadpool(ingest)
        receipt: asyncio.Future[Receipt] = asyncio.get_running_loop().create_future()
        self._waiting.append((ingest, receipt))
        if self._draining is None or self._draining.done():
            self._draining = asyncio.create_task(self._drain())
        return await receipt

    async def _drain(self) -> None:
        while self._waiting:
            group, self._waiting = self._waiting[:_LARGEST_GROUP], self._waiting[_LARGEST_GROUP:]
            ingests = [ingest for ingest, _ in group]
            outcomes = await run_in_threadpool(under_one_commit, self._monitor, ingests)
            for (_, receipt), outcome in zip(group, outcomes, strict=True):
                if receipt.cancelled():
                    continue
                if isinstance(outcome, Exception):
                    receipt.set_exception(outcome)
                else:
                    receipt.set_result(outcome)
