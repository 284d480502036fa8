"""Routes that create, list and revoke bearer tokens."""

from typing import Annotated

from fastapi import Depends, Request
from typing_extensions import TypedDict

from stopline.api.access import Admin, AnyCaller
from stopline.api.paging import DEFAULT_LIMIT, Limit, NameCursor, Page, paged
from stopline.api.routing import TheMonitor, make_router
from stopline.campaign.record.instants import format_instant, format_optional
from stopline.monitor.access import LOCAL_USER, Access, NewToken
from stopline.store.tokens import Role, Token, TokenState

router = make_router("access")


class TokenRow(TypedDict):
    """A token, without its secret. A null `campaigns` covers all of them."""

    id: str
    name: str
    role: Role
    campaigns: list[str] | None
    created_at: str
    revoked_at: str | None
    expires_at: str | None
    state: TokenState


class CreatedToken(TokenRow):
    """A new token. `token` is its secret."""

    token: str


class Identity(TypedDict):
    """The caller. In local mode the role is admin, and `id` and `name` are null."""

    local_mode: bool
    role: Role
    id: str | None
    name: str | None
    campaigns: list[str] | None
    expires_at: str | None


async def _access(request: Request) -> Access:
    access: Access = request.app.state.access
    return access


TheAccess = Annotated[Access, Depends(_access)]


def _token_row(token: Token, now: int) -> TokenRow:
    return {
        "id": token.id,
        "name": token.name,
        "role": token.role,
        "campaigns": token.campaigns,
        "created_at": format_instant(token.created_at),
        "revoked_at": format_optional(token.revoked_at),
        "expires_at": format_optional(token.expires_at),
        "state": token.state(now),
    }


@router.get("/v1/whoami")
async def whoami(caller: AnyCaller) -> Identity:
    """Get the caller's role, and the campaigns that its token covers."""
    return {
        "local_mode": caller is LOCAL_USER,
        "role": caller.role,
        "id": caller.token_id,
        "name": caller.name,
        "campaigns": caller.campaigns,
        "expires_at": format_optional(caller.expires_at),
    }


@router.post("/v1/tokens", status_code=201)
def create_token(new: NewToken, access: TheAccess, monitor: TheMonitor, _: Admin) -> CreatedToken:
    """Create a token. Its secret, `token`, is shown only once. The first token ends local mode."""
    token, secret = access.create_token(new)
    return {**_token_row(token, monitor.clock()), "token": secret}


@router.get("/v1/tokens")
def list_tokens(
    access: TheAccess,
    monitor: TheMonitor,
    _: Admin,
    cursor: NameCursor = "",
    limit: Limit = DEFAULT_LIMIT,
) -> Page[TokenRow]:
    """List the tokens, without their secrets."""
    rows = [_token_row(token, monitor.clock()) for token in access.list_tokens(cursor, limit + 1)]
    return paged(rows, limit, lambda row: row["id"])


@router.post("/v1/tokens/{token_id}/revoke")
def revoke_token(token_id: str, access: TheAccess, monitor: TheMonitor, _: Admin) -> TokenRow:
    """Revoke a token. It stops working at once, on every replica. Events keep its id."""
    return _token_row(access.revoke_token(token_id), monitor.clock())
