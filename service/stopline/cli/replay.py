"""`stopline replay`: the status that a file leads to, with no server and no database."""

import argparse
import json
from collections.abc import Mapping
from typing import Any

from stopline.cli import files
from stopline.cli.common import Commands
from stopline.cli.requirement import (
    REQUIREMENT_FLAGS,
    Flags,
    add_requirement_arguments,
    requirement_fields,
)
from stopline.clock import wall_clock
from stopline.importing import Destination, read_events
from stopline.validation import validate

_FLAGS: Flags = {
    **REQUIREMENT_FLAGS,
    "rule": (str, "the governing rule; default: truncated_censored"),
    "time_unit": (str, "of the MTBFs too; default: the one in the file's heading, else h"),
    "checks": (str, "hold (the default), or warn for doubts to hold no decision"),
    "min_time_per_unit": (float, "the least that each unit must run"),
    "started_at": (str, "ISO 8601, with an offset"),
    "accrual": (str, "reported, or clock for time between start and stop"),
}


def register(commands: Commands) -> None:
    parser = commands.add_parser("replay", help="decide on a file, with no server")
    add_requirement_arguments(parser, _FLAGS)
    files.add_file_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from stopline.campaign.record.definition import Definition
    from stopline.campaign.record.events import parse_events
    from stopline.campaign.replay import replay

    fields = requirement_fields(arguments, _FLAGS)
    definition = validate(Definition, fields)
    # A boundary table and a rate in FIT or a year are in hours, whatever the log is in.
    is_stated = arguments.time_unit or arguments.boundary or arguments.fit or arguments.afr
    is_stated = is_stated or definition.kind == "trials"
    with files.naming_flags(), files.showing_progress() as stage:
        reading = read_events(
            files.read_file(arguments.file),
            files.import_options(arguments),
            time_unit=definition.time_unit if is_stated else None,
            progress=stage.rows,
            destination=Destination.of(definition),
        )
        if reading.time_unit and not is_stated:
            definition = validate(Definition, fields | {"time_unit": reading.time_unit})
        stage.doing = f"Replaying {len(reading.events):,} events"
        with reading.naming_rows():
            status = replay(definition, parse_events(reading.events), wall_clock())
    files.print_notes(reading.describe())
    if arguments.json:
        print(json.dumps(status, indent=2))
        return
    file = reading.description
    print(f"Read {arguments.file} in the {file.layout} layout: {file.summary}.")
    files.print_status(status)
    print()
    for name, rule in status["rules"].items():
        role = "governs" if name == status["rule"] else ""
        print(f"{name:19} {role:8} {_outcome(rule, status['time_unit'])}")


def _outcome(rule: Mapping[str, Any], time_unit: str) -> str:
    from stopline.campaign.wording import amount, count_of, rough_amount

    if not (crossing := rule["decided_at"]):
        return f"continue, for about {rough_amount(rule['expected_remaining'], time_unit)}"
    return (
        f"{rule['decision']} at {amount(crossing['operating_time'], time_unit)} with "
        f"{count_of(crossing['failures'], 'failure')}{' (provisional)' * rule['provisional']}"
    )
