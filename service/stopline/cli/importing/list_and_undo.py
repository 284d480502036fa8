"""`stopline imports`: lists a campaign's imports or sources, or undoes one."""

import argparse
import json
import shlex
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

from stopline.cli.flags import Commands, add_json_flag, add_server_flags, flag_name, server_url
from stopline.cli.local_database import local_user, open_monitor
from stopline.cli.output import print_totals_and_verdict
from stopline.errors import InvalidInput
from stopline.limits import ALL_ROWS


def register(commands: Commands) -> None:
    """Add the `imports` command and its flags."""
    parser = commands.add_parser("imports", description="List a campaign's imports, or undo one.")
    parser.add_argument("campaign", metavar="CAMPAIGN")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--sources", action="store_true", help="list the sources instead")
    action.add_argument("--undo", type=int, metavar="N", help="take back what import N stored")
    parser.add_argument("--note", help="why it is undone")
    add_json_flag(parser)
    add_server_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Undo the import that `--undo` names, or else list the imports."""
    if arguments.undo is not None and not 0 < arguments.undo < ALL_ROWS:
        raise InvalidInput(
            f"--undo takes an import's number; got {arguments.undo}.",
            code="invalid_import_number",
            params={"value": arguments.undo},
        )
    url = server_url(arguments)
    reply = _run_on_server(url, arguments) if url else _run_locally(arguments)
    if arguments.json:
        print(json.dumps(reply, indent=2))
    elif isinstance(reply, Mapping):
        restored = f" Restored: {reply['restored']:,}." if reply["restored"] else ""
        print(f"Undid import {reply['import']}. Events voided: {reply['voided']:,}.{restored}")
        print_totals_and_verdict(reply)
    else:
        print(
            "\n".join(map(_format_source if arguments.sources else _format_import, reply))
            or f"No file was imported into {arguments.campaign}."
        )


_Reply = Mapping[str, Any] | Sequence[Mapping[str, Any]]
"""The status after an undo, or a list of imports or sources."""


def _run_on_server(url: str, arguments: argparse.Namespace) -> _Reply:
    from stopline.client import Connection

    with closing(Connection(arguments.campaign, url, arguments.token)) as connection:
        if arguments.undo:
            return connection.undo_import(arguments.undo, arguments.note)
        return connection.sources() if arguments.sources else connection.imports()


def _run_locally(arguments: argparse.Namespace) -> _Reply:
    from stopline.campaign.record.audit import NoteRequest
    from stopline.monitor.imports import list_imports, list_sources, undo_import
    from stopline.validation import validate

    with open_monitor() as monitor:
        if arguments.undo:
            note = validate(NoteRequest, {"note": arguments.note}).note
            return undo_import(monitor, arguments.campaign, arguments.undo, local_user(), note)
        if arguments.sources:
            return list_sources(monitor, arguments.campaign)
        return list_imports(monitor, arguments.campaign, None, ALL_ROWS)


def _format_source(source: Mapping[str, Any]) -> str:
    numbers = ", ".join(map(str, source["imports"]))
    lines = [
        f"{source['name']}, {source['updated_at'][:19]}Z",
        f"{source['summary']}. Imports: {numbers}.",
    ]
    if source["options"]:
        lines.append(
            shlex.join(f"{flag_name(n)}={value}" for n, value in source["options"].items())
        )
    return "\n    ".join(lines)


def _format_import(record: Mapping[str, Any]) -> str:
    sender = f" by {record['sent_by_name']}" if record["sent_by_name"] else ""
    name = record["file_name"] or "(no name)"
    lines = [
        f"{record['id']:<3} {name}, {record['received_at'][:19]}Z{sender}",
        f"{record['summary']}. Events added: {record['added']:,}.",
    ]
    # A server of release 1.1 has no sources.
    if source := record.get("source"):
        counts = (f"{kind} {record[kind]:,}" for kind in ("replaced", "withdrawn") if record[kind])
        lines.append(f"{'; '.join([f'Source {source!r}', *counts])}.")
    if record["note"]:
        lines.append(record["note"])
    if record["digest"]:
        lines.append(f"SHA-256 {record['digest']}")
    if undone := record["undone"]:
        lines.append(f"Undone at {undone['at'][:19]}Z. {undone['note'] or ''}".rstrip())
    return "\n    ".join(lines)
