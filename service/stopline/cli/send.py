"""`stopline send`: one event, for a rig that can only run a command."""

from __future__ import annotations

import argparse
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from stopline.cli.running import EXIT_REFUSED, complain
from stopline.cli.status import add_campaign_arguments, spool_of
from stopline.errors import InvalidInput, Refusal

if TYPE_CHECKING:
    from stopline.cli.common import Commands
    from stopline.client import Rig

TYPES = (
    *("operating_time", "failure", "start", "stop", "heartbeat", "trials"),
    *("void", "reclassify", "waive"),
)
_WAIT_SECONDS = 10


def _yes_or_no(text: str) -> bool:
    if text.lower() not in ("yes", "true", "no", "false"):
        raise argparse.ArgumentTypeError(f"must be yes or no; got {text!r}")
    return text.lower() in ("yes", "true")


_FLAG: dict[str, Any] = {"type": _yes_or_no, "nargs": "?", "const": True, "metavar": "yes|no"}
FIELDS: dict[str, dict[str, Any]] = {
    "unit": {"help": "the unit's name"},
    "duration": {"type": float, "help": "time run since the unit's last report"},
    "meter": {"type": float, "help": "the unit's hour meter"},
    "age": {"type": float, "help": "the unit's whole time on test"},
    "at": {"help": "when, such as 2026-03-02T08:00:00+01:00; default: now"},
    "found": {**_FLAG, "help": "the failure was found later, not seen to happen"},
    "failures": {"type": int, "help": "failures found in this operating time"},
    "relevant": {**_FLAG, "help": "whether the failure counts"},
    "passed": {"type": int, "help": "trials that passed"},
    "failed": {"type": int, "help": "trials that failed"},
    "group": {"help": "the unit's stress group"},
    "target": {"help": "the id of the event or doubt to correct"},
    "note": {},
    "id": {"help": "makes it safe to run the command again"},
}


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "send",
        help="record one event, on this computer first if the server is away",
        epilog="Exit code 0 means recorded, and says nothing of the lot: ask `status` for that.",
    )
    add_campaign_arguments(parser)
    about = f"{', '.join(TYPES)}; with none, it only sends what waits"
    parser.add_argument("type", metavar="TYPE", nargs="?", choices=TYPES, help=about)
    for name, settings in FIELDS.items():
        parser.add_argument(f"--{name}", **settings)
    parser.add_argument("--undated", action="store_true", help="send no time, for a plain ledger")
    parser.add_argument("--spool", metavar="FILE", help="default: ~/.stopline/CAMPAIGN.spool")
    parser.add_argument("--dismiss", metavar="ID", help="drop a refused event from the spool")
    parser.set_defaults(run=run)


def open_rig(arguments: argparse.Namespace, *, timestamps: bool = True) -> Rig:
    import logging

    from stopline.client import Rig

    # The commands tell the same things in their own words.
    logging.getLogger("stopline.client").addHandler(logging.NullHandler())
    server = {"url": arguments.url, "token": arguments.token}
    spool = spool_of(arguments)
    return Rig(arguments.campaign, spool=spool, timestamps=timestamps, wait=_WAIT_SECONDS, **server)


def run(arguments: argparse.Namespace) -> int:
    fields = {name: getattr(arguments, name) for name in FIELDS}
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
            rig.flush(_WAIT_SECONDS)
            return 0 if _report(rig) else EXIT_REFUSED
        receipt = rig.send({"type": arguments.type, **fields})
        print(f"{receipt.id}: {receipt.state}")
        # An error from here on would make the caller record the event a second time.
        with suppress(Refusal):
            _report(rig)
        return EXIT_REFUSED if receipt.state == "refused" else 0
    finally:
        rig.close(0)


def _report(rig: Rig) -> bool:
    """Say what the spool still holds, or else the verdict. True if it holds nothing."""
    from stopline.cli.status_text import describe

    for each in rig.refused():
        complain(
            f"The {each.event['type']} {each.id} was refused: {each.reason} It is kept: send it "
            f"again with --id {each.id}, or drop it with --dismiss {each.id}."
        )
    left = rig.flush(0)
    if left.spooled:
        cause = left.problem or "The server has not answered yet."
        complain(f"{cause} Events kept for the next `send` or `status`: {left.spooled:,}.")
    else:
        print(describe(rig.status()))
    return left.is_empty
