"""`stopline plan`"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from stopline.cli.common import Commands
from stopline.cli.requirement import (
    REQUIREMENT_FLAGS,
    Flags,
    add_requirement_arguments,
    requirement_fields,
)
from stopline.errors import InvalidInput

_FLAGS: Flags = {
    **REQUIREMENT_FLAGS,
    "available_time": (float, "how long each unit can be on the rig"),
    "repair_time": (float, "the longest that a failed unit is away"),
    "time_unit": (str, "the unit of every time given and shown; default: h"),
}


def register(commands: Commands) -> None:
    parser = commands.add_parser("plan", help="compare the rules for a requirement; no server")
    add_requirement_arguments(parser, _FLAGS)
    parser.add_argument("--json", action="store_true", help="print what POST /v1/plans answers")
    parser.add_argument("--figure", type=Path, metavar="SVG", help="draw the rules into this file")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from stopline.cli.plan_text import describe
    from stopline.monitor.planning import PlanRequest, plan
    from stopline.validation import validate
    from stopline.web.pictures.plan_figure import draw_plans

    comparison = plan(validate(PlanRequest, requirement_fields(arguments, _FLAGS)))
    if arguments.figure:
        try:
            arguments.figure.write_text(draw_plans(comparison), encoding="utf-8")
        except OSError as error:
            raise InvalidInput(
                f"Cannot write {arguments.figure}: {error.strerror}.",
                code="file_not_writable",
                params={"path": str(arguments.figure), "reason": error.strerror},
            ) from None
    if arguments.json:
        print(json.dumps(asdict(comparison), indent=2, allow_nan=False))
    else:
        print(describe(comparison))
