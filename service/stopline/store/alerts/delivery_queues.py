"""Queries for delivery queues: one for each webhook and campaign with pending deliveries.

A sender leases a whole queue, never one delivery. That keeps the alerts in order, and makes the
search for work independent of the backlog. A leased queue is due again when its lease expires. The
queues' table is called `lanes`.
"""

from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import and_, bindparam, delete, exists, select, update

from stopline.store.lookups import Lookup
from stopline.store.statements import Statement
from stopline.store.tables.alert_tables import lanes, webhooks
from stopline.store.transaction import Transaction


class DeliveryQueue(NamedTuple):
    """Identifies a queue by its webhook's id and its campaign's id."""

    webhook: str
    campaign: str


_of_webhook = lanes.c.webhook == bindparam("webhook_id")
_this_queue = and_(_of_webhook, lanes.c.campaign == bindparam("campaign_id"))
_due = lanes.c.due_at <= bindparam("now")

_WEBHOOKS_DUE = Statement(
    select(webhooks.c.id).where(
        webhooks.c.disabled_at.is_(None),
        webhooks.c.resting_until <= bindparam("now"),
        exists().where(lanes.c.webhook == webhooks.c.id, _due),
    )
)
_LOCK_DUE = Statement(
    select(lanes.c.campaign)
    .where(_of_webhook, _due)
    .order_by(lanes.c.due_at)
    .limit(bindparam("limit"))
    .with_for_update(skip_locked=True)
)
_LOCK_LEASED = Statement(
    select(lanes.c.campaign)
    .where(_this_queue, lanes.c.lease == bindparam("token"))
    .with_for_update()
)
_WAITING = Lookup(
    select(lanes.c.campaign, lanes.c.due_at).where(_of_webhook, lanes.c.lease.is_(None)),
    lanes.c.campaign,
)
_SCHEDULE = Statement(
    update(lanes).where(_this_queue).values(due_at=bindparam("due"), lease=bindparam("token"))
)
_RETRY_NOW = Statement(update(lanes).where(_this_queue, lanes.c.lease.is_(None)).values(due_at=0))
_RETRY_ALL_NOW = Statement(
    update(lanes).where(_of_webhook, lanes.c.lease.is_(None)).values(due_at=0)
)
_CLOSE = Statement(delete(lanes).where(_this_queue))


def open_or_lock(tx: Transaction, queues: Iterable[DeliveryQueue], now: int) -> None:
    """Create the queues, or lock those that exist, so that no sender closes one as empty."""
    tx.upsert(lanes, [(*queue, now) for queue in sorted(queues)])


def webhooks_due(tx: Transaction, now: int) -> list[str]:
    """Return the ids of the enabled, unpaused webhooks that have a queue due."""
    return [webhook_id for (webhook_id,) in tx.rows(_WEBHOOKS_DUE, now=now)]


def due_times(tx: Transaction, webhook_id: str, campaigns: Iterable[str]) -> dict[str, int]:
    """Return when each campaign's queue is next tried. Leased queues are left out."""
    return dict(tx.look_up(_WAITING, set(campaigns), webhook_id=webhook_id))


def lock_due(tx: Transaction, webhook_id: str, now: int, limit: int) -> list[DeliveryQueue]:
    """Lock and return the queues that have been due longest, skipping any that are locked."""
    rows = tx.rows(_LOCK_DUE, webhook_id=webhook_id, now=now, limit=limit)
    return [DeliveryQueue(webhook_id, campaign) for (campaign,) in rows]


def lock_leased(tx: Transaction, queue: DeliveryQueue, lease: str) -> bool:
    """Lock a queue. Return False if `lease` is no longer its lease, or the queue is gone."""
    return tx.first(_LOCK_LEASED, **_key(queue), token=lease) is not None


def schedule(tx: Transaction, queue: DeliveryQueue, due_at: int, lease: str | None = None) -> None:
    """Set when the queue is next due, and set or clear its lease."""
    tx.run(_SCHEDULE, **_key(queue), due=due_at, token=lease)


def retry_now(tx: Transaction, queue: DeliveryQueue) -> None:
    """Make the queue due at once, unless it is leased."""
    tx.run(_RETRY_NOW, **_key(queue))


def retry_all_now(tx: Transaction, webhook_id: str) -> None:
    """Make all of a webhook's queues due at once, except those that are leased."""
    tx.run(_RETRY_ALL_NOW, webhook_id=webhook_id)


def close(tx: Transaction, queue: DeliveryQueue) -> None:
    """Delete a queue that has no pending deliveries."""
    tx.run(_CLOSE, **_key(queue))


def _key(queue: DeliveryQueue) -> dict[str, str]:
    return {"webhook_id": queue.webhook, "campaign_id": queue.campaign}
