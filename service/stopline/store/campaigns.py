"""Queries for campaigns, and for each one's row in `standings`: its state and its lock."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import orjson
from sqlalchemy import bindparam, func, select, update
from sqlalchemy.dialects import postgresql, sqlite

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.chain import ChainHead
from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.alert_state import AlertState
from stopline.campaign.verdict.attention import urgency
from stopline.campaign.verdict.replies import Status
from stopline.campaign.verdict.status import status_of
from stopline.stats import Design
from stopline.store.record import chain
from stopline.store.statements import Statement
from stopline.store.tables.core import campaigns, standings
from stopline.store.transaction import Transaction


class KeyedCampaign(NamedTuple):
    """A campaign with its key: the integer that stands for it in all other tables."""

    key: int
    campaign: Campaign


class ParsedState(NamedTuple):
    """A campaign's state, decoded."""

    state: State
    alert_state: AlertState


class StoredState(NamedTuple):
    """A campaign's row in `standings`, as JSON text. It is hashable, so it can key a cache."""

    state_json: str
    alert_state_json: str
    """The column `watch`."""
    head_json: str

    def parse(self) -> ParsedState:
        """Decode the tally's state, and the state of the alerts."""
        return ParsedState(
            State.from_json(self.state_json), AlertState.from_json(self.alert_state_json)
        )

    @property
    def head(self) -> ChainHead:
        """The end of the campaign's digest chain."""
        return ChainHead.from_json(self.head_json)

    def status(self, campaign: Campaign, now: int) -> Status:
        """Compute the campaign's status at the instant `now`."""
        state, alert_state = self.parse()
        status = status_of(campaign, state, now, alert_state.silent, alert_state.findings)
        return add_record_fields(status, state, self.head)


def add_record_fields(status: Status, state: State, head: ChainHead) -> Status:
    """Set the status's `revision`, `archived` and `digest`, which the events alone do not give."""
    status["revision"] = state.revision + head.revisions
    status["archived"], status["digest"] = head.archived, head.digest
    return status


_c, _s = campaigns.c, standings.c
_new = {
    name: bindparam(name, type_=_c[name].type)
    for name in ("id", "definition", "design", "created_at")
}
_ADD = Statement(
    sqlite.insert(campaigns).values(_new).on_conflict_do_nothing().returning(_c.key),
    on_postgresql=postgresql.insert(campaigns)
    .values(_new)
    .on_conflict_do_nothing()
    .returning(_c.key),
)
_FIND = Statement(
    select(_c.key, _c.definition, _c.design, _c.created_at).where(_c.id == bindparam("id"))
)
_DEFINITION = Statement(select(_c.definition).where(_c.key == bindparam("key")))
_KEY = Statement(select(_c.key).where(_c.id == bindparam("id")))
_CLOSED_AT = Statement(select(_c.closed_at).where(_c.key == bindparam("campaign")))
_IDS = Statement(
    select(_c.id).where(_c.id > bindparam("after")).order_by(_c.id).limit(bindparam("limit"))
)
_COUNT = Statement(select(func.count(), func.count(_c.closed_at)))
_SET_CLOSED_AT = Statement(
    update(campaigns).where(_c.key == bindparam("campaign")).values(closed_at=bindparam("now"))
)
_stored_state = select(_s.state, _s.watch, _s.head).where(_s.campaign == bindparam("key"))
_READ, _LOCK = Statement(_stored_state), Statement(_stored_state.with_for_update())
_DUE = Statement(
    select(_c.id, _s.due_at)
    .join_from(standings, campaigns)
    .where(_s.due_at <= bindparam("until"))
    .order_by(_s.due_at)
    .limit(bindparam("limit"))
)


def add(tx: Transaction, campaign: Campaign) -> tuple[int, ChainHead] | None:
    """Store a new campaign and start its digest chain. Return None if its id is taken."""
    fields = {
        "id": campaign.id,
        "definition": campaign.definition.to_stored(),
        "design": orjson.dumps(campaign.design.to_json()).decode(),
        "created_at": campaign.created_at,
    }
    row = tx.first(_ADD, **fields)
    if row is None:
        return None
    (key,) = row
    return key, chain.add_links(tx, key, ChainHead(), "campaigns", [(1, *fields.values())])


def find(tx: Transaction, campaign_id: str) -> KeyedCampaign | None:
    """Return the campaign as it was created, without amendments."""
    row = tx.first(_FIND, id=campaign_id)
    if row is None:
        return None
    key, *columns = row
    return KeyedCampaign(key, from_chain_row((1, campaign_id, *columns)))


def original_definition(tx: Transaction, key: int) -> Definition:
    """Return the campaign's definition as it was created, without amendments."""
    return Definition.from_stored(tx.rows(_DEFINITION, key=key)[0][0])


def from_chain_row(row: Sequence[Any]) -> Campaign:
    """Decode a campaign from the row that the digest chain covers."""
    _, campaign_id, definition, design, created_at = row
    return Campaign(
        campaign_id,
        Definition.from_stored(definition),
        Design.from_json(orjson.loads(design)),
        created_at,
    )


def key_of(tx: Transaction, campaign_id: str) -> int | None:
    """Return the key of the campaign with this id, without decoding the campaign."""
    row = tx.first(_KEY, id=campaign_id)
    return row[0] if row else None


def ids(tx: Transaction, after: str, limit: int) -> list[str]:
    """Return up to `limit` campaign ids that sort after `after`."""
    return [campaign_id for (campaign_id,) in tx.rows(_IDS, after=after, limit=limit)]


def count(tx: Transaction) -> dict[str, int]:
    """Return the numbers of `open` and `closed` campaigns."""
    total, closed = tx.rows(_COUNT)[0]
    return {"open": total - closed, "closed": closed}


def closed_at(tx: Transaction, key: int) -> int | None:
    instant: int | None = tx.rows(_CLOSED_AT, campaign=key)[0][0]
    return instant


def set_closed_at(tx: Transaction, key: int, instant: int | None) -> None:
    tx.run(_SET_CLOSED_AT, campaign=key, now=instant)


def load_state(tx: Transaction, key: int, *, lock: bool = False) -> StoredState:
    """Read the campaign's state. With `lock`, lock the campaign until the transaction ends.

    On SQLite a write transaction already excludes all other writers.
    """
    row = tx.first(_LOCK if lock else _READ, key=key)
    if row is None:
        raise ValueError("its row in standings is missing")
    return StoredState(*row)


def lock(tx: Transaction, key: int) -> None:
    """Lock the campaign without reading its state, which may be damaged or missing."""
    tx.rows(_LOCK, key=key)


def save(
    tx: Transaction,
    key: int,
    state: State,
    alert_state: AlertState,
    head: ChainHead,
    status: Status,
    due_at: int | None,
) -> None:
    """Store the campaign's state, with the columns that the list of campaigns sorts by.

    `due_at` is when the timer must next update the campaign.
    """
    listed = status["outcome"], urgency(status, alert_state.at_risk_reasons), alert_state.updated_at
    row = (key, state.to_json(), alert_state.to_json(), due_at, head.to_json(), *listed)
    tx.upsert(standings, [row])


def due(tx: Transaction, until: int, limit: int) -> list[tuple[str, int]]:
    """Return the id and due instant of campaigns that are due by `until`, soonest first."""
    return [(id_, due_at) for id_, due_at in tx.rows(_DUE, until=until, limit=limit)]
