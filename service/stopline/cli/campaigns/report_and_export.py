"""`stopline report` and `stopline export`: save a campaign's report or archive to a file."""

import argparse
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from stopline.cli.campaigns.backend import add_command, open_backend
from stopline.cli.flags import Commands
from stopline.errors import Conflict, InvalidInput


def register(commands: Commands) -> None:
    """Add the `report` and `export` commands and their flags."""
    report = add_command(commands, "report", "Save the report, one HTML file to print and sign.")
    report.add_argument(
        "--confidence", type=float, help="of the estimate's bounds; default: the campaign's"
    )
    report.set_defaults(run=_report)
    export = add_command(commands, "export", "Save the archive that `stopline verify FILE` checks.")
    export.set_defaults(run=_export)
    for parser in (report, export):
        parser.add_argument("campaign", metavar="CAMPAIGN")
        help_text = "- for standard output; default: a new file named after the campaign"
        parser.add_argument("-o", "--output", metavar="FILE", help=help_text)


def _report(arguments: argparse.Namespace) -> None:
    with _output_file(arguments, "-report.html") as file, open_backend(arguments) as backend:
        backend.download_report(arguments.campaign, arguments.confidence, file)


def _export(arguments: argparse.Namespace) -> None:
    with _output_file(arguments, ".zip") as file, open_backend(arguments) as backend:
        backend.download_archive(arguments.campaign, file)


@contextmanager
def _output_file(arguments: argparse.Namespace, suffix: str) -> Iterator[IO[bytes]]:
    """Yield a temporary file, and copy it to the output once it is complete.

    An existing file is overwritten only if the user named it with `--output`.
    """
    path = Path(arguments.output or re.sub(r"[^\w.-]", "_", arguments.campaign) + suffix)
    if not arguments.output and path.exists():
        raise Conflict(
            f"{path} exists already. Give -o {path} to overwrite it, or another name.",
            code="file_exists",
            params={"path": str(path)},
        )
    with tempfile.TemporaryFile() as buffer:
        yield buffer
        buffer.seek(0)
        if arguments.output == "-":
            shutil.copyfileobj(buffer, sys.stdout.buffer)
            return
        try:
            with path.open("wb") as file:
                shutil.copyfileobj(buffer, file)
        except OSError as error:
            raise InvalidInput(
                f"Cannot write {path}: {error.strerror}.",
                code="file_not_writable",
                params={"path": str(path), "reason": error.strerror},
            ) from None
    print(f"Saved {path}.")
