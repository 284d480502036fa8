"""Delivers an alert as a signed HTTP POST, to a program or to a chat service."""

import time

from stopline.alerts.attempt import AttemptResult
from stopline.alerts.channels import discord
from stopline.alerts.formats import render
from stopline.alerts.policy import AddressPolicy
from stopline.alerts.sender import Sender
from stopline.alerts.signing import signed_headers
from stopline.campaign.record.instants import SECOND
from stopline.settings import Settings
from stopline.store.alerts.deliveries import Delivery
from stopline.store.alerts.webhooks import Webhook


class WebChannel:
    """Delivers to webhooks with an http or https URL."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        proxy = settings.webhook_proxy.get_secret_value() if settings.webhook_proxy else None
        self._sender = Sender(settings.webhook_timeout, proxy)

    async def deliver(self, webhook: Webhook, delivery: Delivery, *, local: bool) -> AttemptResult:
        """Format, sign and post one delivery. `local` says that the service is in local mode."""
        url = discord.versioned_url(webhook.url) if webhook.format == "discord" else webhook.url
        body = render(webhook.format, delivery.payload, self._settings.dashboard_url)
        now = time.time()
        old = [secret for secret, until in webhook.old_secrets.items() if until > now * SECOND]
        headers = signed_headers(delivery.id, int(now), body, [webhook.secret, *old])
        policy = AddressPolicy(local, self._settings.webhook_allow)
        return await self._sender.post(url, headers, body, policy)

    async def close(self) -> None:
        await self._sender.close()
