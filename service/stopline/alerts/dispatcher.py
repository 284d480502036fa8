"""Sends pending deliveries. It runs an event loop in its own thread, with a task per queue."""

import asyncio
import logging
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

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

# After this many deliveries a queue is released, so that one campaign's backlog delays no other.
_MAX_DELIVERIES_PER_TURN = 50
# Limits how often a dead receiver or a database outage makes us write.
_PAUSE_AFTER_ERROR_SECONDS = 1.0
# Enough for a healthy receiver to reply, and short enough not to delay a restart.
_SHUTDOWN_GRACE_SECONDS = 2.0
# Well within the shortest lease, which lasts just over 5 s.
_RENEW_LEASE_SECONDS = 3.0
# Few, so that ingest never finds a long queue for SQLite's one writing connection.
_DATABASE_THREADS = 3


class Dispatcher:
    """Sends what is due each time it is woken. Any number of them may share a database."""

    def __init__(
        self, database: Database, settings: Settings, is_local: Callable[[], bool]
    ) -> None:
        self._is_local = is_local
        self._cipher = WebhookCipher(settings.secret_key)
        self._web, self._mail = WebChannel(settings), MailChannel(settings)
        # In the loop's default executor, a dead name server could block every thread.
        self._database_threads = ThreadPoolExecutor(_DATABASE_THREADS, "stopline-outbox")
        self._leases = Leases(database, settings.webhook_timeout)
        self._thread = threading.Thread(target=self._run, name="stopline-alerts", daemon=True)
        self._loop: asyncio.AbstractEventLoop | None = None
        self._woken = asyncio.Event()
        self._stopping = False
        self._tasks: dict[DeliveryQueue, asyncio.Task[None]] = {}
        self._active_leases: dict[DeliveryQueue, Lease] = {}

    def start(self) -> None:
        """Start the dispatcher's thread."""
        self._thread.start()

    def wake(self) -> None:
        """Ask the dispatcher to look for due deliveries. Any thread may call this at any time."""
        if self._loop:
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self._woken.set)

    def stop(self) -> None:
        """Wait briefly for the attempts in progress, then cancel the rest and release them."""
        self._stopping = True
        self.wake()
        if self._thread.is_alive():
            self._thread.join(2 * _SHUTDOWN_GRACE_SECONDS)

    def _run(self) -> None:
        asyncio.run(self._serve())

    async def _in_thread(self, call: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._database_threads, call)

    async def _serve(self) -> None:
        """Start the due queues at each wake-up, until `stop` is called."""
        self._loop = asyncio.get_running_loop()
        outage_is_logged = False
        while not self._stopping:
            try:
                await self._start_due_queues()
                outage_is_logged = False
            except Unavailable as error:
                if not outage_is_logged:
                    log.warning("Alerts are waiting. %s", error.message)
                outage_is_logged = True
            except Exception:
                log.exception("The outbox could not be read.")
            await self._woken.wait()
            self._woken.clear()
        await self._shut_down()

    async def _start_due_queues(self) -> None:
        for lease in await self._in_thread(partial(self._leases.take, set(self._tasks))):
            self._active_leases[lease.delivery.queue] = lease
            self._tasks[lease.delivery.queue] = asyncio.create_task(self._send_queue(lease))

    async def _shut_down(self) -> None:
        if sending := [self._tasks[queue] for queue in self._active_leases]:
            await asyncio.wait(sending, timeout=_SHUTDOWN_GRACE_SECONDS)
        for task in self._tasks.values():
            task.cancel()
        await asyncio.gather(*self._tasks.values(), return_exceptions=True)
        await self._web.close()
        self._database_threads.shutdown()
        with suppress(Unavailable):  # then the leases expire by themselves
            self._leases.release(self._active_leases.values())

    async def _send_queue(self, lease: Lease) -> None:
        """Send one queue's deliveries in order, until one fails, none is left or its turn ends."""
        queue = lease.delivery.queue
        try:
            for sent in range(1, _MAX_DELIVERIES_PER_TURN + 1):
                result = await self._attempt(lease)
                next_lease = await self._record_attempt(
                    lease, result, lease_next=sent < _MAX_DELIVERIES_PER_TURN
                )
                if not next_lease:
                    break
                lease = self._active_leases[queue] = next_lease
            del self._active_leases[queue]
            if result.error and not self._stopping:
                # The queue stays busy meanwhile, which limits the writes for a dead receiver.
                await asyncio.sleep(_PAUSE_AFTER_ERROR_SECONDS)
        except Exception:
            self._active_leases.pop(queue, None)
            log.exception("Delivery %s was not recorded and will be repeated.", lease.delivery.id)
        finally:
            del self._tasks[queue]
            self._woken.set()

    async def _attempt(self, lease: Lease) -> AttemptResult:
        """Send one delivery by email or HTTP. Any error is returned in the result."""
        try:
            webhook = self._cipher.decrypt(lease.webhook)
            if is_mailto(webhook.url):
                return await self._renewing(lease, self._mail.deliver(webhook, lease.delivery))
            local = await self._in_thread(self._is_local)
            return await self._web.deliver(webhook, lease.delivery, local=local)
        except Refusal as error:
            return AttemptResult(error=error.message)
        except Exception as error:
            # Report only the type, because the message may quote the secret URL.
            return AttemptResult(error=f"The alert could not be sent ({type(error).__name__}).")

    async def _renewing(
        self, lease: Lease, attempt: Coroutine[Any, Any, AttemptResult]
    ) -> AttemptResult:
        """Run an attempt that may outlast its lease, and renew the lease meanwhile."""
        task = asyncio.create_task(attempt)
        try:
            while True:
                await asyncio.wait([task], timeout=_RENEW_LEASE_SECONDS)
                if task.done():
                    return task.result()
                with suppress(Unavailable):
                    if not await self._in_thread(partial(self._leases.renew, lease)):
                        return AttemptResult(error="Another process has taken over the delivery.")
        finally:
            task.cancel()

    async def _record_attempt(
        self, lease: Lease, result: AttemptResult, *, lease_next: bool
    ) -> Lease | None:
        """Record an attempt, retrying through a database outage.

        If a success were not recorded, the alert would be sent twice.
        """
        while True:
            try:
                return await self._in_thread(
                    partial(
                        self._leases.record_attempt,
                        lease,
                        result,
                        lease_next=lease_next and not self._stopping,
                    )
                )
            except Unavailable:
                await asyncio.sleep(_PAUSE_AFTER_ERROR_SECONDS)
