"""`stopline import`"""

import argparse
import json
import os
from collections.abc import Mapping
from contextlib import closing
from typing import Any

from stopline.cli import files
from stopline.cli.common import Commands, open_monitor
from stopline.errors import Unavailable
from stopline.importing import ImportOptions, read_events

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
    parser.add_argument("--url", help="a server; default: STOPLINE_URL, else the local database")
    parser.add_argument("--token", help="default: STOPLINE_TOKEN")
    parser.set_defaults(run=run)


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
    outcome = "Dry run, so nothing was stored. Would add" if arguments.dry_run else "Added"
    print(
        f"{outcome} {reply['added']:,} of the file's events to {reply['campaign']}; "
        f"it held {reply['duplicates']:,} already."
    )
    files.print_status(reply)


def _into_database(
    arguments: argparse.Namespace, data: bytes, options: ImportOptions, stage: files.Stage
) -> Mapping[str, Any]:
    from stopline.monitor.imports import import_reading

    with open_monitor() as monitor:
        time_unit = monitor.find(arguments.campaign)[1].definition.time_unit
        reading = read_events(data, options, time_unit=time_unit, progress=stage.rows)
        stage.doing = f"Working {len(reading.events):,} events into the campaign"
        reply = import_reading(monitor, arguments.campaign, reading, dry_run=arguments.dry_run)
    return {**reply, "file": reading.describe()}


def _over_http(
    url: str, arguments: argparse.Namespace, data: bytes, options: ImportOptions
) -> Mapping[str, Any]:
    from stopline.client import Connection

    query = options.model_dump(exclude_none=True) | {"dry_run": arguments.dry_run}
    with closing(Connection(arguments.campaign, url, arguments.token)) as connection:
        try:
            return connection.import_file(data, query, _REPLY_SECONDS)
        except Unavailable as outage:
            raise Unavailable(f"{outage} If you run this again, no row is counted twice.") from None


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
