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

from pydantic import BaseModel

from stopline.cli.flags import add_json_flag, flag_name
from stopline.errors import InvalidInput, Refusal
from stopline.importing import MAX_FILE_BYTES, ImportOptions, check_file_size
from stopline.importing.sources.choosing import SourceName
from stopline.validation import validate

PROGRESS_SECONDS = 2

_OPTION_IN_A_MESSAGE = re.compile(
    rf"(?<![\w'])(?:(on_change|source|{'|'.join(ImportOptions.model_fields)})=|"
    rf"({'|'.join(name for name in ImportOptions.model_fields if '_' in name)})\b)"
)


class _Source(BaseModel):
    source: SourceName | None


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


def source_name(given: str | None) -> str | None:
    """Validate the name of a source as the API does."""
    return validate(_Source, {"source": given}).source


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


def format_counts(reply: Mapping[str, Any]) -> str:
    """Name an import's source, and count its events. A server of release 1.1 has no sources."""
    if "source" not in reply:
        return ""
    kinds = ("added", "replaced", "withdrawn", "moved", "unchanged")
    counts = ", ".join(
        f"{reply[kind]:,} {kind}" for kind in kinds if reply[kind] or kind == "added"
    )
    source = "New source" if reply["new_source"] else "A version of the source"
    return f"{source} {reply['source']!r}. Events: {counts}."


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
