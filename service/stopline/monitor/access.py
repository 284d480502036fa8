"""Identifies callers by their bearer tokens, and creates, lists and revokes tokens."""

import hashlib
import secrets
import time
from dataclasses import dataclass
from typing import Self

from pydantic import ConfigDict, Field, model_validator

from stopline.campaign.record.field_types import CampaignId, ShortText, StrictModel, Timestamp
from stopline.campaign.record.instants import format_instant, parse_instant
from stopline.errors import Conflict, InvalidInput, NotFound, Unauthenticated
from stopline.hosts import is_loopback
from stopline.monitor.monitor import Monitor
from stopline.monitor.sender_names import ENVIRONMENT_TOKEN
from stopline.store import tokens
from stopline.store.tokens import Role, Token
from stopline.validation import quote

HOW_TO_MAKE_AN_ADMIN = (
    "Make one with `stopline token create --role admin --name NAME`, or set "
    "STOPLINE_ADMIN_TOKEN to a secret of 16 characters or more."
)
# Saves a query on most requests. A first token from another process takes effect within this time.
_LOCAL_MODE_CACHE_SECONDS = 0.25


@dataclass(frozen=True, slots=True)
class Caller:
    """Who sent a request, and what their token covers."""

    role: Role
    token_id: str | None = None
    name: str | None = None
    campaigns: list[str] | None = None
    """The campaigns that the token covers, or None for all."""
    expires_at: int | None = None

    def may_see(self, campaign_id: str) -> bool:
        return self.campaigns is None or campaign_id in self.campaigns


LOCAL_USER = Caller("admin")
_ENVIRONMENT_ADMIN = Caller("admin", *ENVIRONMENT_TOKEN)


