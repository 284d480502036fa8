"""Encrypts a webhook's URL and secrets under a key that is kept outside the database."""

import base64
import hmac
from collections.abc import Callable
from dataclasses import replace

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from pydantic import SecretStr

from stopline.errors import Conflict
from stopline.store.alerts.webhooks import Webhook

# Marks an encrypted value in the database. No valid webhook URL or secret starts with it.
_PREFIX = "sealed:"


class WrongSecretKey(Conflict):
    """A webhook is encrypted with a key that this process does not have."""


class WebhookCipher:
    """Encrypts and decrypts webhooks with the comma-separated keys of `STOPLINE_SECRET_KEY`.

    The first key encrypts and any of them decrypts, so that a key can be rotated.
    """

    def __init__(self, keys: SecretStr | None) -> None:
        self._keys = keys and MultiFernet(map(_fernet, keys.get_secret_value().split(",")))

    def encrypt(self, webhook: Webhook) -> Webhook:
        """Return the webhook with its URL and secrets encrypted, if a key is set."""
        if not (keys := self._keys):
            return webhook
        return _map_secrets(webhook, lambda text: _PREFIX + keys.encrypt(text.encode()).decode())

    def decrypt(self, webhook: Webhook) -> Webhook:
        """Return the webhook in plain text, or raise `WrongSecretKey`."""
        if not is_encrypted(webhook):
            return webhook
        if not (keys := self._keys):
            raise _wrong_key(webhook, "is not set")
        try:
            return _map_secrets(
                webhook, lambda text: keys.decrypt(text.removeprefix(_PREFIX)).decode()
            )
        except InvalidToken:
            raise _wrong_key(webhook, "does not decrypt it") from None


def is_encrypted(webhook: Webhook) -> bool:
    """Return whether the webhook's URL and secrets are encrypted."""
    return webhook.url.startswith(_PREFIX)


def _fernet(key: str) -> Fernet:
    """Derive a Fernet key from the text of a secret key."""
    derived = hmac.digest(key.strip().encode(), b"stopline webhooks", "sha256")
    return Fernet(base64.urlsafe_b64encode(derived))


def _map_secrets(webhook: Webhook, change: Callable[[str], str]) -> Webhook:
    """Return the webhook with `change` applied to its URL and to each of its secrets."""
    old = {change(secret): until for secret, until in webhook.old_secrets.items()}
    return replace(webhook, url=change(webhook.url), secret=change(webhook.secret), old_secrets=old)


def _wrong_key(webhook: Webhook, problem: str) -> WrongSecretKey:
    return WrongSecretKey(
        f"The webhook {webhook.id} is encrypted, and STOPLINE_SECRET_KEY {problem}. Set the key "
        "that encrypted it. If that key is lost, run `stopline seal --remove-unreadable` and "
        "subscribe again.",
        code="wrong_secret_key",
        params={"webhook": webhook.id},
    )
