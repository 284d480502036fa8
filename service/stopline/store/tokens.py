"""Queries for bearer tokens. Only a digest of each secret is stored."""

from typing import Literal, NamedTuple

import orjson
from sqlalchemy import bindparam, func, select, update

from stopline.store.statements import Statement
from stopline.store.tables.core import tokens
from stopline.store.transaction import SqlRow, Transaction

Role = Literal["admin", "technician", "rig", "viewer"]
TokenState = Literal["active", "expired", "revoked"]


class Token(NamedTuple):
    """A token without its secret. `campaigns` is None if it covers all campaigns."""

    id: str
    name: str
    role: Role
    campaigns: list[str] | None
    created_at: int
    revoked_at: int | None
    expires_at: int | None = None

    def state(self, now: int) -> TokenState:
        """Return whether the token works at the instant `now`, or why it does not."""
        if self.revoked_at is not None:
            return "revoked"
        return "expired" if self.expires_at is not None and self.expires_at <= now else "active"


_t = tokens.c
_token = select(_t.id, _t.name, _t.role, _t.campaigns, _t.created_at, _t.revoked_at, _t.expires_at)
_ANY = Statement(select(_t.id).limit(1))
_ADMINS = Statement(_token.where(_t.role == "admin", _t.revoked_at.is_(None)))
_BY_DIGEST = Statement(_token.where(_t.digest == bindparam("digest")))
_NAME = Statement(select(_t.name).where(_t.id == bindparam("token")))
_ROLE = Statement(select(_t.role).where(_t.id == bindparam("token")))
_PAGE = Statement(
    _token.where(_t.id > bindparam("after")).order_by(_t.id).limit(bindparam("limit"))
)
_REVOKE = Statement(
    update(tokens)
    .where(_t.id == bindparam("token"))
    .values(revoked_at=func.coalesce(_t.revoked_at, bindparam("now")))
    .returning(*_token.selected_columns)
)


def _token_from(row: SqlRow) -> Token:
    token_id, name, role, campaigns, *instants = row
    return Token(token_id, name, role, campaigns and orjson.loads(campaigns), *instants)


def add(tx: Transaction, token: Token, digest: str) -> None:
    """Store a new token with the digest of its secret."""
    campaigns = token.campaigns and orjson.dumps(token.campaigns).decode()
    instants = token.created_at, token.revoked_at, token.expires_at
    tx.insert(tokens, [(token.id, digest, token.name, token.role, campaigns, *instants)])


def any_ever_made(tx: Transaction) -> bool:
    """Return whether any token exists, even a revoked or expired one."""
    return tx.first(_ANY) is not None


def admins(tx: Transaction) -> list[Token]:
    """Return the admin tokens that are not revoked. Some may have expired."""
    return list(map(_token_from, tx.rows(_ADMINS)))


def by_digest(tx: Transaction, digest: str) -> Token | None:
    """Return the token whose secret has this digest. It may be revoked or expired."""
    row = tx.first(_BY_DIGEST, digest=digest)
    return _token_from(row) if row else None


def name_of(tx: Transaction, token_id: str) -> str | None:
    row = tx.first(_NAME, token=token_id)
    return row[0] if row else None


def role_of(tx: Transaction, token_id: str) -> Role | None:
    """Return the token's role, or None if there is no such token."""
    row = tx.first(_ROLE, token=token_id)
    return row[0] if row else None


def page(tx: Transaction, after: str, limit: int) -> list[Token]:
    """Return up to `limit` tokens whose ids sort after `after`, revoked ones included."""
    return list(map(_token_from, tx.rows(_PAGE, after=after, limit=limit)))


def revoke(tx: Transaction, token_id: str, now: int) -> Token | None:
    """Revoke a token and return it, or None if it is unknown. A repeat keeps the first time."""
    row = tx.first(_REVOKE, token=token_id, now=now)
    return _token_from(row) if row else None
