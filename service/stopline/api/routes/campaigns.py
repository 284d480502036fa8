"""Routes that create, list and read campaigns."""

from typing import Annotated, Literal

from fastapi import Body, Query, Response

from stopline.api.access import Admin, AnyCaller, Reader
from stopline.api.paging import DEFAULT_LIMIT, Limit, NameCursor, Page, paged
from stopline.api.routing import TheMonitor, make_router
from stopline.campaign.record.definition import Definition
from stopline.campaign.verdict.overview import CampaignDocument, describe_campaign
from stopline.monitor import campaign_list
from stopline.monitor.actions.create import create_campaign
from stopline.monitor.campaign_list import ListedCampaign
from stopline.store.listings import OutcomeFilter, Selection, Sort

router = make_router("campaigns")

_EXAMPLES = [
    {"id": "lot-42", "acceptable_mtbf": 5000, "limit_mtbf": 1667, "units": 25},
    {"acceptable_mtbf": 120, "limit_mtbf": 60, "rule": "standard", "standard_plan": "IV-D"},
]


@router.post(
    "/v1/campaigns",
    status_code=201,
    responses={200: {"model": CampaignDocument, "description": "It exists already, as given."}},
)
def create(
    definition: Annotated[Definition, Body(examples=_EXAMPLES)],
    response: Response,
    monitor: TheMonitor,
    caller: Admin,
) -> CampaignDocument:
    """Create a campaign.

    Only the requirement is needed. It can never be changed; much of the rest can be amended.
    """
    campaign, is_new = create_campaign(monitor, definition, caller.token_id)
    response.status_code = 201 if is_new else 200
    response.headers["Location"] = f"/v1/campaigns/{campaign.id}"
    return describe_campaign(campaign)


@router.get("/v1/campaigns")
def list_campaigns(
    monitor: TheMonitor,
    caller: AnyCaller,
    cursor: NameCursor = "",
    limit: Limit = DEFAULT_LIMIT,
    closed: Annotated[bool | None, Query(description="Only closed, or only open ones.")] = None,
    search: Annotated[
        str,
        Query(
            max_length=200,
            pattern=r"^[^\x00]*$",
            description="Words that must all occur in the id, the name or the details.",
        ),
    ] = "",
    archived: Annotated[bool, Query(description="List the archived ones instead.")] = False,
    attention: Annotated[bool | None, Query(description="Whether they need attention.")] = None,
    outcome: OutcomeFilter | None = None,
    sort: Annotated[Sort, Query(description="`attention` gives the most urgent first.")] = "id",
    order: Literal["asc", "desc"] = "asc",
) -> Page[ListedCampaign]:
    """List the campaigns that the token covers, one flat row for each."""
    selection = Selection(closed, archived, attention, outcome, sort, order == "desc")
    rows = campaign_list.list_campaigns(
        monitor, selection, search, cursor, limit + 1, caller.campaigns
    )
    return paged(rows, limit, lambda row: row["cursor"])


@router.get("/v1/campaigns/{campaign_id}")
def read_campaign(campaign_id: str, monitor: TheMonitor, _: Reader) -> CampaignDocument:
    """Get the definition, the plan, and each rule's boundary and true risks."""
    return describe_campaign(monitor.find(campaign_id).campaign)
