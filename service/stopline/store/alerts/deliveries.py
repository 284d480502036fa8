"""Queries for deliveries: one row for each alert and webhook, kept for a time after sending."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from sqlalchemy import Column, MetaData, Table, bindparam, delete, func, select, update

from stopline.store.alerts import delivery_queues
from stopline.store.alerts.delivery_queues import DeliveryQueue
from stopline.store.statements import Statement
from stopline.store.tables.alert_tables import deliveries
from stopline.store.transaction import Transaction

DeliveryState = Literal["pending", "delivered", "failed"]

_PAST_ALL_KEYS = 2**63 - 1


class NewDelivery(NamedTuple):
    """The columns that are given when a delivery is queued."""

    id: str
    webhook: str
    campaign: str
    type: str
    payload: str
    created_at: int


@dataclass(frozen=True, slots=True)
class Delivery:
    """An alert for one webhook, with the result of its last attempt."""

    key: int
    id: str
    webhook: str
    campaign: str
    type: str
    payload: str
    created_at: int
    state: DeliveryState
    attempts: int
    setbacks: int
    """Failed attempts since it was last queued: its place in the schedule of retries."""
    last_attempt_at: int | None
    last_status: int | None
    last_error: str | None

    @property
    def queue(self) -> DeliveryQueue:
        return DeliveryQueue(self.webhook, self.campaign)


# The columns a writer gives. The database numbers the rows, in the order they are written.
_given = Table(
    deliveries.name,
    MetaData(),
    *(Column(name, deliveries.c[name].type) for name in NewDelivery._fields),
)
_of_webhook = select(deliveries).where(deliveries.c.webhook == bindparam("webhook"))
_update = update(deliveries).where(deliveries.c.key == bindparam("delivery"))

_FIND = Statement(_of_webhook.where(deliveries.c.id == bindparam("id")))
# A range and this order leave the planner only the queue's own index. Given an equality it may walk
# the webhook's whole history in order of key, hoping to meet a pending row early.
_OLDEST_PENDING = Statement(
    _of_webhook.where(deliveries.c.state == "pending")
    .where(deliveries.c.campaign >= bindparam("campaign"))
    .order_by(deliveries.c.campaign, deliveries.c.key)
    .limit(1)
)
_newest_first = (
    _of_webhook.where(deliveries.c.key < bindparam("before"))
    .order_by(deliveries.c.key.desc())
    .limit(bindparam("limit"))
)
_PAGE = Statement(_newest_first)
_PAGE_IN_STATE = Statement(_newest_first.where(deliveries.c.state == bindparam("state")))
_LAST_TRIED = Statement(_newest_first.where(deliveries.c.attempts > 0))
_COUNT = Statement(select(deliveries.c.state, func.count()).group_by(deliveries.c.state))
_RECORD = Statement(
    _update.values(
        attempts=deliveries.c.attempts + 1,
        setbacks=deliveries.c.setbacks + 1,
        last_attempt_at=bindparam("now"),
        last_status=bindparam("status"),
        last_error=bindparam("error"),
    )
)
_SET_STATE = Statement(_update.values(state=bindparam("new_state"), setbacks=0))
_expired = (
    deliveries.c.state != "pending",
    func.coalesce(deliveries.c.last_attempt_at, deliveries.c.created_at) < bindparam("before"),
    deliveries.c.key >= bindparam("first"),
)
_EXPIRED = Statement(
    select(deliveries.c.key).where(*_expired).order_by(deliveries.c.key).limit(bindparam("limit"))
)
_DELETE_EXPIRED = Statement(
    delete(deliveries).where(*_expired, deliveries.c.key <= bindparam("last"))
)


def add(tx: Transaction, new: Sequence[NewDelivery], now: int) -> None:
    """Queue deliveries, and open their delivery queues."""
    delivery_queues.open_or_lock(
        tx, {DeliveryQueue(delivery.webhook, delivery.campaign) for delivery in new}, now
    )
    tx.insert(_given, new)


def find(tx: Transaction, webhook_id: str, delivery_id: str) -> Delivery | None:
    row = tx.first(_FIND, webhook=webhook_id, id=delivery_id)
    return Delivery(*row) if row else None


def oldest_pending(tx: Transaction, queue: DeliveryQueue) -> Delivery | None:
    """Return the queue's oldest pending delivery, which is the next to send."""
    row = tx.first(_OLDEST_PENDING, webhook=queue.webhook, campaign=queue.campaign)
    return delivery if row and (delivery := Delivery(*row)).queue == queue else None


def page(
    tx: Transaction, webhook_id: str, state: DeliveryState | None, before: int | None, limit: int
) -> list[Delivery]:
    """Return a webhook's deliveries with keys below `before`, newest first."""
    statement = _PAGE_IN_STATE if state else _PAGE
    rows = tx.rows(
        statement, webhook=webhook_id, state=state, before=before or _PAST_ALL_KEYS, limit=limit
    )
    return [Delivery(*row) for row in rows]


def last_tried(tx: Transaction, webhook_id: str) -> Delivery | None:
    """Return the newest of a webhook's deliveries that has been attempted."""
    row = tx.first(_LAST_TRIED, webhook=webhook_id, before=_PAST_ALL_KEYS, limit=1)
    return Delivery(*row) if row else None


def count_by_state(tx: Transaction) -> dict[str, int]:
    """Return the number of deliveries in each state, zeros included."""
    return dict.fromkeys(get_args(DeliveryState), 0) | dict(tx.rows(_COUNT))


def record_attempt(
    tx: Transaction, key: int, now: int, status: int | None, error: str | None
) -> None:
    """Count an attempt, and store its HTTP status or its error."""
    tx.run(_RECORD, delivery=key, now=now, status=status, error=error)


def set_state(tx: Transaction, key: int, state: DeliveryState) -> None:
    """Set a delivery's state, and restart its retry schedule."""
    tx.run(_SET_STATE, delivery=key, new_state=state)


def expired(tx: Transaction, before: int, first: int, limit: int) -> list[int]:
    """Return the keys, from `first` on, of finished deliveries last tried before `before`."""
    return [key for (key,) in tx.rows(_EXPIRED, before=before, first=first, limit=limit)]


def delete_expired(tx: Transaction, before: int, first: int, last: int) -> int:
    """Delete the expired deliveries with keys from `first` to `last`, and count them.

    A delivery that was queued again since its key was read is kept.
    """
    return tx.run(_DELETE_EXPIRED, before=before, first=first, last=last)
