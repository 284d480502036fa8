"""Leases delivery queues to a dispatcher, and records the result of each attempt.

There is one queue for each pair of webhook and campaign. A lease gives one process the right to
send that queue's oldest pending delivery, which keeps a campaign's alerts in order. If the process
dies, the lease expires and another process takes over.

Each method uses short transactions. None is open while we wait for a receiver.
"""

import logging
import secrets
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from http import HTTPStatus

from stopline.alerts import retries
from stopline.alerts.attempt import AttemptResult
from stopline.alerts.outbox import TEST_TYPE
from stopline.campaign.record.instants import SECOND
from stopline.clock import wall_clock
from stopline.store.alerts import deliveries, delivery_queues, webhooks
from stopline.store.alerts.deliveries import Delivery
from stopline.store.alerts.delivery_queues import DeliveryQueue
from stopline.store.alerts.webhooks import Webhook
from stopline.store.database import Database
from stopline.store.transaction import Transaction

log = logging.getLogger(__name__)

# Limits the concurrent requests from one process to one receiver.
_MAX_QUEUES_PER_WEBHOOK = 8
# Limits open connections. Above it, each webhook still gets one queue, so that receivers that hang
# cannot block the others.
_MAX_QUEUES_IN_TOTAL = 256
# Time to record an attempt that ran until its timeout. The longest lease is 20 + 5 seconds.
_LEASE_MARGIN_SECONDS = 5


@dataclass(frozen=True, slots=True)
class Lease:
    """The right to send one delivery. `token` proves that the lease is still ours."""

    token: str
    webhook: Webhook
    delivery: Delivery


class Leases:
    """Takes, renews and releases one process's leases."""

    def __init__(self, database: Database, attempt_seconds: float) -> None:
        self._database = database
        self._lease_duration = round((attempt_seconds + _LEASE_MARGIN_SECONDS) * SECOND)

    def take(self, busy: Collection[DeliveryQueue]) -> list[Lease]:
        """Lease as many due queues as the limits allow. `busy` are those that we are sending."""
        with self._database.read() as tx:
            due = delivery_queues.webhooks_due(tx, wall_clock())
        if not (slots := _free_slots(due, busy)):
            return []
        with self._database.write() as tx:
            taken = [
                self._lease_oldest(tx, queue)
                for webhook_id, count in slots.items()
                for queue in delivery_queues.lock_due(tx, webhook_id, wall_clock(), count)
                if queue not in busy
            ]
        return [lease for lease in taken if lease]

    def record_attempt(
        self, lease: Lease, result: AttemptResult, *, lease_next: bool
    ) -> Lease | None:
        """Store the result of an attempt, unless another process has taken over the queue.

        After a success with `lease_next`, return a lease on the queue's next delivery, if there is
        one. Otherwise release the queue and return None.
        """
        queue = lease.delivery.queue
        with self._database.write() as tx:
            now = wall_clock()
            _disable_or_pause_webhook(tx, lease.webhook, result, now)
            if not delivery_queues.lock_leased(tx, queue, lease.token):
                return None
            wait = _record_attempt(tx, lease.delivery, result, now)
            if lease_next and not result.error:
                return self._lease_oldest(tx, queue)
            _release(tx, queue, now + round(wait * SECOND))
        return None

    def renew(self, lease: Lease) -> bool:
        """Extend a lease by its full duration. Return False if it is no longer ours."""
        queue = lease.delivery.queue
        with self._database.write() as tx:
            if is_ours := delivery_queues.lock_leased(tx, queue, lease.token):
                until = wall_clock() + self._lease_duration
                delivery_queues.schedule(tx, queue, until, lease.token)
        return is_ours

    def release(self, leases: Collection[Lease]) -> None:
        """Release the leases of interrupted attempts, so that the next process need not wait."""
        for lease in leases:
            with self._database.write() as tx:
                if delivery_queues.lock_leased(tx, lease.delivery.queue, lease.token):
                    _release(tx, lease.delivery.queue, 0)

    def _lease_oldest(self, tx: Transaction, queue: DeliveryQueue) -> Lease | None:
        """Lease the queue's oldest pending delivery, or release the queue if none can be sent."""
        now = wall_clock()
        delivery = deliveries.oldest_pending(tx, queue)
        webhook = delivery and webhooks.find(tx, queue.webhook)
        if not delivery or not webhook or webhook.disabled_at or webhook.resting_until > now:
            _release(tx, queue, now)
            return None
        token = secrets.token_hex(8)
        delivery_queues.schedule(tx, queue, now + self._lease_duration, token)
        return Lease(token, webhook, delivery)


def _free_slots(due: list[str], busy: Collection[DeliveryQueue]) -> dict[str, int]:
    """Return how many more queues may be leased for each webhook in `due`."""
    spare = _MAX_QUEUES_IN_TOTAL - len(busy)
    in_use = Counter(queue.webhook for queue in busy)
    slots = {}
    for webhook_id in due:
        within_limits = min(_MAX_QUEUES_PER_WEBHOOK - in_use[webhook_id], spare)
        guaranteed = 0 if in_use[webhook_id] else 1
        count = max(within_limits, guaranteed)
        if count > 0:
            slots[webhook_id] = count
            spare -= count
    return slots


def _disable_or_pause_webhook(
    tx: Transaction, webhook: Webhook, result: AttemptResult, now: int
) -> None:
    """Apply a reply that concerns the whole webhook: "gone", or `Retry-After`."""
    if reason := _reason_to_disable(webhook, result):
        log.warning("Webhook %s is disabled. %s", webhook.id, reason)
        webhooks.disable(tx, webhook.id, now, reason)
    elif result.retry_after:
        webhooks.pause_until(tx, webhook.id, now + round(result.retry_after * SECOND))


def _reason_to_disable(webhook: Webhook, result: AttemptResult) -> str | None:
    if result.status == HTTPStatus.GONE:
        return "The receiver answered 410 Gone."
    # For other receivers a 404 may be temporary, as during a deployment. Discord restricts
    # senders that keep getting one.
    if result.status == HTTPStatus.NOT_FOUND and webhook.format != "standard":
        return "The chat service answered 404 Not Found: the hook is deleted, or its URL is wrong."
    return None


def _record_attempt(tx: Transaction, delivery: Delivery, result: AttemptResult, now: int) -> float:
    """Update the delivery, and return the seconds that its queue must wait."""
    problem = result.error or result.warning
    deliveries.record_attempt(tx, delivery.key, now, result.status, problem)
    if problem:
        log.warning("Delivery %s to webhook %s: %s", delivery.id, delivery.webhook, problem)
    if not result.error:
        deliveries.set_state(tx, delivery.key, "delivered")
        return 0
    failed_attempts = delivery.setbacks + 1
    if delivery.type == TEST_TYPE or failed_attempts >= retries.MAX_ATTEMPTS:
        log.warning("Delivery %s is given up. It can be resent.", delivery.id)
        deliveries.set_state(tx, delivery.key, "failed")
        return 0
    return retries.delay_after(failed_attempts)


def _release(tx: Transaction, queue: DeliveryQueue, due_at: int) -> None:
    """Make the queue due again at `due_at`, or delete it if nothing in it is pending."""
    if deliveries.oldest_pending(tx, queue):
        delivery_queues.schedule(tx, queue, due_at)
    else:
        delivery_queues.close(tx, queue)
