"""What `stopline import` and `stopline replay` share: the file, its options and progress."""

import argparse
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stopline.cli.flags import add_json_flag, flag_name
from stopline.errors import InvalidInput, Refusal
from stopline.importing import MAX_FILE_BYTES, ImportOptions, check_file_size
from stopline.validation import validate

PROGRESS_SECONDS = 2

_OPTION_IN_A_MESSAGE = re.compile(
    rf"(?<![\w'])(?:(on_change|{'|'.join(ImportOptions.model_fields)})=|"
    rf"({'|'.join(name for name in ImportOptions.model_fields if '_' in name)})\b)"
)


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the file's name, `--json`, and a flag for each import option."""
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, xlsx, xls, ods, JSON or JSONL; - for stdin"
    )
    add_json_flag(parser)
    group = parser.add_argument_group("reading the file", "Needed only where it is ambiguous.")
    for name, field in ImportOptions.model_fields.items():
        action = "append" if name == "columns" else "store"
        group.add_argument(flag_name(name), action=action, help=field.description)


def import_options(arguments: argparse.Namespace) -> ImportOptions:
    """Validate the import options that the flags give. `--columns` may be repeated."""
    given = {name: getattr(arguments, name) for name in ImportOptions.model_fields}
    return validate(ImportOptions, given | {"columns": ",".join(given["columns"] or ()) or None})


def read_file(name: str) -> bytes:
    """Read a file, or standard input for "-". A file over the size limit is refused."""
    try:
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InvalidInput(
            f"Cannot read {name}: {error.strerror}.",
            code="file_not_readable",
            params={"path": name, "reason": error.strerror},
            field="file",
        ) from None
    check_file_size(len(data))
    return data


def reword_options_as_flags(message: str) -> str:
    """Reword the API's option names for display: `date_order=dmy` becomes `--date-order=dmy`."""
    return _OPTION_IN_A_MESSAGE.sub(lambda option: flag_name(option[0]), message)


@contextmanager
def refusals_with_flag_names() -> Iterator[None]:
    """Reword any refusal for the command line, and list the changed rows that it reports."""
    try:
        yield
    except Refusal as refusal:
        message = reword_options_as_flags(refusal.message)
        changes: Any = refusal.more.get("changes")
        if changes and any(row["message"] not in refusal.message for row in changes["rows"]):
            message = "\n".join([message, *format_changes(changes)])
        raise Refusal(message, code=refusal.code, params=refusal.params) from None


def format_changes(changes: Mapping[str, Any]) -> list[str]:
    """Return a line for each row that differs from the earlier file."""
    lines = [f"  {row['message']}" for row in changes["rows"]]
    if more := changes["total"] - len(lines):
        lines.append(f"  And {more:,} more.")
    return lines


@dataclass
class Progress:
    """What a long command is doing now, for the progress line."""

    activity: str = "Reading the file"

    def rows(self, done: int, total: int | None) -> None:
        """Record how many rows are done. `total` is None while the file is still being read."""
        self.activity = f"Checking row {done:,} of {total:,}" if total else f"Reading row {done:,}"


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Print the progress to standard error every few seconds. A short job prints nothing."""
    progress, finished = Progress(), threading.Event()

    def report() -> None:
        while not finished.wait(PROGRESS_SECONDS):
            print(f"{progress.activity}...", file=sys.stderr, flush=True)

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield progress
    finally:
        finished.set()
        reporter.join()


def print_notes(file: Mapping[str, Any]) -> None:
    """Print the importer's notes on how it read the file, to standard error."""
    for note in file["notes"]:
        print(f"Note: {reword_options_as_flags(note)}", file=sys.stderr)
