"""The digest chain. Each link seals the rows that one change added to one table of the record.

The format is part of every stored database and every archive: docs/record.md states it.
"""

import struct
from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import Any, Literal, NamedTuple
from zlib import crc32

import orjson

from stopline.slices import slices

ChainedTable = Literal["campaigns", "events", "decisions", "audit"]
RowValues = Sequence[Any]
"""A row's columns, its number within the campaign first."""

MAX_ROWS_PER_LINK = 1000
_MARK_DIGITS = 8


class Link(NamedTuple):
    number: int
    table: ChainedTable
    first: int
    """The number of its first row."""
    marks: str
    """A CRC-32 of each row. They prove nothing, but tell which row of a broken link differs."""
    digest: str

    def checksums_by_row(self) -> dict[int, str]:
        starts = range(0, len(self.marks), _MARK_DIGITS)
        return {n: self.marks[at : at + _MARK_DIGITS] for n, at in enumerate(starts, self.first)}


class ChainHead(NamedTuple):
    """Where the chain ends, and what the acts in it have left. It is stored beside the state."""

    digest: str = ""
    links: int = 0
    acts: int = 0
    edition: int = 0
    """How often the definition was amended."""
    revisions: int = 0
    """What acts have added to the revision of the state."""
    archived: bool = False

    def after(self, action: str) -> "ChainHead":
        # The state counts being closed as one revision, and loses it when it is reopened.
        revisions = {"amend": 1, "archive": 1, "restore": 1, "reopen": 2}.get(action, 0)
        return self._replace(
            acts=self.acts + 1,
            edition=self.edition + (action == "amend"),
            revisions=self.revisions + revisions,
            archived=action == "archive" or (self.archived and action not in ("restore", "reopen")),
        )

    def to_json(self) -> str:
        return orjson.dumps((*self,)).decode()

    @classmethod
    def from_json(cls, text: str) -> "ChainHead":
        return cls(*orjson.loads(text))


def extend(
    head: ChainHead, table: ChainedTable, rows: Sequence[RowValues]
) -> tuple[ChainHead, list[Link]]:
    """Seal rows whose numbers run on from the table's last."""
    digest, number, links = head.digest, head.links, []
    for some in slices(rows, MAX_ROWS_PER_LINK):
        lines = list(map(orjson.dumps, some))
        digest, number = digest_of(digest, table, lines), number + 1
        links.append(Link(number, table, some[0][0], checksums_of(lines), digest))
    return ChainHead(digest, number, *head[2:]), links


def digest_of(previous: str, table: str, lines: Iterable[bytes]) -> str:
    return sha256(b"\n".join((f"{previous}\n{table}".encode(), *lines, b""))).hexdigest()


def checksums_of(lines: Sequence[bytes]) -> str:
    return struct.pack(f">{len(lines)}I", *map(crc32, lines)).hex()
