"""Drains the outbox: an event loop in a thread of its own, with one task for each leased lane."""

import asyncio
import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import TypeVar

from stopline.alerts.attempt import AttemptResult
from stopline.alerts.channels.mail import MailChannel
from stopline.alerts.channels.web import WebChannel
from stopline.alerts.encryption import WebhookCipher
from stopline.alerts.endpoints import is_mailto
from stopline.alerts.leases import Lease, Leases
from stopline.errors import Refusal, Unavailable
from stopline.settings import Settings
from stopline.store.alerts.delivery_queues import DeliveryQueue
from stopline.store.database import Database

log = logging.getLogger(__name__)

Result = TypeVar("Result")

# After this many deliveries a lane queues again, so that one campaign's backlog delays no other.
_TURN = 50
_PAUSE_SECONDS = 1.0
_GRACE_SECONDS = 2.0
# Few, so that ingest never finds a long queue for SQLite's one writing connection.
_DATABASE_THREADS = 3


class Dispatcher:
    """Sends what is due each time it is woken. Any number of them may share a database."""

    def __init__(
        self, database: Database, settings: Settings, is_local: Callable[[], bool]
    ) -> None:
        self._is_local = is_local
        self._seal = WebhookCipher(settings.secret_key)
        self._web, self._mail = WebChannel(settings), MailChannel(settings)
        # Not the loop's own executor, in which a dead name server can hold every thread.
        self._database_threads = ThreadPoolExecutor(_DATABASE_THREADS, "stopline-outbox")
        self._leases = Leases(database, settings.webhook_timeout)
        self._thread = threading.Thread(target=self._run, name="stopline-alerts", daemon=True)
        self._loop: asyncio.AbstractEventLoop | None = None
        self._woken = asyncio.Event()
        self._stopping = False
        self._tasks: dict[DeliveryQueue, asyncio.Task[None]] = {}
        self._held: dict[DeliveryQueue, Lease] = {}

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        """Look for due work soon. Safe from any thread, at any time."""
        if self._loop:
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self._woken.set)

    def stop(self) -> None:
        """Give attempts under way a moment to end, and hand the rest back to the outbox."""
        self._stopping = True
        self.wake()
        if self._thread.is_alive():
            self._thread.join(2 * _GRACE_SECONDS)

    def _run(self) -> None:
        asyncio.run(self._serve())

    async def _in_thread(self, call: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._database_threads, call)

    async def _serve(self) -> None:
        self._loop = asyncio.get_running_loop()
        database_is_away = False
        while not self._stopping:
            try:
                await self._start_due_lanes()
                database_is_away = False
            except Unavailable as error:
                if not database_is_away:
                    log.warning("Alerts are waiting. %s", error.message)
                database_is_away = True
            except Exception:
                log.exception("The outbox could not be read.")
            await self._woken.wait()
            self._woken.clear()
        await self._wind_down()

    async def _start_due_lanes(self) -> None:
        for lease in await self._in_thread(partial(self._leases.take, set(self._tasks))):
            self._held[lease.delivery.lane] = lease
            self._tasks[lease.delivery.lane] = asyncio.create_task(self._work(lease))

    async def _wind_down(self) -> None:
        if sending := [self._tasks[lane] for lane in self._held]:
            await asyncio.wait(sending, timeout=_GRACE_SECONDS)
        for task in self._tasks.values():
            task.cancel()
        await asyncio.gather(*self._tasks.values(), return_exceptions=True)
        await self._web.close()
        self._database_threads.shutdown()
        with suppress(Unavailable):  # then the leases lapse by themselves
            self._leases.hand_back(self._held.values())

    async def _work(self, lease: Lease) -> None:
        lane = lease.delivery.lane
        try:
            for sent in range(1, _TURN + 1):
                outcome = await self._attempt(lease)
                following = await self._settle(lease, outcome, go_on=sent < _TURN)
                if not following:
                    break
                lease = self._held[lane] = following
            del self._held[lane]
            if outcome.error and not self._stopping:
                # Keeping its place for a moment limits the writes that a dead receiver can cause.
                await asyncio.sleep(_PAUSE_SECONDS)
        except Exception:
            self._held.pop(lane, None)
            log.exception("Delivery %s was not recorded and will be repeated.", lease.delivery.id)
        finally:
            del self._tasks[lane]
            self._woken.set()

    async def _attempt(self, lease: Lease) -> AttemptResult:
        try:
            webhook = self._seal.decrypt(lease.webhook)
            if is_mailto(webhook.url):
                return await self._mail.deliver(webhook, lease.delivery)
            local = await self._in_thread(self._is_local)
            return await self._web.deliver(webhook, lease.delivery, local=local)
        except Refusal as error:
            return AttemptResult(error=error.message)
        except Exception as error:
            # Only the kind is told: the message may quote the URL.
            return AttemptResult(error=f"The alert could not be sent ({type(error).__name__}).")

    async def _settle(self, lease: Lease, outcome: AttemptResult, *, go_on: bool) -> Lease | None:
        """Outlast an outage of the database: to forget a success is to send the alert twice."""
        while True:
            try:
                return await self._in_thread(
                    partial(self._leases.settle, lease, outcome, go_on=go_on and not self._stopping)
                )
            except Unavailable:
                await asyncio.sleep(_PAUSE_SECONDS)
