"""Old Excel (xls) and OpenDocument (ods) workbooks, read by calamine under a cap on memory."""

import io
import json
import subprocess
import sys
import threading
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from stopline.errors import InvalidInput, Refusal, TooLarge
from stopline.importing.formats import calamine_process
from stopline.importing.formats.archive import MAX_UNPACKED_BYTES, check_archive
from stopline.importing.formats.sheets import Merge, Sheet, unmerged
from stopline.importing.limits import MAX_CELLS, MB, too_many
from stopline.importing.problems import bad_file
from stopline.importing.values.cells import Row

MAX_MEMORY_BYTES = 500 * MB
MAX_SECONDS = 120

_readers = threading.Semaphore(2)


@contextmanager
def open_other(data: bytes, kind: str) -> Iterator[list[Sheet]]:
    sheets = []
    lines: list[bytes] = []
    for line in io.BytesIO(_as_json_lines(data, kind)):
        if line.startswith(b"{"):
            about, lines = json.loads(line), []
            rows = partial(_rows, lines, about["merges"])
            hidden = set(about["hidden"]).copy
            sheets.append(Sheet(kind, about["title"], about["is_visible"], rows, hidden))
        else:
            lines.append(line)
    yield sheets


def _rows(lines: list[bytes], merges: list[Merge]) -> Iterator[Row]:
    return unmerged(map(json.loads, lines), merges)


def _as_json_lines(data: bytes, kind: str) -> bytes:
    limits = map(str, (MAX_MEMORY_BYTES, MAX_CELLS, MAX_UNPACKED_BYTES))
    command = [sys.executable, calamine_process.__file__, *limits]
    try:
        if kind == "ods":
            check_archive(data)
        with _readers:
            done = subprocess.run(
                command, input=data, capture_output=True, timeout=MAX_SECONDS, check=False
            )
    except Refusal:
        raise
    except subprocess.TimeoutExpired:
        raise _too_large() from None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError):
        raise _unreadable(kind) from None
    if done.returncode == calamine_process.TOO_MANY_CELLS:
        raise too_many(MAX_CELLS, "cells")
    if done.returncode == calamine_process.TOO_LARGE or done.returncode < 0:
        raise _too_large()
    if done.returncode:
        raise _too_large() if b"exceed" in done.stderr.lower() else _unreadable(kind)
    return done.stdout


def _too_large() -> TooLarge:
    return TooLarge(
        f"The workbook needs more than the limit of {MAX_MEMORY_BYTES // MB} MB or {MAX_SECONDS} s "
        "to open. Save the sheet as CSV.",
        code="workbook_too_large",
        params={"limit": f"{MAX_MEMORY_BYTES // MB} MB or {MAX_SECONDS} s"},
        field="file",
    )


def _unreadable(kind: str) -> InvalidInput:
    return bad_file(
        "workbook_unreadable",
        f"The file is not an {kind} workbook that can be read; it may be damaged, "
        "password-protected or over the limit of cells. Save it as xlsx or CSV.",
    )
