"""Routes that sign a closed campaign and list its signatures."""

from typing import Annotated

from fastapi import Depends

from stopline.api.access import Reader
from stopline.api.paging import DEFAULT_LIMIT, Limit, NumberCursor, Page, paged
from stopline.api.routing import TheMonitor, make_router
from stopline.campaign.record.signatures import Signature, SignRequest
from stopline.monitor.access import Caller
from stopline.monitor.actions.sign import SignReply, list_signatures, sign_campaign
from stopline.monitor.permissions import check_may_sign

router = make_router("campaigns")


async def _require_signer(caller: Reader) -> Caller:
    check_may_sign(caller.role)
    return caller


Signer = Annotated[Caller, Depends(_require_signer)]


@router.post("/v1/campaigns/{campaign_id}/sign")
def sign(campaign_id: str, body: SignRequest, monitor: TheMonitor, caller: Signer) -> SignReply:
    """Sign a closed campaign. This is an audited act, and not a cryptographic signature."""
    return sign_campaign(monitor, campaign_id, body, caller.token_id)


@router.get("/v1/campaigns/{campaign_id}/signatures")
def get_signatures(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    cursor: NumberCursor = None,
    limit: Limit = DEFAULT_LIMIT,
) -> Page[Signature]:
    """List who signed, as what, when and over which digest, and whether that is superseded."""
    rows = [row for row in list_signatures(monitor, campaign_id) if row["number"] > (cursor or 0)]
    return paged(rows, limit, lambda row: row["number"])
