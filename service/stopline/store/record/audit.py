"""Queries for the audit: the actions that people took on a campaign. Rows are never changed."""

from typing import Any

import orjson
from sqlalchemy import bindparam, select

from stopline.campaign.record.audit import AuditEntry
from stopline.store.statements import Statement
from stopline.store.tables.audit_tables import audit
from stopline.store.transaction import SqlRow, Transaction

_a = audit.c
_acts = select(_a.body).where(_a.campaign == bindparam("key")).limit(bindparam("limit"))
_AFTER = Statement(_acts.where(_a.number > bindparam("number")).order_by(_a.number))
_BEFORE = Statement(_acts.where(_a.number < bindparam("number")).order_by(_a.number.desc()))
_AMENDMENTS = Statement(_acts.where(_a.action == "amend").order_by(_a.number))


def row_of(act: AuditEntry) -> SqlRow:
    """Encode an audit entry as the row that is stored and that the digest chain covers."""
    return act["number"], act["action"], orjson.dumps(act).decode()


def after(tx: Transaction, key: int, number: int, limit: int) -> list[AuditEntry]:
    """Return up to `limit` entries after entry `number`, oldest first."""
    return [orjson.loads(body) for (body,) in tx.rows(_AFTER, key=key, number=number, limit=limit)]


def before(tx: Transaction, key: int, number: int, limit: int) -> list[AuditEntry]:
    """Return up to `limit` entries before entry `number`, newest first."""
    return [orjson.loads(body) for (body,) in tx.rows(_BEFORE, key=key, number=number, limit=limit)]


def amendments(tx: Transaction, key: int, count: int) -> list[dict[str, Any]]:
    """Return the `changes` of the campaign's first `count` amendments, oldest first."""
    return [orjson.loads(body)["changes"] for (body,) in tx.rows(_AMENDMENTS, key=key, limit=count)]
