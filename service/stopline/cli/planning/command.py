"""`stopline plan`: compares the decision rules for a requirement, before a test starts."""

import argparse
import json
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stopline.cli.campaign_flags import REQUIREMENT_FLAGS, add_campaign_flags, campaign_fields
from stopline.cli.flags import Commands
from stopline.errors import InvalidInput

if TYPE_CHECKING:
    from stopline.campaign.spec.plan import SpecPlan

_FLAGS = (
    *REQUIREMENT_FLAGS,
    *("rule", "available_time", "repair_time"),
    *("false_alarm_years", "readout_weeks", "time_per_week"),
)


def register(commands: Commands) -> None:
    """Add the `plan` command and its flags."""
    parser = commands.add_parser(
        "plan",
        usage="%(prog)s REQUIREMENT [options]",
        description="Compare the decision rules for a requirement. It needs no server.",
    )
    add_campaign_flags(parser, _FLAGS, time_unit="the unit of all times, in and out; default: h")
    parser.add_argument("--json", action="store_true", help="print the reply of POST /v1/plans")
    parser.add_argument("--figure", type=Path, metavar="SVG", help="draw the rules into this file")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Print the comparison of rules, and save its figure if asked."""
    from stopline.campaign.spec.plan import plan_specification
    from stopline.cli.planning.comparison_text import format_comparison
    from stopline.cli.planning.monitoring_text import format_monitoring
    from stopline.monitor.monitoring_plan import plan_monitoring
    from stopline.monitor.planning import PlanRequest, plan
    from stopline.validation import validate
    from stopline.web.pictures.plan_figure import draw_plans

    request = validate(PlanRequest, campaign_fields(arguments, _FLAGS))
    if arguments.figure and (request.spec or request.rule == "cusum"):
        raise InvalidInput(
            "This test has no rules to compare, so there is no figure. Leave --figure out.",
            code="conflicting_fields",
            params={"names": ["spec" if request.spec else "rule", "figure"]},
        )
    if request.spec:
        _print_plan(arguments, plan_specification(request), _format_specification)
        return
    if request.rule == "cusum":
        _print_plan(arguments, plan_monitoring(request), format_monitoring)
        return
    comparison = plan(request)
    if arguments.figure:
        try:
            arguments.figure.write_text(draw_plans(comparison), encoding="utf-8")
        except OSError as error:
            raise InvalidInput(
                f"Cannot write {arguments.figure}: {error.strerror}.",
                code="file_not_writable",
                params={"path": str(arguments.figure), "reason": error.strerror},
            ) from None
    _print_plan(arguments, comparison, format_comparison)


def _print_plan(arguments: argparse.Namespace, plan: Any, as_text: Callable[[Any], str]) -> None:
    print(json.dumps(asdict(plan), indent=2, allow_nan=False) if arguments.json else as_text(plan))


def _format_specification(plan: "SpecPlan") -> str:
    """Say what passing a specification test will show."""
    warnings = (f"! {warning['message']}" for warning in plan.warnings)
    return "\n".join([f"{plan.summary}.", *plan.shows, plan.odds, *warnings])
