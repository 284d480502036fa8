"""`stopline create` and `stopline amend`: define a campaign, and correct its definition."""

import argparse
import json
from typing import Any

from stopline.cli.campaign_flags import (
    REQUIREMENT_FLAGS,
    add_campaign_flags,
    campaign_fields,
    given_flags,
)
from stopline.cli.campaigns.backend import add_command, open_backend
from stopline.cli.flags import Commands, add_json_flag
from stopline.cli.importing.input_file import read_file
from stopline.cli.output import Document, print_campaign_state
from stopline.errors import InvalidInput

_AMEND_FLAGS = (
    *("name", "units", "started_at", "deadline", "time_zone", "min_time_per_unit"),
    *("reported_time", "checks", "silent_after", "at_risk_below"),
)
_CREATE_FLAGS = (*REQUIREMENT_FLAGS, *_AMEND_FLAGS, "rule", "accrual")


def register(commands: Commands) -> None:
    """Add the `create` and `amend` commands and their flags."""
    create = add_command(commands, "create", "Start a campaign. It is safe to run this twice.")
    create.add_argument("id", nargs="?", metavar="CAMPAIGN", help="its id; default: a random one")
    create.add_argument("--from", dest="body", metavar="JSON", help="a file with the API's body")
    create.usage = "%(prog)s [CAMPAIGN] REQUIREMENT [options]"
    add_campaign_flags(create, _CREATE_FLAGS)
    create.set_defaults(run=_create)

    amend = add_command(commands, "amend", "Correct a campaign. Its requirement never changes.")
    amend.add_argument("campaign", metavar="CAMPAIGN")
    amend.usage = "%(prog)s CAMPAIGN --note NOTE [options]"
    add_campaign_flags(amend, _AMEND_FLAGS)
    amend.add_argument(
        "--clear", action="append", default=[], metavar="FIELD", help="unset a field"
    )
    amend.add_argument("--note", required=True, help="why, for the audit")
    amend.add_argument("--dry-run", action="store_true", help="show the result; store nothing")
    amend.set_defaults(run=_amend)

    for parser in (create, amend):
        add_detail_flag(parser)
        add_json_flag(parser)


def add_detail_flag(parser: argparse.ArgumentParser) -> None:
    """Add `--detail`, which `detail_fields` reads."""
    help_text = "text for the report, such as customer=ACME; may be repeated"
    parser.add_argument(
        "--detail", action="append", default=[], metavar="NAME=TEXT", help=help_text
    )


def _create(arguments: argparse.Namespace) -> None:
    """Create a campaign from the `--from` file and the flags. Flags override the file."""
    fields = _read_body(arguments.body) if arguments.body else {}
    flags = campaign_fields(arguments, _CREATE_FLAGS)
    if not arguments.no_replacement:
        flags.pop("replacement", None)
    fields |= flags | detail_fields(arguments) | ({"id": arguments.id} if arguments.id else {})
    with open_backend(arguments, create=True) as backend:
        campaign, is_new = backend.create(fields)
    if arguments.json:
        print(json.dumps(campaign, indent=2))
        return
    print(f"{campaign['id']}: {'created' if is_new else 'exists already, as given'}")
    if campaign.get("spec"):
        print(f"A pass shows {campaign['terms']['demand']}, over the duration.")
    elif cusum := campaign.get("cusum"):
        print(f"The alarm comes when the sum reaches {cusum['threshold']:.3f}.")
        print(campaign["terms"]["odds"])
    else:
        _print_rule(campaign)
    for warning in campaign["warnings"]:
        print(f"! {warning['message']}")


def _print_rule(campaign: Document) -> None:
    plan = campaign["plan"]
    print(
        f"Rule {campaign['rule']}, with true risks of {plan['producer_risk']:.1%} for the "
        f"producer and {plan['consumer_risk']:.1%} for the consumer."
    )
    if accept_time := campaign["boundary"][0]["accept_at"]:
        print(f"With no failure, it accepts at {accept_time:,.7g} {campaign['time_unit']}.")


def _amend(arguments: argparse.Namespace) -> None:
    changes = dict.fromkeys(name.replace("-", "_") for name in arguments.clear) | detail_fields(
        arguments
    )
    changes |= given_flags(arguments, _AMEND_FLAGS)
    body = {"changes": changes, "note": arguments.note}
    with open_backend(arguments) as backend:
        status = backend.run_action(arguments.campaign, "amend", body, arguments.dry_run)
    if arguments.dry_run and not arguments.json:
        print("Dry run, so nothing was stored. The result would be:")
    print_campaign_state(status, as_json=arguments.json)


def detail_fields(arguments: argparse.Namespace) -> dict[str, Any]:
    """Convert `--detail NAME=TEXT` flags to the `details` field. Empty text unsets a detail."""
    details = {}
    for pair in arguments.detail:
        name, equals, text = pair.partition("=")
        if not equals:
            raise InvalidInput(
                f"--detail takes NAME=TEXT, such as customer=ACME; got {pair!r}.",
                code="invalid_detail_flag",
                params={"value": pair},
            )
        details[name] = text or None
    return {"details": details} if details else {}


def _read_body(name: str) -> dict[str, Any]:
    """Read a campaign's definition from a JSON file."""
    data = read_file(name)
    try:
        body = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InvalidInput(
            f"{name} is not JSON: {error}.",
            code="invalid_json",
            params={"file": name, "reason": str(error)},
        ) from None
    if not isinstance(body, dict):
        raise InvalidInput(
            f"{name} must hold one JSON object, the campaign's definition.",
            code="not_a_json_object",
            params={"file": name},
        )
    return body
