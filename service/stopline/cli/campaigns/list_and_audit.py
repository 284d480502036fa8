"""`stopline list` and `stopline audit`: print the campaigns, or one campaign's audit trail."""

import argparse
import json
from collections.abc import Sequence

from stopline.cli.campaigns.backend import add_command, open_backend
from stopline.cli.flags import Commands, add_json_flag
from stopline.cli.output import Document, format_verdict, print_table

_SORTS = "attention", "id", "name", "created", "updated", "deadline"
_OUTCOMES = "running", "accepted", "rejected", "undecided"
_HEADINGS = "ID", "VERDICT", "TIME", "FAILURES", "DOUBTS", "STATE", "NAME"


def register(commands: Commands) -> None:
    """Add the `list` and `audit` commands and their flags."""
    campaigns = add_command(commands, "list", "List campaigns, those that need attention first.")
    campaigns.add_argument(
        "words", nargs="*", metavar="WORD", help="search the id, name and details"
    )
    open_or_closed = campaigns.add_mutually_exclusive_group()
    open_or_closed.add_argument("--open", dest="closed", action="store_false", default=None)
    open_or_closed.add_argument("--closed", action="store_true", default=None)
    campaigns.add_argument("--archived", action="store_true", help="list the archived ones instead")
    campaigns.add_argument(
        "--attention", action="store_true", default=None, help="only those that need attention"
    )
    campaigns.add_argument("--outcome", choices=_OUTCOMES)
    campaigns.add_argument("--sort", choices=_SORTS, default=_SORTS[0])
    campaigns.add_argument("--reverse", action="store_true")
    add_json_flag(campaigns)
    campaigns.set_defaults(run=_list)

    audit = add_command(commands, "audit", "Show who did what to a campaign, when and why.")
    audit.add_argument("campaign", metavar="CAMPAIGN")
    add_json_flag(audit)
    audit.set_defaults(run=_audit)


def _list(arguments: argparse.Namespace) -> None:
    names = "closed", "archived", "attention", "outcome", "sort"
    query = {name: getattr(arguments, name) for name in names}
    query |= {"search": " ".join(arguments.words), "order": "desc" if arguments.reverse else "asc"}
    with open_backend(arguments) as backend:
        rows = [*backend.list_campaigns(query)]
    if arguments.json:
        print(json.dumps(rows, indent=2))
    elif rows:
        print_table(_HEADINGS, map(_table_cells, rows))
    else:
        print("No campaign to list.")


def _table_cells(row: Document) -> tuple[str, ...]:
    """Return a campaign's cells, in the order of `_HEADINGS`."""
    time = f"{row['operating_time']:,.2f}".rstrip("0").rstrip(".")
    state = "closed" if row["closed"] else (row["attention"] or "open").replace("_", " ")
    return (
        row["id"],
        format_verdict(row),
        f"{time} {row['time_unit']}",
        str(row["failures"]),
        str(row["open_doubts"]),
        # A server of release 1.1 does not send this field.
        f"{state}, review pending" if row.get("pending_failures") else state,
        "" if row["name"] == row["id"] else row["name"],
    )


def _audit(arguments: argparse.Namespace) -> None:
    with open_backend(arguments) as backend:
        print_audit([*backend.list_audit(arguments.campaign)], as_json=arguments.json)


def print_audit(entries: Sequence[Document], *, as_json: bool) -> None:
    """Print each audit entry's time, action, author, summary and note."""
    if as_json:
        print(json.dumps(entries, indent=2))
        return
    for entry in entries:
        print(
            f"{entry['at'][:19]}Z  {entry['action']}{' by ' + entry['by'] if entry['by'] else ''}"
        )
        for line in f"{entry['summary']}\n{entry['note'] or ''}".strip().splitlines():
            print(f"    {line}")
