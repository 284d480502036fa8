"""Routes for health checks and Prometheus metrics."""

from fastapi import Response
from prometheus_client import CONTENT_TYPE_LATEST

from stopline.api.access import AnyCaller
from stopline.api.routing import TheMonitor, make_router
from stopline.errors import Forbidden
from stopline.monitor.metrics import render_metrics

router = make_router("service")


@router.get("/healthz")
async def healthz() -> dict[str, str]:
    """Check that the process answers. It needs no token and does not use the database."""
    return {"status": "ok"}


@router.get("/readyz")
def readyz(monitor: TheMonitor) -> dict[str, str]:
    """Check that the database answers. It needs no token."""
    monitor.database.ping()
    return {"status": "ready"}


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(monitor: TheMonitor, caller: AnyCaller) -> Response:
    """Get the metrics, in Prometheus's text format."""
    if caller.campaigns is not None:
        raise Forbidden(
            "Metrics cover every campaign. Use a viewer token that does too.",
            code="all_campaigns_required",
        )
    return Response(render_metrics(monitor), media_type=CONTENT_TYPE_LATEST)
