"""Routes that manage webhooks and their deliveries. All of them need an admin token."""

from typing import Annotated, Any

import orjson
from fastapi import Query, Request
from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from stopline.alerts.endpoints import redacted
from stopline.api.access import Admin
from stopline.api.paging import DEFAULT_LIMIT, Limit, NameCursor, NumberCursor, Page, paged
from stopline.api.routing import TheMonitor, make_router
from stopline.campaign.record.instants import format_instant, format_optional
from stopline.campaign.verdict.alert_types import AlertType
from stopline.monitor import webhooks
from stopline.monitor.monitor import Monitor
from stopline.monitor.webhooks import NewWebhook
from stopline.store.alerts.deliveries import Delivery, DeliveryState
from stopline.store.alerts.webhooks import Format, Webhook

router = make_router("alerts")

_WEBHOOK_PATH = "/v1/webhooks/{webhook_id}"
_DELIVERY_PATH = _WEBHOOK_PATH + "/deliveries/{delivery_id}"
_DAY_SECONDS = 86_400

_EXAMPLE_WEBHOOK = {
    "id": "wh_5f0c2a9d41e7b386",
    "name": "Lab channel",
    "url": "https://hooks.slack.com/…",
    "campaign": "lot-42",
    "events": None,
    "format": "slack",
    "enabled": True,
    "created_at": "2026-03-02T08:00:00Z",
    "disabled_at": None,
    "old_secret_expires_at": None,
    "disabled_reason": None,
    "last_error": None,
}
_EXAMPLE_DELIVERY = {
    "id": "msg_0b7d3e51c9a24f68d1e05a7c",
    "webhook": "wh_5f0c2a9d41e7b386",
    "campaign": "lot-42",
    "type": "unit.resumed",
    "state": "pending",
    "attempts": 1,
    "created_at": "2026-03-09T14:00:00Z",
    "last_attempt_at": "2026-03-09T14:00:00Z",
    "last_status": 503,
    "last_error": "The receiver answered 503 Service Unavailable.",
    "next_attempt_at": "2026-03-09T14:00:05Z",
    "data": {"campaign": "lot-42", "unit": "A7", "message": "Lot 42: Unit A7 reports again."},
}


def _example(document: dict[str, Any]) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [document]})


@with_config(_example(_EXAMPLE_WEBHOOK))
class WebhookRow(TypedDict):
    """A webhook. A null `campaign` or `events` matches all.

    An http `url` is shown only up to the port, because the rest may be a secret. `last_error`
    says why the newest delivery that was attempted has not arrived.
    """

    id: str
    name: str | None
    url: str
    campaign: str | None
    events: list[AlertType] | None
    format: Format
    enabled: bool
    created_at: str
    disabled_at: str | None
    old_secret_expires_at: str | None
    disabled_reason: str | None
    last_error: str | None


@with_config(_example(_EXAMPLE_WEBHOOK | {"secret": "whsec_…"}))
class WebhookWithSecret(WebhookRow):
    """A webhook with its new signing secret."""

    secret: str


@with_config(_example(_EXAMPLE_DELIVERY))
class DeliveryRow(TypedDict):
    """One alert for one webhook.

    `id` is the `webhook-id` header. `next_attempt_at` is set while it waits for a retry.
    """

    id: str
    webhook: str
    campaign: str | None
    type: str
    state: DeliveryState
    attempts: int
    created_at: str
    last_attempt_at: str | None
    last_status: int | None
    last_error: str | None
    next_attempt_at: str | None
    data: dict[str, Any]


def _webhook_row(monitor: Monitor, webhook: Webhook) -> WebhookRow:
    return {
        "id": webhook.id,
        "name": webhook.name,
        "url": redacted(webhook.url),
        "campaign": webhook.campaign,
        "events": webhook.events,
        "format": webhook.format,
        "enabled": webhook.disabled_at is None,
        "created_at": format_instant(webhook.created_at),
        "disabled_at": format_optional(webhook.disabled_at),
        "old_secret_expires_at": format_optional(max(webhook.old_secrets.values(), default=None)),
        "disabled_reason": webhook.disabled_reason,
        "last_error": webhooks.last_error(monitor, webhook.id),
    }


def _delivery_row(delivery: Delivery, next_attempt_at: int | None) -> DeliveryRow:
    data = orjson.loads(delivery.payload)["data"]
    return {
        "id": delivery.id,
        "webhook": delivery.webhook,
        "campaign": data.get("campaign"),
        "type": delivery.type,
        "state": delivery.state,
        "attempts": delivery.attempts,
        "created_at": format_instant(delivery.created_at),
        "last_attempt_at": format_optional(delivery.last_attempt_at),
        "last_status": delivery.last_status,
        "last_error": delivery.last_error,
        "next_attempt_at": format_optional(next_attempt_at),
        "data": data,
    }


