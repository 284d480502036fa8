"""The outbox as a sender sees it: take a lane, report each attempt, hand the lane back.

Each method is one short transaction, and none is open while a receiver is awaited.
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

_LANES_A_WEBHOOK = 8
# Past this many, a webhook gets one lane. It always gets that one, however many others hang.
_LANES_IN_ALL = 256
# Time to record an attempt that ran to its deadline. With the longest deadline a lease is 25 s.
_MARGIN_SECONDS = 5


@dataclass(frozen=True, slots=True)
class Lease:
    token: str
    webhook: Webhook
    delivery: Delivery


class Leases:
    def __init__(self, database: Database, attempt_seconds: float) -> None:
        self._database = database
        self._term = round((attempt_seconds + _MARGIN_SECONDS) * SECOND)

    def take(self, busy: Collection[DeliveryQueue]) -> list[Lease]:
        """Lease the due lanes for which there is room beside those this process is sending."""
        with self._database.read() as tx:
            due = delivery_queues.webhooks_due(tx, wall_clock())
        if not (rooms := _rooms(due, busy)):
            return []
        with self._database.write() as tx:
            taken = [
                self._lease(tx, lane)
                for webhook_id, room in rooms.items()
                for lane in delivery_queues.lock_due(tx, webhook_id, wall_clock(), room)
                if lane not in busy
            ]
        return [lease for lease in taken if lease]

    def settle(self, lease: Lease, outcome: AttemptResult, *, go_on: bool) -> Lease | None:
        """Record an attempt. After a success, and if asked to, lease the lane's next delivery."""
        lane = lease.delivery.lane
        with self._database.write() as tx:
            now = wall_clock()
            _obey(tx, lease.webhook, outcome, now)
            if not delivery_queues.lock_leased(tx, lane, lease.token):
                return None
            wait = _record(tx, lease.delivery, outcome, now)
            if go_on and not outcome.error:
                return self._lease(tx, lane)
            _release(tx, lane, now + round(wait * SECOND))
        return None

    def hand_back(self, held: Collection[Lease]) -> None:
        """Free lanes whose attempts were cut short, so that the next sender need not wait."""
        for lease in held:
            with self._database.write() as tx:
                if delivery_queues.lock_leased(tx, lease.delivery.lane, lease.token):
                    _release(tx, lease.delivery.lane, 0)

    def _lease(self, tx: Transaction, lane: DeliveryQueue) -> Lease | None:
        now = wall_clock()
        delivery = deliveries.oldest_pending(tx, lane)
        webhook = delivery and webhooks.find(tx, lane.webhook)
        if not delivery or not webhook or webhook.disabled_at or webhook.resting_until > now:
            _release(tx, lane, now)
            return None
        token = secrets.token_hex(8)
        delivery_queues.schedule(tx, lane, now + self._term, token)
        return Lease(token, webhook, delivery)


def _rooms(due: list[str], busy: Collection[DeliveryQueue]) -> dict[str, int]:
    spare = _LANES_IN_ALL - len(busy)
    in_use = Counter(lane.webhook for lane in busy)
    rooms = {}
    for webhook_id in due:
        room = max(min(_LANES_A_WEBHOOK - in_use[webhook_id], spare), 1 - in_use[webhook_id])
        if room > 0:
            rooms[webhook_id] = room
            spare -= room
    return rooms


def _obey(tx: Transaction, webhook: Webhook, outcome: AttemptResult, now: int) -> None:
    """Some replies speak for the whole endpoint, not for one alert."""
    if reason := _why_gone(webhook, outcome):
        log.warning("Webhook %s is disabled. %s", webhook.id, reason)
        webhooks.disable(tx, webhook.id, now, reason)
    elif outcome.retry_after:
        webhooks.pause_until(tx, webhook.id, now + round(outcome.retry_after * SECOND))


def _why_gone(webhook: Webhook, outcome: AttemptResult) -> str | None:
    if outcome.status == HTTPStatus.GONE:
        return "The receiver answered 410 Gone."
    # Elsewhere a 404 may pass, as during a deployment. Discord restricts senders that repeat one.
    if outcome.status == HTTPStatus.NOT_FOUND and webhook.format != "standard":
        return "The chat service answered 404 Not Found: the hook is deleted, or its URL is wrong."
    return None


def _record(tx: Transaction, delivery: Delivery, outcome: AttemptResult, now: int) -> float:
    """Write down the attempt, and give the seconds that its lane must wait."""
    fault = outcome.error or outcome.remark
    deliveries.record_attempt(tx, delivery.key, now, outcome.status, fault)
    if fault:
        log.warning("Delivery %s to webhook %s: %s", delivery.id, delivery.webhook, fault)
    if not outcome.error:
        deliveries.set_state(tx, delivery.key, "delivered")
        return 0
    setbacks = delivery.setbacks + 1
    if delivery.type == TEST_TYPE or setbacks >= retries.MAX_ATTEMPTS:
        log.warning("Delivery %s is given up. It can be resent.", delivery.id)
        deliveries.set_state(tx, delivery.key, "failed")
        return 0
    return retries.delay_after(setbacks)


def _release(tx: Transaction, lane: DeliveryQueue, due_at: int) -> None:
    if deliveries.oldest_pending(tx, lane):
        delivery_queues.schedule(tx, lane, due_at)
    else:
        delivery_queues.close(tx, lane)
