"""`stopline import`"""

import argparse
import json
import os
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from stopline.cli import files
from stopline.cli.common import Commands, local_user, open_monitor
from stopline.errors import Unavailable
from stopline.importing import ImportOptions
from stopline.validation import validate

_REPLY_SECONDS = 1800
_SETTINGS_SHOWN = (
    *("format", "encoding", "delimiter", "sheet", "header_row", "layout", "columns"),
    *("ignored_columns", "words", "decimal", "date_order", "timezone", "time_unit"),
)


def register(commands: Commands) -> None:
    parser = commands.add_parser("import", help="add a file's events to a campaign")
    parser.add_argument("campaign", metavar="CAMPAIGN")
    files.add_file_arguments(parser)
    parser.add_argument("--dry-run", action="store_true", help="show how it is read; store nothing")
    parser.add_argument(
        "--on-change",
        choices=("apply", "add"),
        help="for a corrected copy of an earlier file: store the difference, or add the new rows",
    )
    parser.add_argument("--note", help="why it is imported, for the audit")
    add_server_arguments(parser)
    parser.set_defaults(run=run)


def add_server_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--url", help="a server; default: STOPLINE_URL, else the local database")
    parser.add_argument("--token", help="default: STOPLINE_TOKEN")


def run(arguments: argparse.Namespace) -> None:
    url = arguments.url or os.environ.get("STOPLINE_URL")
    with files.naming_flags(), files.showing_progress() as stage:
        options, data = files.import_options(arguments), files.read_file(arguments.file)
        if url:
            stage.doing = "Waiting for the server to import the file"
            reply = _over_http(url, arguments, data, options)
        else:
            reply = _into_database(arguments, data, options, stage)
    files.print_notes(reply["file"])
    if arguments.json:
        print(json.dumps(reply, indent=2))
        return
    if arguments.dry_run:
        _print_how_it_was_read(reply["file"])
    print(f"Read {reply['summary']}.")
    if reply["changes"]:
        print("It differs from the earlier file:", *files.change_lines(reply["changes"]), sep="\n")
    number = f", as import {reply['import']}" if reply["import"] else ""
    outcome = "Dry run, so nothing was stored. Would add" if arguments.dry_run else "Added"
    print(
        f"{outcome} {reply['added']:,} of the file's events to {reply['campaign']}{number}; "
        f"it held {reply['duplicates']:,} already."
    )
    files.print_status(reply)


def _into_database(
    arguments: argparse.Namespace, data: bytes, options: ImportOptions, stage: files.Stage
) -> Mapping[str, Any]:
    from stopline.campaign.record.audit import NoteRequest
    from stopline.monitor.imports import import_reading, read_for

    validate(NoteRequest, {"note": arguments.note})
    with open_monitor() as monitor:
        reading = read_for(monitor, arguments.campaign, data, options, stage.rows)
        stage.doing = f"Working {len(reading.events):,} events into the campaign"
        reply = import_reading(
            monitor, arguments.campaign, reading, sent_by=local_user(), **_how(arguments)
        )
    return {**reply, "file": reading.describe()}


def _over_http(
    url: str, arguments: argparse.Namespace, data: bytes, options: ImportOptions
) -> Mapping[str, Any]:
    from stopline.client import Connection

    query = options.model_dump(exclude_none=True) | _how(arguments)
    with closing(Connection(arguments.campaign, url, arguments.token)) as connection:
        try:
            return connection.import_file(data, query, _REPLY_SECONDS)
        except Unavailable as outage:
            message = f"{outage} If you run this again, no row is counted twice."
            raise Unavailable(message, code=outage.code, params=outage.params) from None


def _how(arguments: argparse.Namespace) -> dict[str, Any]:
    name = "".join(filter(str.isprintable, Path(arguments.file).name))[:200]
    file_name = None if arguments.file == "-" else name or None
    how = {name: getattr(arguments, name) for name in ("dry_run", "on_change", "note")}
    return how | {"file_name": file_name}


def _print_how_it_was_read(file: Mapping[str, Any]) -> None:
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
