"""Routes for watching a campaign over a long time: its periods and its alarms."""

from typing import Annotated

from fastapi import Query

from stopline.api.access import Reader
from stopline.api.routing import TheMonitor, make_router
from stopline.monitor.alarms import Alarms, list_alarms
from stopline.monitor.periods import DEFAULT_CONFIDENCE, Every, Periods, list_periods
from stopline.monitor.snapshot import snapshot

router = make_router("campaigns")


@router.get("/v1/campaigns/{campaign_id}/periods")
def get_periods(
    campaign_id: str,
    monitor: TheMonitor,
    _: Reader,
    every: Every = "month",
    confidence: Annotated[float, Query(ge=0.5, le=0.9999)] = DEFAULT_CONFIDENCE,
) -> Periods:
    """List the operating time, failures and MTBF of each week, month or quarter, with bounds."""
    with snapshot(monitor, campaign_id) as view:
        return list_periods(view, every, confidence)


@router.get("/v1/campaigns/{campaign_id}/alarms")
def get_alarms(campaign_id: str, monitor: TheMonitor, _: Reader) -> Alarms:
    """List the alarms of the `cusum` rule, with each one's rise and its acknowledgement."""
    with snapshot(monitor, campaign_id) as view:
        return list_alarms(view)
