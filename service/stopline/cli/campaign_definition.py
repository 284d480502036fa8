"""`stopline create` and `stopline amend`"""

import argparse
import json
from contextlib import suppress
from typing import Any

from stopline.cli.campaign_acts import print_status
from stopline.cli.campaign_doors import add_command, add_json_flag, open_door
from stopline.cli.common import Commands
from stopline.cli.files import flag, read_file
from stopline.cli.requirement import (
    REQUIREMENT_FLAGS,
    Flags,
    add_requirement_arguments,
    requirement_fields,
)
from stopline.errors import InvalidInput


def _seconds(text: str) -> float | str:
    with suppress(ValueError):
        return float(text)
    return text


_AMENDABLE: Flags = {
    "name": (str, "as people call it"),
    "units": (int, "how many are put on test"),
    "started_at": (str, "ISO 8601, with an offset"),
    "deadline": (str, "ISO 8601, with an offset"),
    "silent_after": (_seconds, "alert when a unit says nothing for this long: seconds, or PT2H"),
    "at_risk_below": (float, "alert when the chance of acceptance falls under this"),
    "min_time_per_unit": (float, "hold an accept until every unit on test has run this long"),
    "checks": (str, "hold, or warn if doubts should only be listed"),
}
_OF_A_NEW_ONE: Flags = {
    "rule": (str, "the governing rule; default: truncated_censored"),
    "time_unit": (str, "s, min, h (the default), d, or a label such as cycles"),
    "accrual": (str, "reported, or clock for time between start and stop"),
    **REQUIREMENT_FLAGS,
    **_AMENDABLE,
}


def register(commands: Commands) -> None:
    create = add_command(commands, "create", "Start a campaign. The same again is no error.")
    create.add_argument("id", nargs="?", metavar="CAMPAIGN", help="its id; default: a random one")
    create.add_argument("--from", dest="body", metavar="JSON", help="a file with the API's body")
    add_requirement_arguments(create, _OF_A_NEW_ONE)
    create.set_defaults(run=_create)

    amend = add_command(commands, "amend", "Correct a campaign. Its requirement never changes.")
    amend.add_argument("campaign", metavar="CAMPAIGN")
    for name, (kind, meaning) in _AMENDABLE.items():
        amend.add_argument(flag(name), type=kind, help=meaning)
    amend.add_argument("--clear", action="append", default=[], metavar="FIELD", help="unset it")
    amend.add_argument("--note", required=True, help="why, for the audit")
    amend.add_argument("--dry-run", action="store_true", help="show the result; store nothing")
    amend.set_defaults(run=_amend)

    for parser in (create, amend):
        meaning = "text for the report, such as customer=ACME; may be repeated"
        parser.add_argument(
            "--detail", action="append", default=[], metavar="NAME=TEXT", help=meaning
        )
        add_json_flag(parser)


def _create(options: argparse.Namespace) -> None:
    fields = _read_body(options.body) if options.body else {}
    flags = requirement_fields(options, _OF_A_NEW_ONE)
    if not options.no_replacement:
        flags.pop("replacement", None)
    fields |= flags | _details(options) | ({"id": options.id} if options.id else {})
    with open_door(options, create=True) as door:
        campaign, is_new = door.create(fields)
    if options.json:
        print(json.dumps(campaign, indent=2))
        return
    plan = campaign["plan"]
    print(
        f"{campaign['id']}: {'created' if is_new else 'exists already, as given'}\n"
        f"Rule {campaign['rule']}, with true risks of {plan['producer_risk']:.1%} for the "
        f"producer and {plan['consumer_risk']:.1%} for the consumer."
    )
    if soonest := campaign["boundary"][0]["accept_at"]:
        print(f"With no failure, it accepts at {soonest:,.7g} {campaign['time_unit']}.")
    for warning in campaign["warnings"]:
        print(f"! {warning['message']}")


def _amend(options: argparse.Namespace) -> None:
    changes = dict.fromkeys(name.replace("-", "_") for name in options.clear) | _details(options)
    changes |= {name: value for name in _AMENDABLE if (value := getattr(options, name)) is not None}
    body = {"changes": changes, "note": options.note}
    with open_door(options) as door:
        status = door.act(options.campaign, "amend", body, options.dry_run)
    if options.dry_run and not options.json:
        print("Dry run, so nothing was stored. The result would be:")
    print_status(status, as_json=options.json)


def _details(options: argparse.Namespace) -> dict[str, Any]:
    details = {}
    for pair in options.detail:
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
