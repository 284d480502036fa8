"""`stopline replay`: the status that a file leads to, with no server and no database."""

import argparse
import json
from collections.abc import Callable, Mapping
from typing import Any

from stopline.cli import files
from stopline.cli.common import Commands
from stopline.importing import read_events
from stopline.validation import validate


def _name_or_number(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


# Listed here, since loading the campaign's model would load SciPy for every command.
_CAMPAIGN_FLAGS: dict[str, tuple[Callable[[str], object], str]] = {
    "acceptable_mtbf": (float, "a lot this good should pass"),
    "limit_mtbf": (float, "a lot this bad should fail"),
    "acceptable_rate": (float, "may stand for 1/acceptable MTBF"),
    "limit_rate": (float, "may stand for 1/limit MTBF"),
    "producer_risk": (float, "default: 0.1"),
    "consumer_risk": (float, "default: 0.1"),
    "time_unit": (str, "default: the file's own, else h"),
    "rule": (str, "the governing rule; default: truncated_censored"),
    "rounding": (str, "conservative or nearest"),
    "accept_time": (float, "your own L, with --reject-failures"),
    "reject_failures": (int, "your own R"),
    "standard_plan": (_name_or_number, "for the standard rule, such as IV-D"),
    "max_operating_time": (float, "for the optimal rule: the cap"),
    "predicted_mtbf": (float, "centres the forecasts"),
    "units": (int, "how many are on test"),
    "started_at": (str, "ISO 8601, with an offset"),
    "accrual": (str, "reported, or clock for time between start and stop"),
}


def register(commands: Commands) -> None:
    parser = commands.add_parser("replay", help="decide on a file, with no server")
    campaign = parser.add_argument_group("the campaign", "Only the two MTBFs are required.")
    for name, (kind, meaning) in _CAMPAIGN_FLAGS.items():
        campaign.add_argument(files.flag(name), type=kind, help=meaning)
    campaign.add_argument(
        "--no-replacement", action="store_true", help="a failed unit leaves the test"
    )
    files.add_file_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from stopline.campaign.definition import Definition
    from stopline.campaign.events import parse_events
    from stopline.campaign.replay import replay

    fields = {n: value for n in _CAMPAIGN_FLAGS if (value := getattr(arguments, n)) is not None}
    fields["replacement"] = not arguments.no_replacement
    definition = validate(Definition, fields)
    with files.naming_flags(), files.showing_progress() as stage:
        reading = read_events(
            files.read_file(arguments.file),
            files.import_options(arguments),
            time_unit=arguments.time_unit and definition.time_unit,
            progress=stage.rows,
        )
        if reading.time_unit:
            definition = validate(Definition, fields | {"time_unit": reading.time_unit})
        stage.doing = f"Replaying {len(reading.events):,} events"
        with reading.naming_rows():
            status = replay(definition, parse_events(reading.events))
    files.print_notes(reading.describe())
    if arguments.json:
        print(json.dumps(status, indent=2))
        return
    print(f"Read {arguments.file} in the {reading.description.layout} layout.")
    files.print_status(status)
    print()
    for name, rule in status["rules"].items():
        role = "governs" if name == status["rule"] else ""
        print(f"{name:19} {role:8} {_outcome(rule, status['time_unit'])}")


def _outcome(rule: Mapping[str, Any], time_unit: str) -> str:
    from stopline.campaign.wording import amount, count_of, roughly

    if not (crossing := rule["decided_at"]):
        return f"continue, for about {roughly(rule['expected_remaining'], time_unit)}"
    return (
        f"{rule['decision']} at {amount(crossing['operating_time'], time_unit)} with "
        f"{count_of(crossing['failures'], 'failure')}{' (provisional)' * rule['provisional']}"
    )
