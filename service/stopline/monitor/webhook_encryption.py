"""Checks the key against the stored webhooks, and brings them all under it."""

import logging

from stopline.alerts.encryption import WebhookCipher, WrongSecretKey, is_encrypted
from stopline.errors import InvalidInput
from stopline.monitor.monitor import Monitor
from stopline.store.alerts import webhooks
from stopline.store.tables import alert_tables

logger = logging.getLogger(__name__)


def check_secret_key(monitor: Monitor) -> None:
    """A service that could send no alert must not start as if all were well."""
    key = monitor.settings.secret_key
    with monitor.database.read() as tx:
        stored = webhooks.list_all(tx)
    for webhook in stored:
        WebhookCipher(key).decrypt(webhook)
    if key and not all(map(is_encrypted, stored)):
        logger.warning("Some webhooks' secrets are still in the clear. Run `stopline seal`.")


def encrypt_webhooks(monitor: Monitor, *, undo: bool = False) -> int:
    """Seal every webhook under the first key, or store them all in the clear. Count them."""
    if monitor.settings.secret_key is None:
        raise InvalidInput(
            "Set STOPLINE_SECRET_KEY first. Make a key with: openssl rand -hex 32",
            code="secret_key_missing",
        )
    seal = WebhookCipher(monitor.settings.secret_key)
    with monitor.database.write() as tx:
        held = [webhooks.find(tx, each.id, lock=True) for each in webhooks.list_all(tx)]
        opened = [seal.decrypt(each) for each in held if each]
        for webhook in opened:
            webhooks.set_secrets(tx, webhook if undo else seal.encrypt(webhook))
    if not undo:
        monitor.database.vacuum(alert_tables.webhooks)
    return len(opened)


def remove_unreadable(monitor: Monitor) -> list[str]:
    """Remove the webhooks whose key is lost, and give their ids."""
    seal, removed = WebhookCipher(monitor.settings.secret_key), []
    with monitor.database.write() as tx:
        for webhook in webhooks.list_all(tx):
            try:
                seal.decrypt(webhook)
            except WrongSecretKey:
                webhooks.remove(tx, webhook.id)
                removed.append(webhook.id)
    return removed
