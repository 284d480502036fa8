"""Returns a campaign's estimates, from a cache or from a worker process."""

from functools import lru_cache

from stopline.monitor.estimates.evidence import read_evidence
from stopline.monitor.estimates.reply import EstimateOptions, Estimates
from stopline.monitor.estimates.sections import estimate
from stopline.monitor.estimates.specification import estimate_specification
from stopline.monitor.monitor import Monitor
from stopline.monitor.offload import offload
from stopline.monitor.queries import read_status
from stopline.store import campaigns

__all__ = ["EstimateOptions", "Estimates", "estimate_campaign"]


def estimate_campaign(
    monitor: Monitor, campaign_id: str, options: EstimateOptions | None = None
) -> Estimates:
    """Return a campaign's estimates. The result is cached and shared, so do not change it."""
    status = read_status(monitor, campaign_id)
    version = status["revision"], status["operating_time"], status["provisional"]
    return _estimate(monitor, campaign_id, options or EstimateOptions(), version)


@lru_cache(maxsize=128)
def _estimate(
    monitor: Monitor, campaign_id: str, options: EstimateOptions, _version: object
) -> Estimates:
    """Compute the estimates. `_version` is only a cache key, so that polling costs nothing."""
    key, campaign = monitor.find(campaign_id)
    if campaign.definition.spec:
        with monitor.database.read() as tx:
            state, _ = campaigns.load_state(tx, key).parse()
        return estimate_specification(campaign, state, options, monitor.clock())
    return offload(estimate, campaign_id, read_evidence(monitor, campaign_id), options)
