"""Queries for webhooks: the endpoints that alerts are sent to."""

from dataclasses import dataclass, field
from typing import Literal

import orjson
from sqlalchemy import bindparam, delete, or_, select, update

from stopline.campaign.verdict.alert_types import AlertType
from stopline.store.statements import Statement
from stopline.store.tables.alert_tables import deliveries, lanes, webhooks
from stopline.store.transaction import SqlRow, Transaction

Format = Literal["standard", "slack", "teams", "discord"]


@dataclass(frozen=True, slots=True)
class Webhook:
    """A webhook. `campaign` and `events` are filters, and None means all."""

    id: str
    name: str | None
    url: str = field(repr=False)
    campaign: str | None
    events: list[AlertType] | None
    format: Format
    secret: str = field(repr=False)
    old_secrets: dict[str, int] = field(repr=False)
    """Each replaced secret, and the instant until which it still signs."""
    created_at: int
    disabled_at: int | None = None
    resting_until: int = 0
    """Nothing is sent before this instant, which the receiver named in `Retry-After`."""
    disabled_reason: str | None = None


_this = webhooks.c.id == bindparam("webhook")

_FIND = Statement(select(webhooks).where(_this))
_LOCK = Statement(select(webhooks).where(_this).with_for_update(key_share=True))
_ALL = Statement(select(webhooks).order_by(webhooks.c.id))
_PAGE = Statement(
    select(webhooks)
    .where(webhooks.c.id > bindparam("after"))
    .order_by(webhooks.c.id)
    .limit(bindparam("limit"))
)
_SUBSCRIBERS = Statement(
    select(webhooks.c.id, webhooks.c.events)
    .where(webhooks.c.disabled_at.is_(None))
    .where(or_(webhooks.c.campaign.is_(None), webhooks.c.campaign == bindparam("campaign")))
    .order_by(webhooks.c.id)
    .with_for_update(read=True, key_share=True)
)
_SET_SECRETS = Statement(
    update(webhooks)
    .where(_this)
    .values(url=bindparam("address"), secret=bindparam("new"), old_secrets=bindparam("old"))
)
_DISABLE = Statement(
    update(webhooks)
    .where(_this)
    .values(disabled_at=bindparam("now"), disabled_reason=bindparam("why"))
)
_ENABLE = Statement(
    update(webhooks).where(_this).values(disabled_at=None, disabled_reason=None, resting_until=0)
)
_PAUSE = Statement(
    update(webhooks)
    .where(_this, webhooks.c.resting_until < bindparam("until"))
    .values(resting_until=bindparam("until"))
)
_REMOVE = (
    Statement(delete(webhooks).where(_this)),
    Statement(delete(lanes).where(lanes.c.webhook == bindparam("webhook"))),
    Statement(delete(deliveries).where(deliveries.c.webhook == bindparam("webhook"))),
)


def add(tx: Transaction, webhook: Webhook) -> None:
    row = (
        webhook.id,
        webhook.name,
        webhook.url,
        webhook.campaign,
        webhook.events and orjson.dumps(webhook.events).decode(),
        webhook.format,
        webhook.secret,
        orjson.dumps(webhook.old_secrets).decode(),
        webhook.created_at,
        webhook.disabled_at,
        webhook.resting_until,
        webhook.disabled_reason,
    )
    tx.insert(webhooks, [row])


def find(tx: Transaction, webhook_id: str, *, lock: bool = False) -> Webhook | None:
    """Return the webhook, or None. `lock` blocks other changes to it, but does not block ingest."""
    row = tx.first(_LOCK if lock else _FIND, webhook=webhook_id)
    return _webhook(row) if row else None


def list_all(tx: Transaction) -> list[Webhook]:
    return [_webhook(row) for row in tx.rows(_ALL)]


def page(tx: Transaction, after: str, limit: int) -> list[Webhook]:
    """Return up to `limit` webhooks whose ids sort after `after`."""
    return [_webhook(row) for row in tx.rows(_PAGE, after=after, limit=limit)]


def subscribers(tx: Transaction, campaign_id: str) -> dict[str, list[AlertType] | None]:
    """Return the event filter of each enabled webhook that covers the campaign, by id.

    The webhooks cannot be removed until the transaction ends.
    """
    rows = tx.rows(_SUBSCRIBERS, campaign=campaign_id)
    return {webhook_id: events and orjson.loads(events) for webhook_id, events in rows}


def set_secrets(tx: Transaction, webhook: Webhook) -> None:
    """Store the webhook's secrets, and its URL, which is also secret."""
    old = orjson.dumps(webhook.old_secrets).decode()
    tx.run(_SET_SECRETS, webhook=webhook.id, address=webhook.url, new=webhook.secret, old=old)


def disable(tx: Transaction, webhook_id: str, now: int, reason: str) -> None:
    tx.run(_DISABLE, webhook=webhook_id, now=now, why=reason)


def enable(tx: Transaction, webhook_id: str) -> None:
    """Enable the webhook, and end any pause."""
    tx.run(_ENABLE, webhook=webhook_id)


def pause_until(tx: Transaction, webhook_id: str, until: int) -> None:
    """Send nothing to the webhook before `until`. A longer pause is kept."""
    tx.run(_PAUSE, webhook=webhook_id, until=until)


def remove(tx: Transaction, webhook_id: str) -> None:
    """Delete the webhook with its queues and deliveries."""
    for statement in _REMOVE:
        tx.run(statement, webhook=webhook_id)


def _webhook(row: SqlRow) -> Webhook:
    fields = dict(zip(webhooks.c.keys(), row, strict=True))
    fields["events"] = fields["events"] and orjson.loads(fields["events"])
    fields["old_secrets"] = orjson.loads(fields["old_secrets"])
    return Webhook(**fields)
