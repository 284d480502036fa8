"""Access checks. A route states who may call it by taking a parameter of one of the types below."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool

from stopline.errors import Forbidden
from stopline.monitor.access import LOCAL_USER, Access, Caller
from stopline.validation import quote


async def authenticate(request: Request) -> Caller:
    """Identify the caller by bearer token. In local mode every caller is the local user."""
    access: Access = request.app.state.access
    is_local = access.known_mode()
    if is_local is None:
        is_local = await run_in_threadpool(access.is_local)
    if is_local:
        return LOCAL_USER
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    bearer = secret.strip() if scheme.lower() == "bearer" else None
    return await run_in_threadpool(access.caller, bearer)


async def require_reader(request: Request) -> Caller:
    """Return the caller if its token covers the campaign in the path."""
    caller, campaign_id = await authenticate(request), request.path_params["campaign_id"]
    if not caller.may_see(campaign_id):
        raise Forbidden(
            f"This token does not cover {quote(campaign_id)}. Use one that does.",
            code="campaign_not_covered",
            params={"campaign": campaign_id},
        )
    return caller


async def require_sender(request: Request) -> Caller:
    """Return the caller if it may send events to the campaign in the path."""
    caller = await require_reader(request)
    if caller.role == "viewer":
        raise Forbidden(
            "A viewer token can only read. Use a rig, technician or admin token.",
            code="read_only_token",
            params={"role": caller.role},
        )
    return caller


async def require_admin(request: Request) -> Caller:
    """Return the caller if it is an admin."""
    caller = await authenticate(request)
    if caller.role != "admin":
        raise Forbidden(
            f"A {caller.role} token may not do this. Use an admin token.",
            code="admin_required",
            params={"role": caller.role},
        )
    return caller


ACCESS_CHECKS = (authenticate, require_reader, require_sender, require_admin)

AnyCaller = Annotated[Caller, Depends(authenticate)]
Reader = Annotated[Caller, Depends(require_reader)]
"""Any role whose token covers the path's `campaign_id`."""
Sender = Annotated[Caller, Depends(require_sender)]
"""Any role but a viewer's, whose token covers the path's `campaign_id`."""
Admin = Annotated[Caller, Depends(require_admin)]
