"""Manages webhooks and their deliveries."""

import secrets
from concurrent.futures import wait
from dataclasses import replace
from typing import NamedTuple

from pydantic import ConfigDict, Field

from stopline.alerts import outbox
from stopline.alerts.channels.mail import check_can_mail
from stopline.alerts.encryption import WebhookCipher
from stopline.alerts.endpoints import (
    LOOKUP_SECONDS,
    check_url,
    is_mailto,
    look_up,
    parse_url,
    recipients,
)
from stopline.alerts.policy import AddressPolicy
from stopline.alerts.signing import new_secret
from stopline.campaign.record.field_types import CampaignId, ShortText, StrictModel
from stopline.campaign.record.instants import SECOND
from stopline.campaign.verdict.alert_types import AlertType
from stopline.errors import Conflict, InvalidInput, NotFound
from stopline.limits import ALL_ROWS
from stopline.monitor.monitor import Monitor
from stopline.store.alerts import deliveries, delivery_queues, webhooks
from stopline.store.alerts.deliveries import Delivery, DeliveryState
from stopline.store.alerts.webhooks import Format, Webhook
from stopline.store.transaction import Transaction
from stopline.validation import quote

# Each adds a signature to every request, and receivers limit the size of headers.
_MAX_OLD_SECRETS = 10


class ScheduledDelivery(NamedTuple):
    """A delivery and, if it is waiting for a retry, the instant of its next attempt."""

    delivery: Delivery
    next_attempt_at: int | None


