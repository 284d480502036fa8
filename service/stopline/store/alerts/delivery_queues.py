"""Lanes: one for each webhook and campaign with deliveries pending.

Senders lease a lane, never a delivery. That keeps its alerts in order, and makes the search for
work independent of the backlog. A leased lane is due when its lease lapses.
"""

from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import and_, bindparam, delete, exists, select, update

from stopline.store.lookups import Lookup
from stopline.store.statements import Statement
from stopline.store.tables.alert_tables import lanes, webhooks
from stopline.store.transaction import Transaction


class DeliveryQueue(NamedTuple):
    webhook: str
    campaign: str


_of_webhook = lanes.c.webhook == bindparam("webhook_id")
_this = and_(_of_webhook, lanes.c.campaign == bindparam("campaign_id"))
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
    select(lanes.c.campaign).where(_this, lanes.c.lease == bindparam("token")).with_for_update()
)
_WAITING = Lookup(
    select(lanes.c.campaign, lanes.c.due_at).where(_of_webhook, lanes.c.lease.is_(None)),
    lanes.c.campaign,
)
_SCHEDULE = Statement(
    update(lanes).where(_this).values(due_at=bindparam("due"), lease=bindparam("token"))
)
_HURRY = Statement(update(lanes).where(_this, lanes.c.lease.is_(None)).values(due_at=0))
_HURRY_ALL = Statement(update(lanes).where(_of_webhook, lanes.c.lease.is_(None)).values(due_at=0))
_CLOSE = Statement(delete(lanes).where(_this))


def open_or_lock(tx: Transaction, touched: Iterable[DeliveryQueue], now: int) -> None:
    """Open the lanes, or lock those that are open, so that no sender closes one as empty."""
    tx.upsert(lanes, [(*lane, now) for lane in sorted(touched)])


def webhooks_due(tx: Transaction, now: int) -> list[str]:
    return [webhook_id for (webhook_id,) in tx.rows(_WEBHOOKS_DUE, now=now)]


def due_times(tx: Transaction, webhook_id: str, campaigns: Iterable[str]) -> dict[str, int]:
    """When each campaign's lane is next tried. One that is being sent is left out."""
    return dict(tx.look_up(_WAITING, set(campaigns), webhook_id=webhook_id))


def lock_due(tx: Transaction, webhook_id: str, now: int, limit: int) -> list[DeliveryQueue]:
    """The lanes that have been due longest, but for those another transaction holds."""
    rows = tx.rows(_LOCK_DUE, webhook_id=webhook_id, now=now, limit=limit)
    return [DeliveryQueue(webhook_id, campaign) for (campaign,) in rows]


def lock_leased(tx: Transaction, lane: DeliveryQueue, lease: str) -> bool:
    """False if the lane has passed to another sender, or its webhook was removed."""
    return tx.first(_LOCK_LEASED, **_key(lane), token=lease) is not None


def schedule(tx: Transaction, lane: DeliveryQueue, due_at: int, lease: str | None = None) -> None:
    tx.run(_SCHEDULE, **_key(lane), due=due_at, token=lease)


def retry_now(tx: Transaction, lane: DeliveryQueue) -> None:
    """End the wait for a retry. A lane that is being sent is left alone."""
    tx.run(_HURRY, **_key(lane))


def retry_all_now(tx: Transaction, webhook_id: str) -> None:
    tx.run(_HURRY_ALL, webhook_id=webhook_id)


def close(tx: Transaction, lane: DeliveryQueue) -> None:
    tx.run(_CLOSE, **_key(lane))


def _key(lane: DeliveryQueue) -> dict[str, str]:
    return {"webhook_id": lane.webhook, "campaign_id": lane.campaign}
