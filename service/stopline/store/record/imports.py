"""Queries for imports. A row is added with its events, and changes only when it is undone."""

from collections.abc import Iterator
from hashlib import sha256
from typing import Any, NamedTuple

import orjson
from sqlalchemy import Integer, bindparam, select, update

from stopline.campaign.record.log import LoggedEvent
from stopline.limits import ALL_ROWS
from stopline.store.record import events
from stopline.store.statements import Statement
from stopline.store.tables.import_tables import imports
from stopline.store.transaction import SqlRow, Transaction


class StoredImport(NamedTuple):
    """One imported file."""

    number: int
    first_seq: int
    last_seq: int
    """The events that it stored are those from `first_seq` to this one."""
    family: int
    """The number of the first import of the same sheet or log."""
    digest: str | None
    headings: str | None
    roles: dict[str, str] | None
    """The roles that its sender gave to those headings."""
    facts: dict[str, Any]
    undone: dict[str, Any] | None
    """When, by whom and why. After release 1.1, also the undo's own `first_seq` and `last_seq`."""

    @property
    def seqs(self) -> range:
        """The positions in the log of the events that it stored."""
        return range(self.first_seq, self.last_seq + 1)

    @property
    def has_rows(self) -> bool:
        """Whether it names its source and has `import_rows`. Those of 1.0 and 1.1 do not."""
        return "source" in self.facts


_i = imports.c
_all = select(*list(_i)[1:]).where(_i.campaign == bindparam("key"))
_not_undone = _all.where(_i.undone.is_(None))
_limit = bindparam("limit", type_=Integer)
_AFTER = Statement(_all.where(_i.number > bindparam("number")).order_by(_i.number).limit(_limit))
_BEFORE = Statement(
    _all.where(_i.number < bindparam("number")).order_by(_i.number.desc()).limit(_limit)
)
_WITH_ROLES = Statement(_not_undone.where(_i.roles.is_not(None)).order_by(_i.number))
_UNDO = Statement(
    update(imports)
    .where(_i.campaign == bindparam("key"), _i.number == bindparam("which"))
    .values(undone=bindparam("how"))
)
_FIRST_JSON_FIELD = StoredImport._fields.index("roles")
# Limits the events that are in memory at once.
_PAGE_SIZE = 2000


def _decode(rows: list[SqlRow]) -> list[StoredImport]:
    """Decode rows, whose last three columns are JSON."""
    return [
        StoredImport(
            *row[:_FIRST_JSON_FIELD], *(t and orjson.loads(t) for t in row[_FIRST_JSON_FIELD:])
        )
        for row in rows
    ]


def checksum(stored: StoredImport) -> str:
    """Hash every field but `undone`. The audit stores the result, under the digest chain."""
    permanent = [value for name, value in stored._asdict().items() if name != "undone"]
    return sha256(orjson.dumps(permanent, option=orjson.OPT_SORT_KEYS)).hexdigest()


def add(tx: Transaction, key: int, stored: StoredImport) -> None:
    documents = (
        orjson.dumps(each).decode() if each else None for each in stored[_FIRST_JSON_FIELD:]
    )
    tx.insert(imports, [(key, *stored[:_FIRST_JSON_FIELD], *documents)])


def mark_undone(tx: Transaction, key: int, number: int, how: dict[str, Any]) -> None:
    """Record that an import was undone. `how` says when, by whom and why."""
    tx.run(_UNDO, key=key, which=number, how=orjson.dumps(how).decode())


def after(tx: Transaction, key: int, number: int, limit: int) -> list[StoredImport]:
    """Return up to `limit` imports after import `number`, oldest first."""
    return _decode(tx.rows(_AFTER, key=key, number=number, limit=limit))


def before(tx: Transaction, key: int, number: int, limit: int) -> list[StoredImport]:
    """Return up to `limit` imports before import `number`, newest first."""
    return _decode(tx.rows(_BEFORE, key=key, number=number, limit=limit))


def all_of(tx: Transaction, key: int) -> list[StoredImport]:
    """Return all of a campaign's imports, undone or not, oldest first."""
    return after(tx, key, 0, ALL_ROWS)


def remembered_roles(tx: Transaction, key: int) -> dict[str, dict[str, str]]:
    """Return the column roles that were last given for each set of headings."""
    given = _decode(tx.rows(_WITH_ROLES, key=key))
    return {str(each.headings): each.roles or {} for each in given}


def events_of(tx: Transaction, key: int, seqs: range) -> Iterator[list[LoggedEvent]]:
    """Yield the events at these positions in the log, in order, a page at a time."""
    for first in seqs[::_PAGE_SIZE]:
        yield events.after(tx, key, first - 1, min(_PAGE_SIZE, seqs.stop - first))
