"""What `stopline import` and `stopline replay` share: the file, its options and its progress."""

import argparse
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stopline.errors import InvalidInput, Refusal
from stopline.importing import MAX_FILE_BYTES, ImportOptions, check_file_size
from stopline.validation import validate

PROGRESS_SECONDS = 2

_OPTION_IN_A_MESSAGE = re.compile(
    rf"(?<![\w'])(?:({'|'.join(ImportOptions.model_fields)})=|"
    rf"({'|'.join(name for name in ImportOptions.model_fields if '_' in name)})\b)"
)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, xlsx, JSON or JSONL; - for stdin")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    group = parser.add_argument_group("reading the file", "Needed only where it is ambiguous.")
    for name, field in ImportOptions.model_fields.items():
        group.add_argument(flag(name), help=field.description)


def import_options(arguments: argparse.Namespace) -> ImportOptions:
    return validate(ImportOptions, {n: getattr(arguments, n) for n in ImportOptions.model_fields})


def read_file(name: str) -> bytes:
    try:
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InvalidInput(f"Cannot read {name}: {error.strerror}.", field="file") from None
    check_file_size(len(data))
    return data


def as_flags(message: str) -> str:
    """Reword `date_order=dmy` as `--date-order=dmy`."""
    return _OPTION_IN_A_MESSAGE.sub(lambda option: flag(option[0]), message)


@contextmanager
def naming_flags() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Refusal(as_flags(refusal.message)) from None


@dataclass
class Stage:
    doing: str = "Reading the file"

    def rows(self, done: int, total: int | None) -> None:
        self.doing = f"Checking row {done:,} of {total:,}" if total else f"Reading row {done:,}"


@contextmanager
def showing_progress() -> Iterator[Stage]:
    """Say on stderr what is being done, every few seconds. A short job says nothing."""
    stage, finished = Stage(), threading.Event()

    def report() -> None:
        while not finished.wait(PROGRESS_SECONDS):
            print(f"{stage.doing}...", file=sys.stderr, flush=True)

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield stage
    finally:
        finished.set()
        reporter.join()


def print_notes(file: Mapping[str, Any]) -> None:
    for note in file["notes"]:
        print(f"Note: {as_flags(note)}", file=sys.stderr)


def print_status(status: Mapping[str, Any]) -> None:
    print(f"Failures: {status['failures']:,}")
    print(f"Operating time: {status['operating_time']:,.12g} {status['time_unit']}")
    print(status["explanation"])
    for warning in status["warnings"]:
        print(f"Warning: {warning['message']}")
