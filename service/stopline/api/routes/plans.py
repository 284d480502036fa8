"""Routes that list the rules and compare them before a test."""

import asyncio
import threading
from collections.abc import Callable
from typing import Annotated, TypeVar

from fastapi import Body, Request
from fastapi.concurrency import run_in_threadpool
from typing_extensions import TypedDict

from stopline.api.access import AnyCaller
from stopline.api.routing import make_router
from stopline.campaign.spec.plan import SpecPlan, plan_specification
from stopline.monitor.monitoring_plan import MonitoringPlan, plan_monitoring
from stopline.monitor.offload import offload_plan
from stopline.monitor.planning import PlanRequest, plan
from stopline.stats import RULES, RuleName
from stopline.stats.planning import Comparison
from stopline.stats.requirement import Kind

Plan = TypeVar("Plan")

router = make_router("plans")

_EXAMPLES = [
    {"target": {"mtbf": 10000}, "confidence": 0.9, "allowed_failures": 2, "units": 20},
    {
        "acceptable_rate": 2e-4,
        "limit_rate": 6e-4,
        "units": 25,
        "available_time": 672,
        "repair_time": 10,
    },
    {"acceptable_mtbf": 120, "limit_mtbf": 60, "standard_plan": "III-D"},
    {"kind": "trials", "target": {"reliability": 0.95}, "confidence": 0.95},
    {"spec": {"lots": 3, "units": 77, "duration": 1000}, "acceleration": {"factor": 77.6}},
    {
        "rule": "cusum",
        "acceptable_mtbf": 2e5,
        "limit_mtbf": 1e5,
        "units": 200,
        "false_alarm_years": 5,
    },
]


class RuleListing(TypedDict):
    """A rule. `options` are its fields, and `needs` is the one that is required, if any."""

    name: RuleName
    label: str
    summary: str
    options: list[str]
    needs: str | None
    kinds: list[Kind]


class RuleList(TypedDict):
    items: list[RuleListing]


@router.post("/v1/plans")
async def compare_plans(
    request: Annotated[PlanRequest, Body(examples=_EXAMPLES)], http: Request, _: AnyCaller
) -> Comparison | SpecPlan | MonitoringPlan:
    """Compare the rules for a requirement. Nothing is stored.

    The reply has each rule's true risks, times, boundary and curves, whether it fits the available
    units and time, and a recommendation. For a `spec` there is nothing to compare, and the reply
    says what a pass will show. For the `cusum` rule, it says how soon a rise is found.
    """
    if request.spec:
        return await run_in_threadpool(plan_specification, request)
    if request.rule == "cusum":
        return await _while_connected(http, plan_monitoring, request)
    return await _while_connected(http, plan, request)


async def _while_connected(
    http: Request, compute: Callable[[PlanRequest], Plan], request: PlanRequest
) -> Plan:
    """Compute a plan in a worker process, and stop that if the caller disconnects."""
    cancelled = threading.Event()
    # The body has been read, so the next message is the disconnect.
    disconnect = asyncio.ensure_future(http.receive())
    disconnect.add_done_callback(lambda _: cancelled.set())
    try:
        return await run_in_threadpool(offload_plan, compute, request, cancelled=cancelled)
    finally:
        disconnect.cancel()


@router.get("/v1/rules")
def list_rules(_: AnyCaller) -> RuleList:
    """List the rules that a campaign can have, in the order in which plans compare them."""
    return {
        "items": [
            {
                "name": entry.name,
                "label": entry.label,
                "summary": entry.summary,
                "options": list(entry.options),
                "needs": entry.needs,
                "kinds": list(entry.kinds),
            }
            for entry in RULES.values()
        ]
    }
