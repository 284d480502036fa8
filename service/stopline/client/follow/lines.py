"""Splits a log into finished lines. The server parses them."""

from __future__ import annotations

import re

HEAD_BYTES = 64
"""How much of a file's start shows its format and its encoding."""

_END = r"(?:\r?\n|\r(?=[^\n]))"
_PLAIN_LINE = re.compile(rf"[^\r\n]*{_END}")
# A quote opens a cell only at the cell's start, and there a line break does not end the row.
_CELL = r'(?: *"[^"]*(?:""[^"]*)*"(?!")|(?! *"))[^,;\t|\r\n]*'
_CSV_ROW = re.compile(rf"{_CELL}(?:[,;\t|]{_CELL})*{_END}")
_WHOLE_FILE = re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0|(\xef\xbb\xbf)?\s*\[\s*[{\]]")
_JSON_LINES = re.compile(r"[\xef\xbb\xbf\ufeff]*\s*\{")


def has_lines(beginning: bytes) -> bool:
    """Return False for a workbook or a JSON array, which can only be read whole."""
    return not _WHOLE_FILE.match(beginning)


def whole_lines(data: bytes, beginning: bytes) -> list[bytes]:
    """Return the finished rows at the start of `data`, in a file that starts with `beginning`."""
    codec = _codec(beginning)
    pattern = _PLAIN_LINE if _JSON_LINES.match(_text(beginning, codec)) else _CSV_ROW
    text, lines, start = _text(data, codec), [], 0
    while line := pattern.match(text, start):
        lines.append(line[0].encode(codec, "surrogatepass"))
        start = line.end()
    return lines


def excerpt(data: bytes, beginning: bytes) -> str:
    """Return the start of `data` as text for a message. Accents may be wrong."""
    return _text(data[:200], _codec(beginning)).strip()


def _codec(beginning: bytes) -> str:
    """Return UTF-16, or Latin-1 for any encoding that has ASCII's line ends, commas and quotes."""
    if beginning[:2] == b"\xff\xfe" or beginning[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if beginning[:2] == b"\xfe\xff" or beginning[:1] == b"\0" else "latin-1"


def _text(data: bytes, codec: str) -> str:
    whole_characters = data if codec == "latin-1" else data[: len(data) // 2 * 2]
    return whole_characters.decode(codec, "surrogatepass")
