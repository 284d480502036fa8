"""Writes alerts in the transaction that caused them, so that neither exists without the other."""

import secrets
from collections.abc import Sequence
from typing import Any

import orjson

from stopline.campaign.record.instants import format_instant
from stopline.campaign.verdict.alert_types import Alert
from stopline.store.alerts import deliveries, webhooks
from stopline.store.alerts.deliveries import NewDelivery
from stopline.store.transaction import Transaction

TEST_TYPE = "webhook.test"
# Test alerts have their own queue, so that they neither wait for real alerts nor delay them.
_NO_CAMPAIGN = ""


def enqueue(tx: Transaction, campaign_id: str, notices: Sequence[Alert], now: int) -> int:
    """Queue each notice for each enabled webhook that wants it, and count the deliveries.

    The caller holds the campaign's lock, which is what puts its alerts in order.
    """
    if not notices or not (filters := webhooks.subscribers(tx, campaign_id)):
        return 0
    new: list[NewDelivery] = []
    for notice in notices:
        webhook_ids = [each for each, types in filters.items() if not types or notice.type in types]
        if webhook_ids:
            payload = _payload(notice.type, notice.data, now)
            new += (
                NewDelivery(_new_id(), webhook_id, campaign_id, notice.type, payload, now)
                for webhook_id in webhook_ids
            )
    deliveries.add(tx, new, now)
    return len(new)


def qualification_queue(qualification_id: str) -> str:
    """Return what `enqueue` takes in place of a campaign's id for a qualification's alerts.

    No campaign's id has a slash, so these reach only the webhooks that cover all campaigns.
    """
    return f"qualifications/{qualification_id}"


def enqueue_test(tx: Transaction, webhook_id: str, now: int) -> str:
    """Queue a test alert, ignoring the webhook's filter, and return the delivery's id."""
    message = "This is a test from Stopline. Alerts will arrive here; there is nothing to do."
    payload = _payload(TEST_TYPE, {"webhook": webhook_id, "message": message}, now)
    test = NewDelivery(_new_id(), webhook_id, _NO_CAMPAIGN, TEST_TYPE, payload, now)
    deliveries.add(tx, [test], now)
    return test.id


def _new_id() -> str:
    return f"msg_{secrets.token_hex(12)}"


def _payload(alert_type: str, data: dict[str, Any], now: int) -> str:
    body = {"type": alert_type, "timestamp": format_instant(now), "data": data}
    return orjson.dumps(body, option=orjson.OPT_SERIALIZE_NUMPY).decode()
