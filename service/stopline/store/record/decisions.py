"""Queries for the decision history. Rows are added and never changed."""

import orjson
from sqlalchemy import bindparam, select

from stopline.campaign.verdict.replies import DecisionRecord
from stopline.store.statements import Statement
from stopline.store.tables.core import decisions
from stopline.store.transaction import SqlRow, Transaction

_d = decisions.c
_records = select(_d.body).where(_d.campaign == bindparam("key")).limit(bindparam("limit"))
_AFTER = Statement(_records.where(_d.number > bindparam("number")).order_by(_d.number))
_BEFORE = Statement(_records.where(_d.number < bindparam("number")).order_by(_d.number.desc()))


def row_of(record: DecisionRecord) -> SqlRow:
    """Encode a decision record as the row that is stored and that the digest chain covers."""
    return record["number"], orjson.dumps(record).decode()


def after(tx: Transaction, key: int, number: int, limit: int) -> list[DecisionRecord]:
    """Return up to `limit` records after record `number`, oldest first."""
    return [orjson.loads(body) for (body,) in tx.rows(_AFTER, key=key, number=number, limit=limit)]


def before(tx: Transaction, key: int, number: int, limit: int) -> list[DecisionRecord]:
    """Return up to `limit` records before record `number`, newest first."""
    return [orjson.loads(body) for (body,) in tx.rows(_BEFORE, key=key, number=number, limit=limit)]
