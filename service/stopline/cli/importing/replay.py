"""`stopline replay`: the status that a file leads to, with no server and no database."""

import argparse
import json
from collections.abc import Mapping
from typing import Any

from stopline.cli.campaign_flags import REQUIREMENT_FLAGS, add_campaign_flags, campaign_fields
from stopline.cli.flags import Commands
from stopline.cli.importing import input_file
from stopline.cli.output import print_totals_and_verdict
from stopline.clock import wall_clock
from stopline.importing import Destination, read_events
from stopline.validation import validate

_FLAGS = (
    *REQUIREMENT_FLAGS,
    "rule",
    "checks",
    "min_time_per_unit",
    "reported_time",
    "started_at",
    "accrual",
)


def register(commands: Commands) -> None:
    """Add the `replay` command and its flags."""
    parser = commands.add_parser(
        "replay",
        usage="%(prog)s FILE REQUIREMENT [options]",
        description="Print the verdict for a file. It needs no server, and stores nothing.",
    )
    time_unit = "also the unit of the MTBFs; default: the one in the file's heading, else h"
    add_campaign_flags(parser, _FLAGS, time_unit=time_unit)
    input_file.add_file_arguments(parser)
    parser.add_argument(
        "--source", metavar="NAME", help="as in `import`; here it only names the data in the output"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Evaluate the file's events in memory, and print the verdict of every rule."""
    from stopline.campaign.record.definition import Definition
    from stopline.campaign.record.events import parse_events
    from stopline.campaign.replay import replay

    source = input_file.source_name(arguments.source)
    fields = campaign_fields(arguments, _FLAGS)
    definition = validate(Definition, fields)
    # A boundary table and a rate in FIT or a year are in hours, whatever the log is in.
    has_time_unit = arguments.time_unit or arguments.boundary or arguments.fit or arguments.afr
    has_time_unit = has_time_unit or definition.kind == "trials" or definition.spec
    with input_file.refusals_with_flag_names(), input_file.showing_progress() as progress:
        reading = read_events(
            input_file.read_file(arguments.file),
            input_file.import_options(arguments),
            time_unit=definition.time_unit if has_time_unit else None,
            progress=progress.rows,
            destination=Destination.of(definition),
        )
        if reading.time_unit and not has_time_unit:
            definition = validate(Definition, fields | {"time_unit": reading.time_unit})
        progress.activity = f"Replaying {len(reading.events):,} events"
        with reading.naming_rows():
            status = replay(definition, parse_events(reading.events), wall_clock())
    input_file.print_notes(reading.describe())
    if arguments.json:
        print(json.dumps(status, indent=2))
        return
    file = reading.description
    name = f"{arguments.file} ({source})" if source else arguments.file
    print(f"Read {name} in the {file.layout} layout: {file.summary}.")
    print_totals_and_verdict(status)
    if status["spec"]:
        return
    print()
    for name, rule in status["rules"].items():
        role = "governs" if name == status["rule"] else ""
        print(f"{name:19} {role:8} {_format_rule_outcome(name, rule, status['time_unit'])}")


def _format_rule_outcome(name: str, rule: Mapping[str, Any], time_unit: str) -> str:
    """Format one rule's decision and where it was reached, or the time that it still needs."""
    from stopline.campaign.wording import amount, count_of, decision_name, rough_amount

    if name == "cusum" and not rule["decided_at"]:
        return "in control"
    if not (crossing := rule["decided_at"]):
        return f"continue, for about {rough_amount(rule['expected_remaining'], time_unit)}"
    decision = decision_name(name, rule["decision"])
    return (
        f"{decision} at {amount(crossing['operating_time'], time_unit)} with "
        f"{count_of(crossing['failures'], 'failure')}{' (provisional)' * rule['provisional']}"
    )
