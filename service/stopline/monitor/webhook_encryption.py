"""Encrypts or decrypts all stored webhooks (`stopline seal`), and checks the key at start-up."""

import logging

from stopline.alerts.encryption import WebhookCipher, WrongSecretKey, is_encrypted
from stopline.errors import InvalidInput
from stopline.monitor.monitor import Monitor
from stopline.store.alerts import webhooks
from stopline.store.tables import alert_tables

logger = logging.getLogger(__name__)


def check_secret_key(monitor: Monitor) -> None:
    """Raise `WrongSecretKey` unless every webhook can be decrypted.

    This runs at start-up, because a service with the wrong key could send no alerts.
    """
    key = monitor.settings.secret_key
    with monitor.database.read() as tx:
        stored = webhooks.list_all(tx)
    for webhook in stored:
        WebhookCipher(key).decrypt(webhook)
    if key and not all(map(is_encrypted, stored)):
        logger.warning("Some webhooks' secrets are not encrypted yet. Run `stopline seal`.")


def encrypt_webhooks(monitor: Monitor, *, undo: bool = False) -> int:
    """Encrypt every webhook with the first key, or with `undo` decrypt it. Return the count."""
    if monitor.settings.secret_key is None:
        raise InvalidInput(
            "Set STOPLINE_SECRET_KEY first. Make a key with: openssl rand -hex 32",
            code="secret_key_missing",
        )
    cipher = WebhookCipher(monitor.settings.secret_key)
    with monitor.database.write() as tx:
        locked = [webhooks.find(tx, each.id, lock=True) for each in webhooks.list_all(tx)]
        decrypted = [cipher.decrypt(each) for each in locked if each]
        for webhook in decrypted:
            webhooks.set_secrets(tx, webhook if undo else cipher.encrypt(webhook))
    if not undo:
        monitor.database.vacuum(alert_tables.webhooks)
    return len(decrypted)


def remove_unreadable(monitor: Monitor) -> list[str]:
    """Delete the webhooks that no configured key decrypts, and return their ids."""
    cipher, removed = WebhookCipher(monitor.settings.secret_key), []
    with monitor.database.write() as tx:
        for webhook in webhooks.list_all(tx):
            try:
                cipher.decrypt(webhook)
            except WrongSecretKey:
                webhooks.remove(tx, webhook.id)
                removed.append(webhook.id)
    return removed
