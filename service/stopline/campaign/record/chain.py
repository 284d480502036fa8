"""The hash chain, which shows whether a campaign's stored record has been altered.

Each link holds the SHA-256 digest of the previous digest and of the rows that one change added to
one table. The format is part of every database and archive, and docs/record.md specifies it.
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
"""A row's column values. The first is the row's number within its campaign."""

MAX_ROWS_PER_LINK = 1000
"""Bounds the size of a link's checksums. A larger change gets several links."""
_CHECKSUM_DIGITS = 8
"""A CRC-32 in hexadecimal."""
_REVISIONS_BY_ACTION = {"amend": 1, "archive": 1, "restore": 1, "reopen": 2}
"""The state counts being closed as one revision and loses it on reopening, so that adds two."""


class Link(NamedTuple):
    """The digest of consecutive rows of one table. Its fields are the stored columns, in order."""

    number: int
    table: ChainedTable
    first: int
    """The number of its first row."""
    marks: str
    """The CRC-32 checksum of each row. They prove nothing, but locate the row that was changed."""
    digest: str

    def checksums_by_row(self) -> dict[int, str]:
        """Return the checksum of each row, by row number."""
        starts = range(0, len(self.marks), _CHECKSUM_DIGITS)
        return {
            n: self.marks[at : at + _CHECKSUM_DIGITS] for n, at in enumerate(starts, self.first)
        }


class ChainHead(NamedTuple):
    """The end of a campaign's chain, and counters derived from its audit entries."""

    digest: str = ""
    links: int = 0
    acts: int = 0
    """The number of audit entries."""
    edition: int = 0
    """How many times the definition has been amended."""
    revisions: int = 0
    """What audited actions add to the status's `revision`."""
    archived: bool = False

    def after(self, action: str) -> "ChainHead":
        """Return the head with its counters updated for one more audit entry."""
        return self._replace(
            acts=self.acts + 1,
            edition=self.edition + (action == "amend"),
            revisions=self.revisions + _REVISIONS_BY_ACTION.get(action, 0),
            archived=action == "archive" or (self.archived and action not in ("restore", "reopen")),
        )

    def to_json(self) -> str:
        """Encode as a JSON array. Its order is part of the schema, and is that of the fields."""
        stored = self.digest, self.links, self.acts, self.edition, self.revisions, self.archived
        return orjson.dumps(stored).decode()

    @classmethod
    def from_json(cls, text: str) -> "ChainHead":
        """Decode what `to_json` wrote."""
        return cls(*orjson.loads(text))


def extend(
    head: ChainHead, table: ChainedTable, rows: Sequence[RowValues]
) -> tuple[ChainHead, list[Link]]:
    """Hash new rows of one table onto the chain, and return the new head and the new links.

    The rows' numbers must be consecutive.
    """
    digest, number, links = head.digest, head.links, []
    for chunk in slices(rows, MAX_ROWS_PER_LINK):
        lines = list(map(orjson.dumps, chunk))
        digest, number = digest_of(digest, table, lines), number + 1
        links.append(Link(number, table, chunk[0][0], checksums_of(lines), digest))
    return head._replace(digest=digest, links=number), links


def digest_of(previous: str, table: str, lines: Iterable[bytes]) -> str:
    """Return a link's SHA-256 digest, from the previous digest and its rows as JSON lines."""
    return sha256(b"\n".join((f"{previous}\n{table}".encode(), *lines, b""))).hexdigest()


def checksums_of(lines: Sequence[bytes]) -> str:
    """Return the CRC-32 of each line, concatenated in hexadecimal."""
    return struct.pack(f">{len(lines)}I", *map(crc32, lines)).hex()
