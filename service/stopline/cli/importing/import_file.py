"""`stopline import`: adds a file's events to a campaign, on a server or in the local database."""

import argparse
import json
import sys
from collections.abc import Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from stopline.cli.flags import Commands, add_server_flags, server_url
from stopline.cli.importing import input_file, prompts
from stopline.cli.local_database import local_user, open_monitor
from stopline.cli.output import print_totals_and_verdict
from stopline.errors import Unavailable
from stopline.importing import ImportOptions
from stopline.validation import validate

# The largest file can take many minutes on a slow server.
_TIMEOUT_SECONDS = 1800
# The API's limit on `file_name`.
_MAX_FILE_NAME_LENGTH = 200
_PARAMETERS = ("dry_run", "source", "on_change", "note")
_SETTINGS_SHOWN = (
    *("format", "encoding", "delimiter", "sheet", "header_row", "layout", "columns"),
    *("ignored_columns", "words", "decimal", "date_order", "timezone", "time_unit"),
)


def register(commands: Commands) -> None:
    """Add the `import` command and its flags."""
    parser = commands.add_parser("import", description="Add a file's events to a campaign.")
    parser.add_argument("campaign", metavar="CAMPAIGN")
    input_file.add_file_arguments(parser)
    parser.add_argument("--dry-run", action="store_true", help="show how it is read; store nothing")
    parser.add_argument(
        "--source",
        metavar="NAME",
        help="the log or sheet that the file is the current version of; it keeps the mapping",
    )
    parser.add_argument("-y", "--yes", action="store_true", help="ask nothing on a terminal")
    parser.add_argument(
        "--on-change",
        choices=("apply", "add"),
        help="if the file differs from its source: store the difference, or add it as new data",
    )
    parser.add_argument("--note", help="why it is imported, for the audit")
    add_server_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Import the file, and print what was read, what was stored and the new verdict."""
    with input_file.refusals_with_flag_names():
        query = input_file.import_options(arguments).model_dump(exclude_none=True)
        query |= _import_parameters(arguments)
        send = partial(_send, arguments, input_file.read_file(arguments.file))
        has_terminal = sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()
        asks = has_terminal and not (arguments.yes or arguments.json or arguments.file == "-")
        reply = prompts.import_with_prompts(send, query) if asks else send(query)
    if arguments.dry_run or not asks:
        input_file.print_notes(reply["file"])
    if arguments.json:
        print(json.dumps(reply, indent=2))
        return
    if arguments.dry_run:
        _print_how_it_was_read(reply["file"])
    print(f"Read {reply['summary']}.")
    if reply["changes"]:
        changes = input_file.format_changes(reply["changes"])
        print("It differs from the earlier file:", *changes, sep="\n")
    number = f", as import {reply['import']}" if reply["import"] else ""
    outcome = "Dry run, so nothing was stored. Would add" if arguments.dry_run else "Added"
    print(
        f"{outcome} {reply['added']:,} of the file's events to {reply['campaign']}{number}; "
        f"it had {reply['duplicates']:,} already."
    )
    if counts := input_file.format_counts(reply):
        print(counts)
    print_totals_and_verdict(reply)


def _send(arguments: argparse.Namespace, data: bytes, query: prompts.Query) -> Mapping[str, Any]:
    """Import the file on the server or in the local database, and return the API's reply."""
    with input_file.showing_progress() as progress:
        if url := server_url(arguments):
            progress.activity = "Waiting for the server to import the file"
            return _import_on_server(url, arguments, data, query)
        return _import_locally(arguments.campaign, data, query, progress)


def _import_locally(
    campaign: str, data: bytes, query: prompts.Query, progress: input_file.Progress
) -> Mapping[str, Any]:
    from stopline.campaign.record.audit import NoteRequest
    from stopline.monitor.imports import import_reading, read_for

    validate(NoteRequest, {"note": query["note"]})
    parameters = {name: query[name] for name in (*_PARAMETERS, "file_name")}
    options = validate(
        ImportOptions, {name: query.get(name) for name in ImportOptions.model_fields}
    )
    parameters["source"] = input_file.source_name(query["source"])
    with open_monitor() as monitor:
        reading = read_for(monitor, campaign, data, options, progress.rows, parameters["source"])
        progress.activity = f"Adding {len(reading.events):,} events to the campaign"
        reply = import_reading(monitor, campaign, reading, sent_by=local_user(), **parameters)
    return {**reply, "file": reading.describe()}


def _import_on_server(
    url: str, arguments: argparse.Namespace, data: bytes, query: prompts.Query
) -> Mapping[str, Any]:
    from stopline.client import Connection

    with closing(Connection(arguments.campaign, url, arguments.token)) as connection:
        try:
            return connection.import_file(data, query, _TIMEOUT_SECONDS)
        except Unavailable as outage:
            message = f"{outage} If you run this again, no row is counted twice."
            raise Unavailable(message, code=outage.code, params=outage.params) from None


def _import_parameters(arguments: argparse.Namespace) -> prompts.Query:
    """Return the import's parameters that are not about how to read the file."""
    name = "".join(filter(str.isprintable, Path(arguments.file).name))[:_MAX_FILE_NAME_LENGTH]
    file_name = None if arguments.file == "-" else name or None
    return {name: getattr(arguments, name) for name in _PARAMETERS} | {"file_name": file_name}


def _print_how_it_was_read(file: Mapping[str, Any]) -> None:
    """Print the detected settings and the first events, for a dry run."""
    for name in _SETTINGS_SHOWN:
        if value := file[name]:
            if isinstance(value, dict):
                value = ", ".join(f"{key} = {each}" for key, each in value.items())
            elif isinstance(value, list):
                value = ", ".join(value)
            shown = repr(value) if name == "delimiter" or not str(value).isprintable() else value
            print(f"{name.replace('_', ' '):16} {shown}")
    print(f"{'found':16} " + ", ".join(f"{n} {file[n]:,}" for n in ("rows", "failures", "units")))
    for event in file["preview"]:
        fields = {name: value for name, value in event.items() if name not in ("row", "id")}
        print(f"row {event['row']:<12} {json.dumps(fields)}")
    print()
