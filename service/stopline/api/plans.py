"""Compare the rules before a test."""

from typing import Annotated

from fastapi import Body

from stopline.api.access import AnyCaller
from stopline.api.routing import make_router
from stopline.monitor.offload import offload
from stopline.monitor.planning import PlanRequest, plan
from stopline.stats.planning import Comparison

router = make_router("plans")

_EXAMPLES = [
    {
        "acceptable_rate": 2e-4,
        "limit_rate": 6e-4,
        "units": 25,
        "available_time": 672,
        "repair_time": 10,
    },
    {"acceptable_mtbf": 120, "limit_mtbf": 60, "standard_plan": "III-D"},
]


@router.post("/v1/plans")
def compare_plans(
    request: Annotated[PlanRequest, Body(examples=_EXAMPLES)], _: AnyCaller
) -> Comparison:
    """Each rule's true risks, times, boundary and curves, whether it fits the units and the time
    at hand, and which to choose. Nothing is stored."""
    return offload(plan, request)