class NewWebhook(StrictModel):
    """The request to create a webhook."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "url": "https://mes.example/stopline",
                    "campaign": "lot-42",
                    "events": ["decision.reached", "decision.confirmed", "decision.revised"],
                }
            ]
        }
    )

    id: str | None = Field(
        None,
        pattern=r"^wh_[0-9a-f]{16}$",
        description="Assigned if left out. Give one, and a retry cannot create a second webhook.",
    )
    url: str = Field(
        repr=False,
        description="An http or https URL (its path is never shown again), or a `mailto:` URL.",
    )
    name: ShortText | None = Field(None, description="Tells webhooks apart in the list.")
    campaign: CampaignId | None = Field(None, description="Left out: all, present and future.")
    events: list[AlertType] | None = Field(None, min_length=1, description="Left out: all types.")
    format: Format = Field("standard", description="`standard` is `{type, timestamp, data}`.")


def create_webhook(monitor: Monitor, new: NewWebhook, *, local: bool) -> Webhook:
    """Check the URL and store a new webhook. `local` says that the service is in local mode."""
    if new.campaign:
        monitor.find(new.campaign)  # with a misspelt id, no alert would ever be sent
    if is_mailto(new.url):
        _check_mailto(monitor, new)
    else:
        check_url(new.url, AddressPolicy(local, monitor.settings.webhook_allow))
    webhook = Webhook(
        id=new.id or f"wh_{secrets.token_hex(8)}",
        name=new.name,
        url=new.url,
        campaign=new.campaign,
        events=new.events and list(dict.fromkeys(new.events)),
        format=new.format,
        secret=new_secret(),
        old_secrets={},
        created_at=monitor.clock(),
    )
    with monitor.database.write() as tx:
        if webhooks.find(tx, webhook.id):
            raise Conflict(
                f"The webhook {webhook.id} exists. If you lost its secret, rotate it.",
                code="webhook_exists",
                params={"webhook": webhook.id},
                field="id",
                value=webhook.id,
            )
        webhooks.add(tx, _cipher(monitor).encrypt(webhook))
    return webhook


def list_webhooks(monitor: Monitor, after: str, limit: int) -> list[Webhook]:
    """Return up to `limit` decrypted webhooks whose ids sort after `after`."""
    with monitor.database.read() as tx:
        return list(map(_cipher(monitor).decrypt, webhooks.page(tx, after, limit)))


def list_local_only(monitor: Monitor, after: str) -> list[Webhook]:
    """Return the webhooks whose addresses only local mode permits, with ids after `after`.

    The first token stops their deliveries. A host that cannot be resolved now is left out.
    """
    lookups = [
        (webhook, look_up(parse_url(webhook.url)))
        for webhook in list_webhooks(monitor, after, ALL_ROWS)
        if webhook.url.lower().startswith("http")
    ]
    resolved = wait([lookup for _, lookup in lookups], LOOKUP_SECONDS).done
    with_tokens = AddressPolicy(False, monitor.settings.webhook_allow)
    return [
        webhook
        for webhook, lookup in lookups
        if lookup in resolved
        and not lookup.exception()
        and all(map(with_tokens.objection, lookup.result()))
    ]


def last_error(monitor: Monitor, webhook_id: str) -> str | None:
    """Return why the newest delivery that was attempted has not arrived, if it has not."""
    with monitor.database.read() as tx:
        delivery = deliveries.last_tried(tx, webhook_id)
    return delivery.last_error if delivery and delivery.state != "delivered" else None


def read_webhook(monitor: Monitor, webhook_id: str) -> Webhook:
    """Return the decrypted webhook, or raise `NotFound`."""
    with monitor.database.read() as tx:
        return _cipher(monitor).decrypt(_find_webhook(tx, webhook_id))


def remove_webhook(monitor: Monitor, webhook_id: str) -> Webhook:
    """Delete a webhook and its deliveries, and return it."""
    with monitor.database.write() as tx:
        webhook = _cipher(monitor).decrypt(_find_webhook(tx, webhook_id, lock=True))
        webhooks.remove(tx, webhook_id)
    return webhook


def enable_webhook(monitor: Monitor, webhook_id: str) -> Webhook:
    """Enable a webhook, and make all of its pending deliveries due now."""
    with monitor.database.write() as tx:
        _find_webhook(tx, webhook_id, lock=True)
        webhooks.enable(tx, webhook_id)
        delivery_queues.retry_all_now(tx, webhook_id)
        webhook = _cipher(monitor).decrypt(_find_webhook(tx, webhook_id))
    monitor.on_alerts_queued()
    return webhook


def rotate_secret(monitor: Monitor, webhook_id: str, overlap_seconds: int) -> Webhook:
    """Create a new signing secret. Older ones also sign, for at most `overlap_seconds`."""
    with monitor.database.write() as tx:
        webhook, now = (
            _cipher(monitor).decrypt(_find_webhook(tx, webhook_id, lock=True)),
            monitor.clock(),
        )
        end = now + overlap_seconds * SECOND
        earlier = webhook.old_secrets | {webhook.secret: end}
        still_valid = [
            (old, min(until, end)) for old, until in earlier.items() if min(until, end) > now
        ]
        webhook = replace(
            webhook, secret=new_secret(), old_secrets=dict(still_valid[-_MAX_OLD_SECRETS:])
        )
        webhooks.set_secrets(tx, _cipher(monitor).encrypt(webhook))
    return webhook


def send_test(monitor: Monitor, webhook_id: str) -> ScheduledDelivery:
    """Queue a test alert for the webhook, and return its delivery."""
    with monitor.database.write() as tx:
        webhook, now = _lock_enabled_webhook(tx, webhook_id), monitor.clock()
        test = _read_scheduled(tx, webhook, outbox.enqueue_test(tx, webhook_id, now), now)
    monitor.on_alerts_queued()
    return test


def list_deliveries(
    monitor: Monitor, webhook_id: str, state: DeliveryState | None, before: int | None, limit: int
) -> list[ScheduledDelivery]:
    """Return a page of deliveries, newest first, with keys below `before`."""
    with monitor.database.snapshot() as tx:
        webhook = _find_webhook(tx, webhook_id)
        found = deliveries.page(tx, webhook_id, state, before, limit)
        return _with_next_attempts(tx, webhook, found, monitor.clock())


def read_delivery(monitor: Monitor, webhook_id: str, delivery_id: str) -> ScheduledDelivery:
    """Return one delivery, or raise `NotFound`."""
    with monitor.database.snapshot() as tx:
        return _read_scheduled(tx, _find_webhook(tx, webhook_id), delivery_id, monitor.clock())


def resend_delivery(monitor: Monitor, webhook_id: str, delivery_id: str) -> ScheduledDelivery:
    """Make a delivery pending again, with the same id and position, and retry its queue now."""
    with monitor.database.write() as tx:
        webhook, now = _lock_enabled_webhook(tx, webhook_id), monitor.clock()
        delivery = _find_delivery(tx, webhook_id, delivery_id)
        delivery_queues.open_or_lock(tx, [delivery.queue], now)
        deliveries.set_state(tx, delivery.key, "pending")
        delivery_queues.retry_now(tx, delivery.queue)
        resent = _read_scheduled(tx, webhook, delivery_id, now)
    monitor.on_alerts_queued()
    return resent


def skip_delivery(monitor: Monitor, webhook_id: str, delivery_id: str) -> ScheduledDelivery:
    """Mark a delivery as failed, so that later ones in its queue can be sent."""
    with monitor.database.write() as tx:
        webhook, now = _find_webhook(tx, webhook_id, lock=True), monitor.clock()
        queue = _find_delivery(tx, webhook_id, delivery_id).queue
        delivery_queues.open_or_lock(tx, [queue], now)
        delivery = _find_delivery(tx, webhook_id, delivery_id)  # now that no sender can change it
        if delivery.state == "delivered":
            message = f"The delivery {delivery_id} has arrived, so there is nothing to skip."
            raise Conflict(
                message,
                code="already_delivered",
                params={"delivery": delivery_id},
                field="delivery",
                value=delivery_id,
            )
        if delivery == deliveries.oldest_pending(tx, queue):
            delivery_queues.schedule(tx, queue, due_at=0)
        deliveries.set_state(tx, delivery.key, "failed")
        skipped = _read_scheduled(tx, webhook, delivery_id, now)
    monitor.on_alerts_queued()
    return skipped


def _check_mailto(monitor: Monitor, new: NewWebhook) -> None:
    recipients(new.url)
    if new.format != "standard":
        message = f"An email cannot have the format {new.format}. Leave format out."
        raise InvalidInput(
            message,
            code="email_with_format",
            params={"format": new.format},
            field="format",
            value=new.format,
        )
    check_can_mail(monitor.settings)


def _cipher(monitor: Monitor) -> WebhookCipher:
    return WebhookCipher(monitor.settings.secret_key)


def _find_webhook(tx: Transaction, webhook_id: str, *, lock: bool = False) -> Webhook:
    if webhook_id.isprintable() and (webhook := webhooks.find(tx, webhook_id, lock=lock)):
        return webhook
    message = f"There is no webhook {quote(webhook_id)}. List the webhooks to find its id."
    raise NotFound(
        message,
        code="webhook_not_found",
        params={"webhook": webhook_id},
        field="webhook",
        value=webhook_id,
    )


def _lock_enabled_webhook(tx: Transaction, webhook_id: str) -> Webhook:
    webhook = _find_webhook(tx, webhook_id, lock=True)
    if webhook.disabled_at is not None:
        message = (
            f"The webhook {webhook_id} is disabled. {webhook.disabled_reason} "
            f"POST /v1/webhooks/{webhook_id}/enable first."
        )
        raise Conflict(
            message,
            code="webhook_disabled",
            params={"webhook": webhook_id, "reason": webhook.disabled_reason},
            field="webhook",
            value=webhook_id,
        )
    return webhook


def _find_delivery(tx: Transaction, webhook_id: str, delivery_id: str) -> Delivery:
    if delivery_id.isprintable() and (delivery := deliveries.find(tx, webhook_id, delivery_id)):
        return delivery
    message = f"This webhook has no delivery {quote(delivery_id)}. List them to find its id."
    raise NotFound(
        message,
        code="delivery_not_found",
        params={"delivery": delivery_id},
        field="delivery",
        value=delivery_id,
    )


def _read_scheduled(
    tx: Transaction, webhook: Webhook, delivery_id: str, now: int
) -> ScheduledDelivery:
    return _with_next_attempts(tx, webhook, [_find_delivery(tx, webhook.id, delivery_id)], now)[0]


def _with_next_attempts(
    tx: Transaction, webhook: Webhook, found: list[Delivery], now: int
) -> list[ScheduledDelivery]:
    due = delivery_queues.due_times(tx, webhook.id, {delivery.campaign for delivery in found})

    def next_attempt(delivery: Delivery) -> int | None:
        at = max(due.get(delivery.campaign, 0), webhook.resting_until)
        waits = delivery.state == "pending" and webhook.disabled_at is None and at > now
        return at if waits else None

    return [ScheduledDelivery(delivery, next_attempt(delivery)) for delivery in found]
