"""The route for a campaign's reliability estimates."""

from typing import Annotated

from fastapi import Query

from stopline.api.access import Reader
from stopline.api.routing import TheMonitor, make_router
from stopline.monitor.estimates.query import EstimateOptions, Estimates, estimate_campaign

router = make_router("campaigns")


@router.get("/v1/campaigns/{campaign_id}/estimates")
def get_estimates(
    campaign_id: str, monitor: TheMonitor, _: Reader, options: Annotated[EstimateOptions, Query()]
) -> Estimates:
    """Get the estimates and their confidence bounds.

    `in_terms.quoted` is the one-sided bound to quote, and `in_terms.summary` says it in words.
    Every `lower` to `upper` is two-sided. `finding` says whether the rate looks constant.
    """
    return estimate_campaign(monitor, campaign_id, options)
