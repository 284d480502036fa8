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
    report.add_argument("--period", help="for monitoring: only 2026-W37, 2026-09 or 2026-Q3")
    report.set_defaults(run=_report)
    export = add_command(commands, "export", "Save the archive that `stopline verify FILE` checks.")
    export.set_defaults(run=_export)
    for parser in (report, export):
        parser.add_argument("campaign", metavar="CAMPAIGN")
        add_output_flag(parser)


def add_output_flag(parser: argparse.ArgumentParser) -> None:
    """Add `--output`, whose value `output_file` takes."""
    help_text = "- for standard output; default: a new file named after the id"
    parser.add_argument("-o", "--output", metavar="FILE", help=help_text)


def _report(arguments: argparse.Namespace) -> None:
    name = "-".join(filter(None, (arguments.campaign, arguments.period)))
    target = output_file(arguments.output, name, "-report.html")
    with target as file, open_backend(arguments) as backend:
        backend.download_report(arguments.campaign, arguments.confidence, arguments.period, file)


def _export(arguments: argparse.Namespace) -> None:
    target = output_file(arguments.output, arguments.campaign, ".zip")
    with target as file, open_backend(arguments) as backend:
        backend.download_archive(arguments.campaign, file)


@contextmanager
def output_file(output: str | None, name: str, suffix: str) -> Iterator[IO[bytes]]:
    """Yield a temporary file, and copy it to the output once it is complete.

    The default file is `name` plus `suffix`. An existing file is overwritten only if the user
    named it as `output`.
    """
    path = Path(output or re.sub(r"[^\w.-]", "_", name) + suffix)
    if not output and path.exists():
        raise Conflict(
            f"{path} exists already. Give -o {path} to overwrite it, or another name.",
            code="file_exists",
            params={"path": str(path)},
        )
    with tempfile.TemporaryFile() as buffer:
        yield buffer
        buffer.seek(0)
        if output == "-":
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
