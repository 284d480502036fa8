"""Imports. A row is added with its events, and changes only when the import is undone."""

from collections.abc import Collection
from hashlib import sha256
from typing import Any, NamedTuple

import orjson
from sqlalchemy import Integer, bindparam, select, update

from stopline.store.statements import Statement
from stopline.store.tables.import_tables import imports
from stopline.store.transaction import SqlRow, Transaction


class StoredImport(NamedTuple):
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


_i = imports.c
_all = select(*list(_i)[1:]).where(_i.campaign == bindparam("key"))
_standing = _all.where(_i.undone.is_(None))
_limit = bindparam("limit", type_=Integer)
_AFTER = Statement(_all.where(_i.number > bindparam("number")).order_by(_i.number).limit(_limit))
_BEFORE = Statement(
    _all.where(_i.number < bindparam("number")).order_by(_i.number.desc()).limit(_limit)
)
_STORING = Statement(
    _all.where(_i.last_seq >= bindparam("first"), _i.first_seq <= bindparam("last"))
)
_OF_FAMILY = Statement(_standing.where(_i.family == bindparam("family")))
_OF_DIGEST = Statement(_standing.where(_i.digest == bindparam("digest")))
_WITH_ROLES = Statement(_standing.where(_i.roles.is_not(None)).order_by(_i.number))
_UNDO = Statement(
    update(imports)
    .where(_i.campaign == bindparam("key"), _i.number == bindparam("which"))
    .values(undone=bindparam("how"))
)
_FIRST_DOCUMENT = StoredImport._fields.index("roles")


def _from(rows: list[SqlRow]) -> list[StoredImport]:
    return [
        StoredImport(
            *row[:_FIRST_DOCUMENT], *(t and orjson.loads(t) for t in row[_FIRST_DOCUMENT:])
        )
        for row in rows
    ]


def checksum(made: StoredImport) -> str:
    """Of all that never changes. The audit holds it, under the record's chain."""
    return sha256(orjson.dumps(made[:-1], option=orjson.OPT_SORT_KEYS)).hexdigest()


def add(tx: Transaction, key: int, made: StoredImport) -> None:
    documents = (orjson.dumps(each).decode() if each else None for each in made[_FIRST_DOCUMENT:])
    tx.insert(imports, [(key, *made[:_FIRST_DOCUMENT], *documents)])


def mark_undone(tx: Transaction, key: int, number: int, how: dict[str, Any]) -> None:
    tx.run(_UNDO, key=key, which=number, how=orjson.dumps(how).decode())


def after(tx: Transaction, key: int, number: int, limit: int) -> list[StoredImport]:
    return _from(tx.rows(_AFTER, key=key, number=number, limit=limit))


def before(tx: Transaction, key: int, number: int, limit: int) -> list[StoredImport]:
    """The newest first."""
    return _from(tx.rows(_BEFORE, key=key, number=number, limit=limit))


def in_seq_range(tx: Transaction, key: int, first: int, last: int) -> list[StoredImport]:
    """Those, undone or not, that stored an event with a `seq` in this range."""
    return _from(tx.rows(_STORING, key=key, first=first, last=last))


def of_families(tx: Transaction, key: int, families: Collection[int]) -> list[StoredImport]:
    """Oldest first. This and the queries below leave out what was undone."""
    rows = [row for family in families for row in tx.rows(_OF_FAMILY, key=key, family=family)]
    return _from(sorted(rows))


def of_digest(tx: Transaction, key: int, digest: str) -> list[StoredImport]:
    return _from(tx.rows(_OF_DIGEST, key=key, digest=digest))


def remembered_roles(tx: Transaction, key: int) -> dict[str, dict[str, str]]:
    given = _from(tx.rows(_WITH_ROLES, key=key))
    return {str(each.headings): each.roles or {} for each in given}
