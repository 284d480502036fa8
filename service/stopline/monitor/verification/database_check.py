"""Verifies a campaign in the database (`stopline verify`).

First the record is checked against its digest chain. Then the derived rows are compared with a
rebuild from the record.
"""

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
from stopline.campaign.record.signatures import signature_differences
from stopline.campaign.tally.state import State
from stopline.limits import ALL_ROWS
from stopline.monitor.monitor import Monitor, no_campaign
from stopline.monitor.verification.imports_check import import_differences
from stopline.monitor.verification.rebuilt_campaign import RebuiltCampaign, parse_audit_entries
from stopline.store import campaigns, listings
from stopline.store.record import chain, import_rows, imports
from stopline.store.tally.timeline import StoredTimeline
from stopline.store.transaction import Transaction

DAMAGED_ROW_ERRORS = ValueError, TypeError, LookupError, AttributeError, OverflowError
"""The exceptions that reading a damaged row can raise."""
_PAGE_SIZE = 1000


def campaign_ids(monitor: Monitor) -> Iterator[str]:
    """Yield the id of every campaign, in order."""
    after = ""
    while True:
        with monitor.database.read() as tx:
            page = campaigns.ids(tx, after, _PAGE_SIZE)
        if not page:
            return
        yield from page
        after = page[-1]


def verify(monitor: Monitor, campaign_id: str) -> list[str]:
    """Return a message for each problem with the campaign, or an empty list if it is intact.

    It reads one snapshot, so the service may keep running.
    """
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
    """Return a message for each campaign that has other rows but no row in `campaigns`."""
    found = []
    with monitor.database.snapshot() as tx:
        for key in chain.orphans(tx):
            try:
                _number, _action, creation = next(chain.rows(tx, key, "audit"))
                name = orjson.loads(creation)["campaign"]
            except (*DAMAGED_ROW_ERRORS, StopIteration):
                name = f"(key {key})"
            found.append(f"{name}: its row in campaigns was removed, or its other rows were added")
    return found


def look_for_digest(monitor: Monitor, campaign_id: str, digest: str) -> DigestCoverage | None:
    """Find where a digest, such as one on a signed report, occurs in the campaign's chain."""
    with monitor.database.snapshot() as tx:
        return find_digest(chain.record(tx, stored_campaign_key(tx, campaign_id)), digest)


def stored_campaign_key(tx: Transaction, campaign_id: str) -> int:
    """Look up the campaign's key in the database, bypassing the monitor's cache."""
    key = campaigns.key_of(tx, campaign_id) if campaign_id.isprintable() else None
    if key is None:
        raise no_campaign(campaign_id)
    return key


def find_tampering(tx: Transaction, key: int, record: ChainedRecord) -> list[str]:
    """Return a message for each change made to the record outside the service.

    A rebuild cannot repair these.
    """
    if found := [*find_breaks(record), *_head_differences(tx, key, record)]:
        return found
    if found := [*signature_differences(record)]:
        return found
    audited = closed_at(parse_audit_entries(record))
    if campaigns.closed_at(tx, key) != audited:
        return [f"the campaign's closed_at was edited: the audit gives {format_optional(audited)}"]
    try:
        listed = imports.after(tx, key, -ALL_ROWS, ALL_ROWS)
    except DAMAGED_ROW_ERRORS:
        return ["the list of imports was edited, and cannot be read"]
    return [*import_differences(record, listed, import_rows.checksums(tx, key))]


def _head_differences(tx: Transaction, key: int, record: ChainedRecord) -> Iterator[str]:
    """Compare the end of the chain with the head, which is stored separately.

    A chain whose last links were deleted is still valid in itself. Only the head reveals that.
    """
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
    """Yield a message for each derived row that differs from the rebuild."""
    stored_state, rebuilt = campaigns.load_state(tx, key), derived.rebuilt
    state, alert_state = stored_state.parse()
    yield from _differences("state", _by_field(state), _by_field(rebuilt.state))
    for kind, stored, derived_rows in StoredTimeline(tx, key).compare_with(rebuilt):
        yield from _differences(kind, stored, derived_rows)
    yield from _differences("head", stored_state.head._asdict(), derived.head._asdict())
    listing = listings.row_of(key, derived.campaign, derived.head.archived)
    yield from _differences(
        "the",
        {
            "count of decision records": alert_state.history_length,
            "listing": listings.stored_row(tx, key),
        },
        {"count of decision records": len(derived.history), "listing": listing},
    )
    yield from derived.history_differences(alert_state.updated_at)


def _by_field(state: State) -> dict[str, object]:
    return {field.name: getattr(state, field.name) for field in fields(state) if field.compare}


def _differences(
    kind: str, stored: Mapping[Any, object], rebuilt: Mapping[Any, object]
) -> Iterator[str]:
    for name in sorted(stored.keys() | rebuilt.keys()):
        if stored.get(name) != rebuilt.get(name):
            yield f"{kind} {name}: stored {stored.get(name)}, but the log gives {rebuilt.get(name)}"
