"""Holds a campaign's record against its chain, and what is derived from it against a rebuild."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

import orjson

from stopline.campaign.record.audit import closed_at
from stopline.campaign.record.chain_check import (
    ChainedRecord,
    DigestCoverage,
    find_breaks,
    find_digest,
)
from stopline.campaign.record.instants import format_optional
from stopline.campaign.tally.state import State
from stopline.limits import ALL_ROWS
from stopline.monitor.monitor import Monitor, no_campaign
from stopline.monitor.verification.imports_check import import_differences
from stopline.monitor.verification.rebuilt_campaign import RebuiltCampaign
from stopline.store import campaigns, listings
from stopline.store.record import chain, imports
from stopline.store.tally.timeline import StoredTimeline
from stopline.store.transaction import Transaction

DAMAGED_ROW_ERRORS = ValueError, TypeError, LookupError, AttributeError, OverflowError
"""What damaged rows raise."""
_PAGE = 1000


def campaign_ids(monitor: Monitor) -> Iterator[str]:
    after = ""
    while True:
        with monitor.database.read() as tx:
            page = campaigns.ids(tx, after, _PAGE)
        if not page:
            return
        yield from page
        after = page[-1]


def verify(monitor: Monitor, campaign_id: str) -> list[str]:
    """The differences, in words. It reads one snapshot, so the service may keep running."""
    with monitor.database.snapshot() as tx:
        key = stored_campaign_key(tx, campaign_id)
        record = chain.record(tx, key)
        try:
            return find_tampering(tx, key, record) or [
                *derived_differences(tx, key, RebuiltCampaign(record))
            ]
        except DAMAGED_ROW_ERRORS as error:
            return [f"its rows cannot be read or replayed: {error}"]


def removed_campaigns(monitor: Monitor) -> list[str]:
    """In words: rows that belong to no campaign, which `campaign_ids` cannot lead to."""
    found = []
    with monitor.database.snapshot() as tx:
        for key in chain.orphans(tx):
            try:
                name = orjson.loads(next(chain.rows(tx, key, "audit"))[-1])["campaign"]
            except (*DAMAGED_ROW_ERRORS, StopIteration):
                name = f"(key {key})"
            found.append(f"{name}: its row in campaigns was removed, or its other rows were added")
    return found


def look_for_digest(monitor: Monitor, campaign_id: str, digest: str) -> DigestCoverage | None:
    with monitor.database.snapshot() as tx:
        return find_digest(chain.record(tx, stored_campaign_key(tx, campaign_id)), digest)


def stored_campaign_key(tx: Transaction, campaign_id: str) -> int:
    """Not through the monitor, whose copy of a campaign is not what the database holds today."""
    key = campaigns.key_of(tx, campaign_id) if campaign_id.isprintable() else None
    if key is None:
        raise no_campaign(campaign_id)
    return key


def find_tampering(tx: Transaction, key: int, record: ChainedRecord) -> list[str]:
    """What was done to the record behind the service's back. No rebuild can mend it."""
    if found := [*find_breaks(record), *_at_the_head(tx, key, record)]:
        return found
    audited = closed_at(orjson.loads(body) for _, _, body in record.rows["audit"])
    if campaigns.closed_at(tx, key) != audited:
        return [f"the campaign's closed_at was edited: the audit gives {format_optional(audited)}"]
    try:
        listed = imports.after(tx, key, -ALL_ROWS, ALL_ROWS)
    except DAMAGED_ROW_ERRORS:
        return ["the list of imports was edited, and cannot be read"]
    return [*import_differences(record, listed)]


def _at_the_head(tx: Transaction, key: int, record: ChainedRecord) -> Iterator[str]:
    """A chain that has lost its end is sound in itself, so its head is kept apart."""
    try:
        head = campaigns.load_state(tx, key).head
        lost = head.links - (record.links[-1].number if record.links else 0)
    except DAMAGED_ROW_ERRORS:
        yield "the chain's head, in standings, was removed or cannot be read"
        return
    if lost > 0:
        yield f"the chain's end was removed, from link {head.links - lost + 1} on"
    elif lost < 0:
        yield f"the chain was added to, from link {head.links + 1} on"
    elif not record.links or record.links[-1].digest != head.digest:
        yield "the chain does not end on the digest that the status gives"


def derived_differences(tx: Transaction, key: int, derived: RebuiltCampaign) -> Iterator[str]:
    """Where the derived rows differ from what a sound record gives."""
    stored_state, rebuilt = campaigns.load_state(tx, key), derived.rebuilt
    state, watch = stored_state.parse()
    yield from _differences("state", _by_field(state), _by_field(rebuilt.state))
    for kind, stored, derived_rows in StoredTimeline(tx, key).compare_with(rebuilt):
        yield from _differences(kind, stored, derived_rows)
    yield from _differences("head", stored_state.head._asdict(), derived.head._asdict())
    listing = listings.row_of(key, derived.campaign, derived.head.archived)
    yield from _differences(
        "the",
        {
            "count of decision records": watch.history_length,
            "listing": listings.stored_row(tx, key),
        },
        {"count of decision records": len(derived.history), "listing": listing},
    )
    yield from derived.history_differences(watch.updated_at)


def _by_field(state: State) -> dict[str, object]:
    return {field.name: getattr(state, field.name) for field in fields(state) if field.compare}


def _differences(
    kind: str, stored: Mapping[Any, object], rebuilt: Mapping[Any, object]
) -> Iterator[str]:
    for name in sorted(stored.keys() | rebuilt.keys()):
        if stored.get(name) != rebuilt.get(name):
            yield f"{kind} {name}: stored {stored.get(name)}, but the log gives {rebuilt.get(name)}"
