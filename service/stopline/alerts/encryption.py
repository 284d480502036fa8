"""Encrypts a webhook's URL and secrets under a key that is kept outside the database."""

import base64
import hmac
from collections.abc import Callable
from dataclasses import replace

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from pydantic import SecretStr

from stopline.errors import Conflict
from stopline.store.alerts.webhooks import Webhook

# No URL that a webhook may have, and no secret, begins so.
_PREFIX = "sealed:"


class WrongSecretKey(Conflict):
    """A webhook is sealed under a key that this process does not have."""


class WebhookCipher:
    """Of several keys, the first seals and any opens. With none, values stay in the clear."""

    def __init__(self, keys: SecretStr | None) -> None:
        self._keys = keys and MultiFernet(map(_fernet, keys.get_secret_value().split(",")))

    def encrypt(self, webhook: Webhook) -> Webhook:
        if not (keys := self._keys):
            return webhook
        return _changed(webhook, lambda text: _PREFIX + keys.encrypt(text.encode()).decode())

    def decrypt(self, webhook: Webhook) -> Webhook:
        if not is_encrypted(webhook):
            return webhook
        if not (keys := self._keys):
            raise _wrong_key(webhook, "is not set")
        try:
            return _changed(webhook, lambda text: keys.decrypt(text.removeprefix(_PREFIX)).decode())
        except InvalidToken:
            raise _wrong_key(webhook, "does not open it") from None


def is_encrypted(webhook: Webhook) -> bool:
    return webhook.url.startswith(_PREFIX)


def _fernet(key: str) -> Fernet:
    derived = hmac.digest(key.strip().encode(), b"stopline webhooks", "sha256")
    return Fernet(base64.urlsafe_b64encode(derived))


def _changed(webhook: Webhook, change: Callable[[str], str]) -> Webhook:
    old = {change(secret): until for secret, until in webhook.old_secrets.items()}
    return replace(webhook, url=change(webhook.url), secret=change(webhook.secret), old_secrets=old)


def _wrong_key(webhook: Webhook, fault: str) -> WrongSecretKey:
    return WrongSecretKey(
        f"The webhook {webhook.id} is sealed, and STOPLINE_SECRET_KEY {fault}. Set the key that "
        "sealed it. If that is lost, run `stopline seal --remove-unreadable` and subscribe again.",
        code="wrong_secret_key",
        params={"webhook": webhook.id},
    )
