"""The mapping: everything that must be known to read a file without guessing."""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from stopline.importing.columns.roles import ROLES, Role
from stopline.importing.options import ImportOptions, LayoutName
from stopline.importing.problems import bad_option
from stopline.importing.values.cells import fold, quoted

# A heading may itself hold commas and equals signs, but a role is one word.
_PAIR = re.compile(r"\s*(.+?)\s*=\s*(\w+)\s*(?:[,;]|\Z)", re.DOTALL)
_POSITION = re.compile(r"#\d+")


class MappedColumn(NamedTuple):
    position: int
    heading: str
    key: str
    role: Role
    is_empty: bool


@dataclass(frozen=True)
class FileMapping:
    """A file's layout, each column's role, and the options.

    Attributes:
        options: Those that were given, and those that the file's cells show.
        given_options: Only those that were given.
        time_unit: The unit of the file's times, if a heading, a column or an option states it.
    """

    layout: LayoutName
    columns: tuple[MappedColumn, ...]
    options: ImportOptions
    given_options: ImportOptions
    time_unit: str | None

    def as_options(self) -> dict[str, str]:
        """Return the options that read this file again in the same way, with no question."""
        return self._with(self.options, self.columns) | {"other_columns": "ignore"}

    def as_stored(self) -> dict[str, str]:
        """Return what to keep for later versions of the file: see `stored` in `propose`.

        An empty column that is ignored is left out, because it may matter once it is filled.
        So are options that the cells showed, because new rows may contradict them.
        """
        kept = {"sheet": self.options.sheet, "date_order": self.options.date_order}
        columns = [c for c in self.columns if not (c.is_empty and c.role == "ignore")]
        return self._with(self.given_options.model_copy(update=kept), columns)

    def _with(self, options: ImportOptions, columns: Sequence[MappedColumn]) -> dict[str, str]:
        roles = json.dumps({column.key: column.role for column in columns}, ensure_ascii=False)
        fields = options.model_dump(exclude_none=True, exclude={"other_columns"})
        texts = {name: str(value) for name, value in fields.items()}
        return texts | {"layout": self.layout, "columns": roles}


def parse_roles(text: str | None) -> dict[str, Role]:
    """Parse the `columns` option: `{"Total hours": "age"}` or `Total hours=age,Notes=ignore`."""
    if not text:
        return {}
    try:
        roles = json.loads(text) if text.lstrip().startswith("{") else _pairs(text.strip('"'))
    except (ValueError, RecursionError):
        message = (
            f"{quoted(text)} does not give headings their roles. Write it like "
            'columns="Total hours=age,Notes=ignore", or as a JSON object.'
        )
        raise bad_option("columns", text, "columns_malformed", message) from None
    for heading, role in roles.items():
        if not isinstance(role, str) or role not in ROLES:
            message = (
                f"{quoted(str(role))} is not a role. Give {quoted(heading)} one of "
                f"{', '.join(ROLES)}."
            )
            raise bad_option("columns", str(role), "unknown_role", message, heading=heading)
    return dict(roles)


def named_headings(roles: Iterable[str]) -> set[str]:
    """Return the folded headings among the keys, without positions such as #3."""
    return {fold(key) for key in roles if not _POSITION.fullmatch(key)}


def headings_key(headings: Iterable[str]) -> str:
    """Return a key that files with the same headings share, in any order and letter case."""
    return hashlib.sha256(ascii(sorted(map(fold, headings))).encode()).hexdigest()[:20]


def _pairs(text: str) -> dict[str, str]:
    pairs, place = {}, 0
    while text[place:].strip():
        if not (pair := _PAIR.match(text, place)):
            raise ValueError(text)
        pairs[pair[1]], place = pair[2].lower(), pair.end()
    return pairs
