"""Holds a record's rows against its chain, and names each that was edited, removed or added."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple, get_args

import orjson

from stopline.campaign.record.chain import ChainedTable, Link, RowValues, checksums_of, digest_of

TABLES: tuple[ChainedTable, ...] = get_args(ChainedTable)
_NOUNS = {"events": "event", "decisions": "decision record", "audit": "audit entry"}


class ChainedRecord(NamedTuple):
    """All that is sealed of one campaign, as the database or an archive holds it."""

    links: list[Link]
    rows: Mapping[ChainedTable, list[RowValues]]


class DigestCoverage(NamedTuple):
    """How much of the record a digest covers."""

    rows: Counter[ChainedTable]
    is_head: bool


def encode_row(row: RowValues) -> bytes:
    # SQLite lets anyone put bytes into a text column.
    return orjson.dumps(row, default=repr)


def find_breaks(record: ChainedRecord) -> Iterator[str]:
    """In words. Each link is held against its stored predecessor, so one break hides no other."""
    unsealed = {table: {row[0]: row for row in record.rows[table]} for table in TABLES}
    gaps: dict[ChainedTable, int] = {}
    for table in TABLES:
        counts = Counter(row[0] for row in record.rows[table])
        yield from (f"{_name(table, n)} was added again" for n in counts if counts[n] > 1)
        if gap := next((n for n in range(1, len(counts) + 1) if n not in counts), None):
            gaps[table] = gap
    previous, last = {""}, 0
    for link in record.links:
        if link.number != last + 1:
            yield f"the chain lacks link {last + 1}"
        rows = unsealed.get(link.table, {})
        lines, findings = [], []
        for number, mark in link.checksums_by_row().items():
            if (row := rows.pop(number, None)) is None:
                findings.append(f"{_name(link.table, number)} was removed")
                gaps.pop(link.table, None)
                continue
            lines.append(encode_row(row))
            if checksums_of(lines[-1:]) != mark:
                findings.append(f"{_name(link.table, number, row)} was edited")
        digests = {digest_of(each, link.table, lines) for each in previous}
        if link.digest in digests:
            yield from [f"link {link.number} of the chain was edited"] if findings else []
        elif findings:
            yield from findings
        elif link.number == last + 1:
            first = _name(link.table, link.first)
            yield f"link {link.number} of the chain, or a row of it from {first} on, was edited"
        # After a link whose own digest was edited, the next follows from what it should have been.
        previous, last = {link.digest, min(digests)}, link.number
    for table, rows in unsealed.items():
        if table in gaps and not rows:
            yield f"{_name(table, gaps[table])} was removed"
        yield from (
            f"{_name(table, n, row)} was added: no link seals it" for n, row in rows.items()
        )


def find_digest(record: ChainedRecord, wanted: str) -> DigestCoverage | None:
    """Look for a digest, or its first digits, among those that the rows give as they are today."""
    rows = {table: {row[0]: row for row in record.rows[table]} for table in TABLES}
    digest, covered = "", Counter[ChainedTable]()
    for link in record.links:
        held = rows.get(link.table, {})
        lines = [encode_row(held[number]) for number in link.checksums_by_row() if number in held]
        digest = digest_of(digest, link.table, lines)
        covered[link.table] += len(lines)
        if digest.startswith(wanted):
            return DigestCoverage(covered, link is record.links[-1])
    return None


def _name(table: str, number: int, row: RowValues | None = None) -> str:
    if table == "campaigns":
        return "the campaign's row (its id, definition, boundary or date)"
    label = f" ({row[1]!r})" if row and table in ("events", "audit") else ""
    return f"{_NOUNS.get(table, 'row')} {number}{label}"
