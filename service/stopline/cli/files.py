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
    rf"(?<![\w'])(?:(on_change|{'|'.join(ImportOptions.model_fields)})=|"
    rf"({'|'.join(name for name in ImportOptions.model_fields if '_' in name)})\b)"
)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="CSV, TSV, xlsx, xls, ods, JSON or JSONL; - for stdin"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    group = parser.add_argument_group("reading the file", "Needed only where it is ambiguous.")
    for name, field in ImportOptions.model_fields.items():
        action = "append" if name == "columns" else "store"
        group.add_argument(flag(name), action=action, help=field.description)


def import_options(arguments: argparse.Namespace) -> ImportOptions:
    given = {name: getattr(arguments, name) for name in ImportOptions.model_fields}
    return validate(ImportOptions, given | {"columns": ",".join(given["columns"] or ()) or None})


def read_file(name: str) -> bytes:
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


def as_flags(message: str) -> str:
    """Reword `date_order=dmy` as `--date-order=dmy`."""
    return _OPTION_IN_A_MESSAGE.sub(lambda option: flag(option[0]), message)


@contextmanager
def naming_flags() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        message = as_flags(refusal.message)
        changes: Any = refusal.more.get("changes")
        if changes and any(row["message"] not in refusal.message for row in changes["rows"]):
            message = "\n".join([message, *change_lines(changes)])
        raise Refusal(message, code=refusal.code, params=refusal.params) from None


def change_lines(changes: Mapping[str, Any]) -> list[str]:
    lines = [f"  {row['message']}" for row in changes["rows"]]
    return lines + [f"  And {more:,} more." for more in [changes["total"] - len(lines)] if more]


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
    from stopline.cli.status_text import describe
    from stopline.client import Status
    from stopline.client.results import Backlog

    unit, time, excused = status["time_unit"], status["operating_time"], status["excused_failures"]
    print(f"Failures: {status['failures']:,}" + f", and {excused:,} excused" * bool(excused))
    if unit == "trials":
        print(f"Trials: {time:,.0f}")
    elif status["test_time"] == time:
        print(f"Operating time: {time:,.12g} {unit}")
    else:
        print(
            f"Operating time: {time:,.7g} {unit}, from {status['test_time']:,.12g} {unit} on test"
        )
    print(describe(Status.read(dict(status), Backlog())))
