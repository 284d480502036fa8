"""Cells and rows, and how their text is compared and quoted."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from stopline.errors import InvalidInput
from stopline.importing.problems import bad_row

# A float is a number that the format itself typed, so no decimal mark has to be worked out.
Cell = str | float
# Its number, as a spreadsheet shows it, and its cells.
Row = tuple[int, Sequence[Cell]]

_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_RUNNING_PART = re.compile(r"\d+|(?<![^\W\d])[a-z](?![^\W\d])")
PLACEHOLDERS = frozenset({"", "-", "–", "—", "na", "n/a", "null", "none"})
_ERROR = re.compile(r"#(N/[AVD]|[A-ZÜ¡¿/0_]{3,12}[!?]|NV)|Err:\d{3}")


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def is_blank(cell: Cell) -> bool:
    """Whether a number, date or flag was left out, by an empty cell or a placeholder."""
    return isinstance(cell, str) and cell.strip().lower() in PLACEHOLDERS


def is_error(cell: Cell) -> bool:
    """Whether the cell shows a spreadsheet's error, such as #N/A or #DIV/0!."""
    return isinstance(cell, str) and _ERROR.fullmatch(cell.strip()) is not None


def fold(text: str) -> str:
    """Keep only what tells words apart: "Défaillance." and "defaillance" fold alike."""
    if text.isascii():
        return _NOT_ALPHANUMERIC.sub(" ", text.lower()).strip()
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _NOT_ALPHANUMERIC.sub(" ", bare).strip()


def quoted(cell: Cell) -> str:
    text = as_text(cell).strip()
    return repr(text if len(text) <= 60 else text[:60] + "…")


def shape(cell: Cell) -> str:
    """Return what names in one series share: "Pump A" and "Pump B", or "U7" and "U12"."""
    return _RUNNING_PART.sub("#", fold(as_text(cell)))


def listed(cells: Iterable[Cell]) -> str:
    return ", ".join(map(quoted, cells))


def bad_cell(row: int, heading: str, cell: Cell, code: str, fault: str) -> InvalidInput:
    """Build the refusal of a cell. `fault` continues the sentence "'Hours' is 'abc'"."""
    message = f"{quoted(heading)} is {quoted(cell)}{fault}"
    return bad_row(row, code, message, heading=heading, value=as_text(cell))
