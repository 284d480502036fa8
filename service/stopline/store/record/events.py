"""Queries for the event log. Rows are added and never changed.

`seq` is an event's position in its campaign's log, from 1.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from sqlalchemy import bindparam, select

from stopline.campaign.record.audit import SERVICE_SENDER
from stopline.campaign.record.events import Event
from stopline.campaign.record.log import LoggedEvent
from stopline.store.lookups import Lookup
from stopline.store.statements import Statement
from stopline.store.tables.core import campaign_in_index, events
from stopline.store.transaction import SqlRow, Transaction

# Limits the rows that one query loads.
_PAGE_SIZE = 5000

_e = events.c
_rows = select(_e.seq, _e.id, _e.body, _e.instant, _e.received_at, _e.sent_by)
_logged = _rows.where(_e.campaign == bindparam("key"))
_indexed = _rows.where(campaign_in_index == bindparam("key"))
_BY_ID = Lookup(_indexed, _e.id)
_BY_TARGET = Lookup(_indexed, _e.target)
_CORRECTIONS = Statement(_indexed.where(_e.target.is_not(None)))
_CAMPAIGN_EVENTS = Statement(_indexed.where(_e.instant.is_(None), _e.target.is_(None)))
_AT_SEQ = Statement(_logged.where(_e.seq == bindparam("seq")))
_AFTER = Statement(
    _logged.where(_e.seq > bindparam("seq")).order_by(_e.seq).limit(bindparam("limit"))
)
_BEFORE = Statement(
    _logged.where(_e.seq < bindparam("seq")).order_by(_e.seq.desc()).limit(bindparam("limit"))
)


def _logged_from(row: SqlRow) -> LoggedEvent:
    seq, event_id, body, instant, received_at, sent_by = row
    event = Event.from_stored(body)
    if sent_by == SERVICE_SENDER and event.type in ("start", "stop"):
        # Release 1.1 had no such field, and went by the sender, whom an export does not keep.
        event = event._replace(by_service=True)
    return LoggedEvent(seq, event_id, event, instant, received_at, sent_by)


def rows_of(batch: Sequence[LoggedEvent]) -> list[SqlRow]:
    """Encode events as the rows that are stored and that the digest chain covers."""
    return [
        (
            seq,
            event_id,
            event.to_stored(),
            event.corrects,
            instant,
            received_at,
            sent_by,
        )
        for seq, event_id, event, instant, received_at, sent_by in batch
    ]


def from_chain_row(row: Sequence[Any]) -> LoggedEvent:
    """Decode an event from a row as `rows_of` encodes it."""
    seq, event_id, body, _target, instant, received_at, sent_by = row
    return _logged_from((seq, event_id, body, instant, received_at, sent_by))


def by_id(tx: Transaction, key: int, ids: Collection[str]) -> dict[str, LoggedEvent]:
    """Return the stored events that have these ids, by id."""
    return {each.id: each for each in map(_logged_from, tx.look_up(_BY_ID, ids, key=key))}


def by_target(tx: Transaction, key: int, targets: Collection[str]) -> list[LoggedEvent]:
    """Return the events whose `target` or `replaces` is one of `targets`, oldest first."""
    return sorted(map(_logged_from, tx.look_up(_BY_TARGET, targets, key=key)))


def corrections(tx: Transaction, key: int) -> list[LoggedEvent]:
    """Return every event that has a `target` or `replaces`, oldest first."""
    return sorted(map(_logged_from, tx.rows(_CORRECTIONS, key=key)))


def campaign_events(tx: Transaction, key: int) -> list[LoggedEvent]:
    """Return the events that concern the whole campaign, such as notes, oldest first."""
    return sorted(map(_logged_from, tx.rows(_CAMPAIGN_EVENTS, key=key)))


def at(tx: Transaction, key: int, seq: int) -> LoggedEvent:
    """Return the event at position `seq`, which must exist."""
    return _logged_from(tx.rows(_AT_SEQ, key=key, seq=seq)[0])


def after(tx: Transaction, key: int, seq: int, limit: int) -> list[LoggedEvent]:
    """Return up to `limit` events after position `seq`, oldest first."""
    return list(map(_logged_from, tx.rows(_AFTER, key=key, seq=seq, limit=limit)))


def before(tx: Transaction, key: int, seq: int, limit: int) -> list[LoggedEvent]:
    """Return up to `limit` events before position `seq`, newest first."""
    return list(map(_logged_from, tx.rows(_BEFORE, key=key, seq=seq, limit=limit)))


def whole_log(tx: Transaction, key: int) -> Iterator[LoggedEvent]:
    """Yield all of the campaign's events, oldest first."""
    seq = 0
    while page := after(tx, key, seq, _PAGE_SIZE):
        yield from page
        seq = page[-1].seq
