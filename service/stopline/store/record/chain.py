"""Stores and reads the record's rows together with the digest chain's links that cover them.

Add events, decisions and audit entries only through `append`, or verification will report them as
tampering.
"""

from collections.abc import Iterator, Sequence

from sqlalchemy import bindparam, literal_column, select, union

from stopline.campaign.record.chain import ChainedTable, ChainHead, Link, extend
from stopline.campaign.record.chain_check import TABLES, ChainedRecord
from stopline.store.statements import Statement
from stopline.store.tables import audit_tables, core
from stopline.store.transaction import SqlRow, Transaction

# Limits the rows that one query loads.
_PAGE_SIZE = 5000

_NUMBERED = {
    "events": core.events,
    "decisions": core.decisions,
    "audit": audit_tables.audit,
    "links": audit_tables.links,
}
_PAGES = {
    name: Statement(
        select(*table.c[1:])
        .where(table.c.campaign == bindparam("key"), table.c[1] > bindparam("after"))
        .order_by(table.c[1])
        .limit(_PAGE_SIZE)
    )
    for name, table in _NUMBERED.items()
}
_c = core.campaigns.c
_CAMPAIGN = Statement(
    select(literal_column("1"), _c.id, _c.definition, _c.design, _c.created_at).where(
        _c.key == bindparam("key")
    )
)
_ORPHANS = Statement(
    union(
        *(
            select(table.c.campaign).where(table.c.campaign.not_in(select(_c.key)))
            for table in (*_NUMBERED.values(), core.standings)
        )
    )
)


def append(
    tx: Transaction, key: int, head: ChainHead, table: ChainedTable, rows: Sequence[SqlRow]
) -> ChainHead:
    """Store rows, given without the campaign's key, and their links. Return the new head."""
    tx.insert(_NUMBERED[table], [(key, *row) for row in rows])
    return add_links(tx, key, head, table, rows)


def add_links(
    tx: Transaction, key: int, head: ChainHead, table: ChainedTable, rows: Sequence[SqlRow]
) -> ChainHead:
    """Hash rows into the digest chain and store the new links. Return the new head."""
    head, links = extend(head, table, rows)
    tx.insert(audit_tables.links, [(key, *link) for link in links])
    return head


def rows(tx: Transaction, key: int, table: str) -> Iterator[SqlRow]:
    """Yield a campaign's rows of a record table or of `links`, in order and without its key."""
    if table == "campaigns":
        yield from tx.rows(_CAMPAIGN, key=key)
        return
    after = -(2**31)  # not 0: verification must also see a row that was given a negative number
    while page := tx.rows(_PAGES[table], key=key, after=after):
        yield from page
        after = page[-1][0]


def record(tx: Transaction, key: int) -> ChainedRecord:
    """Load a campaign's whole record and its links, for verification or an archive."""
    links = [Link(*row) for row in rows(tx, key, "links")]
    return ChainedRecord(links, {table: [*rows(tx, key, table)] for table in TABLES})


def orphans(tx: Transaction) -> list[int]:
    """Return the campaign keys that appear in the record but belong to no campaign."""
    return sorted(key for (key,) in tx.rows(_ORPHANS))
