"""`stopline send`: records one event, for a rig that can only run a command."""

from __future__ import annotations

import argparse
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from stopline.cli.rig.arguments import WAIT_SECONDS, add_campaign_arguments, open_rig
from stopline.cli.runner import EXIT_REFUSED, print_error
from stopline.errors import InvalidInput, Refusal

if TYPE_CHECKING:
    from stopline.cli.flags import Commands
    from stopline.client import Rig

TYPES = (
    *("operating_time", "failure", "start", "stop", "heartbeat", "trials", "readout"),
    *("void", "reclassify", "waive", "acknowledge", "note"),
)


def _parse_yes_or_no(text: str) -> bool:
    if text.lower() not in ("yes", "true", "no", "false"):
        raise argparse.ArgumentTypeError(f"must be yes or no; got {text!r}")
    return text.lower() in ("yes", "true")


_YES_OR_NO_FLAG: dict[str, Any] = {
    "type": _parse_yes_or_no,
    "nargs": "?",
    "const": True,
    "metavar": "yes|no",
}
FIELDS: dict[str, dict[str, Any]] = {
    "unit": {"help": "the unit's name"},
    "duration": {"type": float, "help": "time run since the unit's last report"},
    "meter": {"type": float, "help": "the unit's hour meter"},
    "age": {"type": float, "help": "the unit's whole time on test"},
    "at": {"help": "when, such as 2026-03-02T08:00:00+01:00; default: now"},
    "found": {**_YES_OR_NO_FLAG, "help": "the failure was found later, not seen to happen"},
    "failures": {"type": int, "help": "failures found in this operating time, or at this readout"},
    "relevant": {**_YES_OR_NO_FLAG, "help": "whether the failure counts"},
    "pending": {**_YES_OR_NO_FLAG, "help": "a review of the failure is still to come"},
    "mode": {"help": "what failed, and how, such as 'fan stall'"},
    "severity": {"help": "such as major or minor; the campaign may ignore some"},
    "reference": {"help": "the failure's ticket or URL"},
    "action": {"help": "the corrective action"},
    "passed": {"type": int, "help": "trials that passed"},
    "failed": {"type": int, "help": "trials that failed"},
    "lot": {"help": "the lot of a readout, or of the unit"},
    "on_test": {"type": int, "help": "the parts that a readout's lot ran to --age"},
    "group": {"help": "the unit's stress group"},
    "target": {"help": "the id of the event or doubt to correct"},
    "replaces": {"help": "the id of the event that this one corrects; its date is kept"},
    "reason": {"help": "why it is corrected"},
    "note": {"help": "a remark, or the text of a logbook note"},
    "id": {"help": "makes it safe to run the command again"},
}


def register(commands: Commands) -> None:
    """Add the `send` command and its flags."""
    parser = commands.add_parser(
        "send",
        help="record one event; it is kept here if the server is down",
        epilog="Exit code 0 means that the event is recorded. For the verdict, use `status`.",
    )
    add_campaign_arguments(parser)
    help_text = f"{', '.join(TYPES)}; without it, only spooled events are sent"
    parser.add_argument("type", metavar="TYPE", nargs="?", choices=TYPES, help=help_text)
    parser.add_argument("text", metavar="TEXT", nargs="?", help="the text of a note")
    for name, settings in FIELDS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", **settings)
    parser.add_argument("--undated", action="store_true", help="send no time, for a plain ledger")
    parser.add_argument("--spool", metavar="FILE", help="default: ~/.stopline/CAMPAIGN.spool")
    parser.add_argument("--dismiss", metavar="ID", help="drop a refused event from the spool")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    """Record the event and print its state. With no event type, only send the spooled events."""
    fields = {name: getattr(arguments, name) for name in FIELDS}
    if arguments.text is not None:
        if arguments.type != "note" or arguments.note is not None:
            # A stray value, such as a duration without its flag, must not become a remark.
            raise InvalidInput(
                f"{arguments.text!r} needs a flag. Only the text of a note can stand alone.",
                code="value_without_flag",
                params={"value": arguments.text},
            )
        fields["note"] = arguments.text
    if not arguments.type and any(value is not None for value in fields.values()):
        raise InvalidInput(
            f"Give the event's type after the campaign: {', '.join(TYPES)}.",
            code="missing_event_type",
            params={"choices": list(TYPES)},
        )
    rig = open_rig(arguments, timestamps=not arguments.undated)
    try:
        if arguments.dismiss:
            rig.dismiss(arguments.dismiss)
        if not arguments.type:
            rig.flush(WAIT_SECONDS)
            return 0 if _print_backlog_or_verdict(rig) else EXIT_REFUSED
        receipt = rig.send({"type": arguments.type, **fields})
        print(f"{receipt.id}: {receipt.state}")
        # An error from here on would make the caller record the event a second time.
        with suppress(Refusal):
            _print_backlog_or_verdict(rig)
        return EXIT_REFUSED if receipt.state == "refused" else 0
    finally:
        rig.close(0)


def _print_backlog_or_verdict(rig: Rig) -> bool:
    """Print the refused and unsent events, or else the verdict. Return True if there are none."""
    from stopline.cli.status_text import format_status

    for each in rig.refused():
        print_error(
            f"The {each.event['type']} {each.id} was refused: {each.reason} It is kept: send it "
            f"again with --id {each.id}, or drop it with --dismiss {each.id}."
        )
    backlog = rig.flush(0)
    if backlog.spooled:
        cause = backlog.problem or "The server has not answered yet."
        print_error(f"{cause} Events kept for the next `send` or `status`: {backlog.spooled:,}.")
    else:
        print(format_status(rig.status()))
    return backlog.is_empty