class NewToken(StrictModel):
    """The request to create a token."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"name": "Oven 3", "role": "rig", "campaigns": ["lot-42"]}]}
    )

    name: ShortText
    role: Role
    campaigns: list[CampaignId] | None = Field(
        None,
        min_length=1,
        max_length=1000,
        description="The campaigns that it covers. Required for a rig. Without it, a technician's "
        "or a viewer's token covers all campaigns, later ones too.",
    )
    expires_at: Timestamp | None = Field(None, description="When it stops working. Default: never.")
    token: str | None = Field(
        None,
        pattern=r"^stopline_[A-Za-z0-9_-]{43,100}$",
        description="A secret of your own, made of at least 256 random bits. It makes a retry "
        "safe. By default the service makes one.",
    )

    @model_validator(mode="after")
    def _check_campaigns(self) -> Self:
        if self.role == "rig" and not self.campaigns:
            raise InvalidInput(
                "A rig token needs its campaigns. Name them.",
                code="token_needs_campaigns",
                params={"role": self.role},
                field="campaigns",
            )
        if self.role == "admin" and self.campaigns:
            message = "An admin token covers every campaign. Leave campaigns out."
            raise InvalidInput(
                message, code="admin_token_with_campaigns", field="campaigns", value=self.campaigns
            )
        return self


def _hash_secret(secret: str) -> str:
    # A token is 256 random bits, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _build_token(new: NewToken, now: int) -> Token:
    """Return the requested token with a new id. Refuse one that would already have expired."""
    expires_at = parse_instant(new.expires_at) if new.expires_at else None
    if expires_at is not None and expires_at <= now:
        raise InvalidInput(
            f"expires_at must be after the server's time, {format_instant(now)}.",
            code="expiry_in_past",
            params={"expires_at": new.expires_at, "server_time": format_instant(now)},
            field="expires_at",
            value=new.expires_at,
        )
    token_id = f"tok_{secrets.token_hex(6)}"
    return Token(token_id, new.name, new.role, new.campaigns, now, None, expires_at)


def _check_is_retry(stored: Token, requested: Token) -> None:
    """Raise `Conflict` unless the stored token with the same secret is the requested one."""
    if stored != requested._replace(id=stored.id, created_at=stored.created_at):
        raise Conflict(
            f"The token {stored.id} already has this secret. Use a new secret.",
            code="token_exists",
            params={"token": stored.id},
            field="token",
        )


class Access:
    """Checks tokens, and knows whether the service is in local mode, where none is needed."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        settings = monitor.settings
        self._admin_digest = settings.admin_token and _hash_secret(
            settings.admin_token.get_secret_value()
        )
        self._may_be_local = is_loopback(settings.host) and not self._admin_digest
        self._local_until = 0.0

    def known_mode(self) -> bool | None:
        """Return whether this is local mode, or None if that needs a query (see `is_local`)."""
        if not self._may_be_local:
            return False
        return True if time.monotonic() < self._local_until else None

    def is_local(self) -> bool:
        """Return whether this is local mode: the host is loopback and no token was ever created.

        Local mode does not come back when every token is revoked or has expired.
        """
        if self.known_mode() is None:
            with self._monitor.database.read() as tx:
                if tokens.any_ever_made(tx):
                    self._may_be_local = False
            self._local_until = time.monotonic() + _LOCAL_MODE_CACHE_SECONDS
        return self._may_be_local

    def check_safe_to_serve(self) -> None:
        """Refuse to serve on an address that others can reach if there is no admin token."""
        host = self._monitor.settings.host
        if not is_loopback(host) and not self._has_admin():
            message = f"Others can reach {host}, so serving there needs an admin token."
            raise Conflict(
                f"{message} {HOW_TO_MAKE_AN_ADMIN}", code="no_admin_token", params={"host": host}
            )

    def caller(self, secret: str | None) -> Caller:
        """Return the caller whose token has this secret, or raise `Unauthenticated`."""
        if not secret:
            raise Unauthenticated(
                "Send a token in the header `Authorization: Bearer <token>`.", code="token_missing"
            )
        digest = _hash_secret(secret)
        if self._admin_digest and secrets.compare_digest(digest, self._admin_digest):
            return _ENVIRONMENT_ADMIN
        with self._monitor.database.read() as tx:
            token = tokens.by_digest(tx, digest)
        if token is None or token.revoked_at is not None:
            raise Unauthenticated(
                "The token is unknown or revoked. Ask an admin for a new one.", code="token_invalid"
            )
        if token.expires_at is not None and token.state(self._monitor.clock()) == "expired":
            expired_at = format_instant(token.expires_at)
            raise Unauthenticated(
                f"The token expired at {expired_at}. Ask an admin for a new one.",
                code="token_expired",
                params={"expires_at": expired_at},
            )
        return Caller(token.role, token.id, token.name, token.campaigns, token.expires_at)

    def create_token(self, new: NewToken) -> tuple[Token, str]:
        """Create a token, and return it with its secret. Only the secret's hash is stored.

        A request that gives its own secret may be repeated, and then returns the same token.
        """
        if new.role != "admin" and not self._has_admin():
            message = "The first token ends local mode, so it must be an admin's."
            raise Conflict(
                f"{message} {HOW_TO_MAKE_AN_ADMIN}",
                code="first_token_not_admin",
                params={"role": new.role},
                field="role",
                value=new.role,
            )
        secret = new.token or f"stopline_{secrets.token_urlsafe(32)}"
        token = _build_token(new, self._monitor.clock())
        with self._monitor.database.write() as tx:
            if stored := tokens.by_digest(tx, _hash_secret(secret)):
                _check_is_retry(stored, token)
                return stored, secret
            tokens.add(tx, token, _hash_secret(secret))
        self._may_be_local = False
        return token, secret

    def list_tokens(self, after: str, limit: int) -> list[Token]:
        """Return up to `limit` tokens whose ids sort after `after`."""
        with self._monitor.database.read() as tx:
            return tokens.page(tx, after, limit)

    def revoke_token(self, token_id: str) -> Token:
        """Revoke a token and return it, or raise `NotFound`."""
        if token_id.isprintable():
            with self._monitor.database.write() as tx:
                if token := tokens.revoke(tx, token_id, self._monitor.clock()):
                    return token
        message = f"There is no token {quote(token_id)}. List the tokens to find its id."
        raise NotFound(
            message,
            code="token_not_found",
            params={"token": token_id},
            field="token",
            value=token_id,
        )

    def _has_admin(self) -> bool:
        # An expired one counts, or its expiry would lock the rigs out at the next restart.
        with self._monitor.database.read() as tx:
            return bool(self._admin_digest or tokens.admins(tx))
