"""`stopline report` and `stopline export`"""

import argparse
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from stopline.cli.campaign_doors import add_command, open_door
from stopline.cli.common import Commands
from stopline.errors import Conflict, InvalidInput


def register(commands: Commands) -> None:
    report = add_command(commands, "report", "Save the report, one HTML file to print and sign.")
    report.add_argument("--confidence", type=float, help="of the bounds; default: the campaign's")
    report.set_defaults(run=_report)
    export = add_command(commands, "export", "Save the archive that `stopline verify FILE` checks.")
    export.set_defaults(run=_export)
    for parser in (report, export):
        parser.add_argument("campaign", metavar="CAMPAIGN")
        meaning = "- for standard output; default: a new file named after the campaign"
        parser.add_argument("-o", "--output", metavar="FILE", help=meaning)


def _report(options: argparse.Namespace) -> None:
    with _saving(options, "-report.html") as file, open_door(options) as door:
        door.report(options.campaign, options.confidence, file)


def _export(options: argparse.Namespace) -> None:
    with _saving(options, ".zip") as file, open_door(options) as door:
        door.export(options.campaign, file)


@contextmanager
def _saving(options: argparse.Namespace, ending: str) -> Iterator[IO[bytes]]:
    """Nothing is written until all of it is there, and only a named file is overwritten."""
    path = Path(options.output or re.sub(r"[^\w.-]", "_", options.campaign) + ending)
    if not options.output and path.exists():
        raise Conflict(
            f"{path} exists already. Give -o {path} to overwrite it, or another name.",
            code="file_exists",
            params={"path": str(path)},
        )
    with tempfile.TemporaryFile() as whole:
        yield whole
        whole.seek(0)
        if options.output == "-":
            shutil.copyfileobj(whole, sys.stdout.buffer)
            return
        try:
            with path.open("wb") as file:
                shutil.copyfileobj(whole, file)
        except OSError as error:
            raise InvalidInput(
                f"Cannot write {path}: {error.strerror}.",
                code="file_not_writable",
                params={"path": str(path), "reason": error.strerror},
            ) from None
    print(f"Saved {path}.")
