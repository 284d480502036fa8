"""Looks after webhooks and their deliveries. Only creation and rotation reveal a secret."""

import secrets
from dataclasses import replace

from pydantic import ConfigDict, Field

from stopline.alerts import outbox
from stopline.alerts.channels.mail import check_can_mail
from stopline.alerts.encryption import WebhookCipher
from stopline.alerts.endpoints import check_url, is_mailto, recipients
from stopline.alerts.policy import AddressPolicy
from stopline.alerts.signing import new_secret
from stopline.campaign.record.field_types import CampaignId, ShortText, StrictModel
from stopline.campaign.record.instants import SECOND
from stopline.campaign.verdict.alert_types import AlertType
from stopline.errors import Conflict, InvalidInput, NotFound
from stopline.monitor.monitor import Monitor
from stopline.store.alerts import deliveries, delivery_queues, webhooks
from stopline.store.alerts.deliveries import Delivery, DeliveryState
from stopline.store.alerts.webhooks import Format, Webhook
from stopline.store.transaction import Transaction
from stopline.validation import quote

# Each adds a signature to every request, and receivers limit the size of headers.
_OLD_SECRETS_KEPT = 10

Scheduled = tuple[Delivery, int | None]
"""A delivery, and the instant before which it will not be tried, if it has to wait."""


class NewWebhook(StrictModel):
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

    url: str = Field(
        repr=False,
        description="http or https, whose path is never shown again, or `mailto:` and addresses.",
    )
    name: ShortText | None = Field(None, description="Tells webhooks apart in the list.")
    campaign: CampaignId | None = Field(None, description="Left out: all, present and future.")
    events: list[AlertType] | None = Field(None, min_length=1, description="Left out: all types.")
    format: Format = Field("standard", description="`standard` is `{type, timestamp, data}`.")