@router.post("/v1/webhooks", status_code=201)
def create_webhook(
    new: NewWebhook, request: Request, monitor: TheMonitor, _: Admin
) -> WebhookWithSecret:
    """Create a webhook. Its `secret` is shown only once.

    Requests are signed as the Standard Webhooks specification describes.
    """
    webhook = webhooks.create_webhook(monitor, new, local=request.app.state.access.is_local())
    return {**_webhook_row(monitor, webhook), "secret": webhook.secret}


@router.get("/v1/webhooks")
def list_webhooks(
    monitor: TheMonitor,
    _: Admin,
    cursor: NameCursor = "",
    limit: Limit = DEFAULT_LIMIT,
    local_only: Annotated[
        bool, Query(description="Only those that the first token stops.")
    ] = False,
) -> Page[WebhookRow]:
    """List the webhooks, without their secrets."""
    if local_only:
        found = webhooks.list_local_only(monitor, cursor)[: limit + 1]
    else:
        found = webhooks.list_webhooks(monitor, cursor, limit + 1)
    rows = [_webhook_row(monitor, webhook) for webhook in found]
    return paged(rows, limit, lambda row: row["id"])


@router.get(_WEBHOOK_PATH)
def get_webhook(webhook_id: str, monitor: TheMonitor, _: Admin) -> WebhookRow:
    """Get one webhook, without its secret."""
    return _webhook_row(monitor, webhooks.read_webhook(monitor, webhook_id))


@router.post(_WEBHOOK_PATH + "/remove")
def remove_webhook(webhook_id: str, monitor: TheMonitor, _: Admin) -> WebhookRow:
    """Delete the webhook with its URL, its secrets and all of its deliveries, even pending ones."""
    return _webhook_row(monitor, webhooks.remove_webhook(monitor, webhook_id))


@router.delete(_WEBHOOK_PATH, status_code=204)
def delete_webhook(webhook_id: str, monitor: TheMonitor, _: Admin) -> None:
    """Delete the webhook, as `remove` does, and reply with no body."""
    webhooks.remove_webhook(monitor, webhook_id)


@router.post(_WEBHOOK_PATH + "/enable")
def enable_webhook(webhook_id: str, monitor: TheMonitor, _: Admin) -> WebhookRow:
    """Enable the webhook again, and send its pending deliveries now."""
    return _webhook_row(monitor, webhooks.enable_webhook(monitor, webhook_id))


@router.post(_WEBHOOK_PATH + "/rotate")
def rotate_secret(
    webhook_id: str,
    monitor: TheMonitor,
    _: Admin,
    overlap_seconds: Annotated[
        int, Query(ge=0, le=30 * _DAY_SECONDS, description="How long the old secret signs too.")
    ] = _DAY_SECONDS,
) -> WebhookWithSecret:
    """Replace the signing secret. The new `secret` is shown only once."""
    webhook = webhooks.rotate_secret(monitor, webhook_id, overlap_seconds)
    return {**_webhook_row(monitor, webhook), "secret": webhook.secret}


@router.post(_WEBHOOK_PATH + "/test", status_code=202)
def send_test(webhook_id: str, monitor: TheMonitor, _: Admin) -> DeliveryRow:
    """Queue a `webhook.test` alert, which is tried once. Read the delivery for the result."""
    return _delivery_row(*webhooks.send_test(monitor, webhook_id))


@router.get(_WEBHOOK_PATH + "/deliveries")
def list_deliveries(
    webhook_id: str,
    monitor: TheMonitor,
    _: Admin,
    state: DeliveryState | None = None,
    cursor: NumberCursor = None,
    limit: Limit = DEFAULT_LIMIT,
) -> Page[DeliveryRow]:
    """List the webhook's deliveries, newest first."""
    found = webhooks.list_deliveries(monitor, webhook_id, state, cursor, limit + 1)
    keys = {delivery.id: delivery.key for delivery, _ in found}
    return paged([_delivery_row(*each) for each in found], limit, lambda row: keys[row["id"]])


@router.get(_DELIVERY_PATH)
def get_delivery(webhook_id: str, delivery_id: str, monitor: TheMonitor, _: Admin) -> DeliveryRow:
    """Get one delivery, with the result of its last attempt."""
    return _delivery_row(*webhooks.read_delivery(monitor, webhook_id, delivery_id))


@router.post(_DELIVERY_PATH + "/resend", status_code=202)
def resend_delivery(
    webhook_id: str, delivery_id: str, monitor: TheMonitor, _: Admin
) -> DeliveryRow:
    """Send the delivery again with the same `webhook-id`, and restart its retries."""
    return _delivery_row(*webhooks.resend_delivery(monitor, webhook_id, delivery_id))


@router.post(_DELIVERY_PATH + "/skip")
def skip_delivery(webhook_id: str, delivery_id: str, monitor: TheMonitor, _: Admin) -> DeliveryRow:
    """Give up a pending delivery, so that later ones are sent. It can still be resent."""
    return _delivery_row(*webhooks.skip_delivery(monitor, webhook_id, delivery_id))