def create_webhook(monitor: Monitor, new: NewWebhook, *, local: bool) -> Webhook:
    if new.campaign:
        monitor.find(new.campaign)  # a misspelt id would otherwise mean silence for ever
    if is_mailto(new.url):
        _check_mailto(monitor, new)
    else:
        check_url(new.url, AddressPolicy(local, monitor.settings.webhook_allow))
    webhook = Webhook(
        id=f"wh_{secrets.token_hex(8)}",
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
        webhooks.add(tx, _seal(monitor).encrypt(webhook))
    return webhook


def list_webhooks(monitor: Monitor, after: str, limit: int) -> list[Webhook]:
    with monitor.database.read() as tx:
        return list(map(_seal(monitor).decrypt, webhooks.page(tx, after, limit)))


def read_webhook(monitor: Monitor, webhook_id: str) -> Webhook:
    with monitor.database.read() as tx:
        return _seal(monitor).decrypt(_webhook(tx, webhook_id))


def remove_webhook(monitor: Monitor, webhook_id: str) -> Webhook:
    with monitor.database.write() as tx:
        webhook = _seal(monitor).decrypt(_webhook(tx, webhook_id, lock=True))
        webhooks.remove(tx, webhook_id)
    return webhook


def enable_webhook(monitor: Monitor, webhook_id: str) -> Webhook:
    """Take the receiver to be well again: end every wait, and send what is pending."""
    with monitor.database.write() as tx:
        _webhook(tx, webhook_id, lock=True)
        webhooks.enable(tx, webhook_id)
        delivery_queues.retry_all_now(tx, webhook_id)
        webhook = _seal(monitor).decrypt(_webhook(tx, webhook_id))
    monitor.on_alerts_queued()
    return webhook


def rotate_secret(monitor: Monitor, webhook_id: str, overlap_seconds: int) -> Webhook:
    """Make a new secret. No earlier one signs for longer than the overlap."""
    with monitor.database.write() as tx:
        webhook, now = _seal(monitor).decrypt(_webhook(tx, webhook_id, lock=True)), monitor.clock()
        end = now + overlap_seconds * SECOND
        earlier = webhook.old_secrets | {webhook.secret: end}
        signing = [
            (old, min(until, end)) for old, until in earlier.items() if min(until, end) > now
        ]
        webhook = replace(
            webhook, secret=new_secret(), old_secrets=dict(signing[-_OLD_SECRETS_KEPT:])
        )
        webhooks.set_secrets(tx, _seal(monitor).encrypt(webhook))
    return webhook


def send_test(monitor: Monitor, webhook_id: str) -> Scheduled:
    with monitor.database.write() as tx:
        webhook, now = _enabled_webhook(tx, webhook_id), monitor.clock()
        test = _read(tx, webhook, outbox.enqueue_test(tx, webhook_id, now), now)
    monitor.on_alerts_queued()
    return test


def list_deliveries(
    monitor: Monitor, webhook_id: str, state: DeliveryState | None, before: int | None, limit: int
) -> list[Scheduled]:
    with monitor.database.snapshot() as tx:
        webhook = _webhook(tx, webhook_id)
        found = deliveries.page(tx, webhook_id, state, before, limit)
        return _scheduled(tx, webhook, found, monitor.clock())


def read_delivery(monitor: Monitor, webhook_id: str, delivery_id: str) -> Scheduled:
    with monitor.database.snapshot() as tx:
        return _read(tx, _webhook(tx, webhook_id), delivery_id, monitor.clock())


def resend_delivery(monitor: Monitor, webhook_id: str, delivery_id: str) -> Scheduled:
    """Queue it again under its own id and in its own place, and end its lane's wait."""
    with monitor.database.write() as tx:
        webhook, now = _enabled_webhook(tx, webhook_id), monitor.clock()
        delivery = _delivery(tx, webhook_id, delivery_id)
        delivery_queues.open_or_lock(tx, [delivery.lane], now)
        deliveries.set_state(tx, delivery.key, "pending")
        delivery_queues.retry_now(tx, delivery.lane)
        resent = _read(tx, webhook, delivery_id, now)
    monitor.on_alerts_queued()
    return resent


def skip_delivery(monitor: Monitor, webhook_id: str, delivery_id: str) -> Scheduled:
    """Give up a delivery that the receiver will never take, to free those behind it."""
    with monitor.database.write() as tx:
        webhook, now = _webhook(tx, webhook_id, lock=True), monitor.clock()
        lane = _delivery(tx, webhook_id, delivery_id).lane
        delivery_queues.open_or_lock(tx, [lane], now)
        delivery = _delivery(tx, webhook_id, delivery_id)  # now that no sender can change it
        if delivery.state == "delivered":
            message = f"The delivery {delivery_id} has arrived, so there is nothing to skip."
            raise Conflict(
                message,
                code="already_delivered",
                params={"delivery": delivery_id},
                field="delivery",
                value=delivery_id,
            )
        if delivery == deliveries.oldest_pending(tx, lane):
            delivery_queues.schedule(tx, lane, due_at=0)
        deliveries.set_state(tx, delivery.key, "failed")
        skipped = _read(tx, webhook, delivery_id, now)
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


def _seal(monitor: Monitor) -> WebhookCipher:
    return WebhookCipher(monitor.settings.secret_key)


def _webhook(tx: Transaction, webhook_id: str, *, lock: bool = False) -> Webhook:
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


def _enabled_webhook(tx: Transaction, webhook_id: str) -> Webhook:
    webhook = _webhook(tx, webhook_id, lock=True)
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


def _delivery(tx: Transaction, webhook_id: str, delivery_id: str) -> Delivery:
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


def _read(tx: Transaction, webhook: Webhook, delivery_id: str, now: int) -> Scheduled:
    return _scheduled(tx, webhook, [_delivery(tx, webhook.id, delivery_id)], now)[0]


def _scheduled(
    tx: Transaction, webhook: Webhook, found: list[Delivery], now: int
) -> list[Scheduled]:
    due = delivery_queues.due_times(tx, webhook.id, {delivery.campaign for delivery in found})

    def next_attempt(delivery: Delivery) -> int | None:
        at = max(due.get(delivery.campaign, 0), webhook.resting_until)
        waits = delivery.state == "pending" and webhook.disabled_at is None and at > now
        return at if waits else None

    return [(delivery, next_attempt(delivery)) for delivery in found]
