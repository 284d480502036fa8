"""Reads qualifications, with their campaigns' current verdicts."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import islice

import orjson

from stopline.campaign.qualification.record import Qualification, QualificationEntry
from stopline.campaign.qualification.verdict import (
    QualificationDocument,
    QualificationRow,
    campaigns_ever_in,
    describe_qualification,
    qualification_row,
)
from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.field_types import CAMPAIGN_ID
from stopline.campaign.record.instants import MINUTE
from stopline.errors import Forbidden, NotFound
from stopline.monitor.monitor import Monitor
from stopline.store import qualifications
from stopline.store.campaigns import StoredState
from stopline.store.transaction import Transaction
from stopline.validation import quote

Covered = Collection[str] | None
"""The campaigns that the caller's token covers, or None for all."""

# Qualifications per query while a list is filtered. It limits memory.
_SCAN_PAGE_SIZE = 500


def find_qualification(
    tx: Transaction, qualification_id: str, covered: Covered = None
) -> Qualification:
    """Return a qualification's state, or raise `NotFound` or `Forbidden`.

    A token for named campaigns gets `Forbidden` for an unknown id too, so it learns no ids.
    """
    is_valid = CAMPAIGN_ID.fullmatch(qualification_id)
    found = qualifications.find(tx, qualification_id) if is_valid else None
    params = {"qualification": qualification_id}
    if covered is not None and not (found and _is_covered(found, covered)):
        raise Forbidden(
            f"This token does not cover every campaign of {quote(qualification_id)}. "
            "Use one that does.",
            code="qualification_not_covered",
            params=params,
        )
    if found is None:
        raise no_qualification(qualification_id)
    return found


def no_qualification(qualification_id: str) -> NotFound:
    """Build the error for an unknown qualification id."""
    return NotFound(
        f"There is no qualification {quote(qualification_id)}. Check the id, or create it first.",
        code="qualification_not_found",
        params={"qualification": qualification_id},
        field="qualification",
        value=qualification_id,
    )


def read_qualification(
    monitor: Monitor, qualification_id: str, covered: Covered = None
) -> QualificationDocument:
    """Return a qualification's document. Its rows may be cached and shared: do not modify them."""
    with monitor.database.read() as tx:
        return describe(monitor, tx, find_qualification(tx, qualification_id, covered))


def list_qualifications(
    monitor: Monitor,
    after: str,
    limit: int,
    covered: Covered = None,
    search: str = "",
    campaign_id: str | None = None,
) -> list[QualificationDocument]:
    """Return a page of the qualifications that the token covers, in order of id.

    Each word of `search` must occur in the id, the name or the details. `campaign_id` selects
    those that have that campaign.
    """
    words = search.casefold().split()

    def matches(each: Qualification) -> bool:
        text = " ".join((each.id, each.name or "", *each.details.values())).casefold()
        has_campaign = campaign_id is None or campaign_id in each.campaigns
        return _is_covered(each, covered) and has_campaign and all(w in text for w in words)

    with monitor.database.read() as tx:
        found = islice(filter(matches, _scan(tx, after)), limit)
        return [describe(monitor, tx, each) for each in found]


def read_qualification_audit(
    monitor: Monitor, qualification_id: str, covered: Covered = None
) -> list[QualificationEntry]:
    """Return a qualification's whole audit, oldest first."""
    with monitor.database.read() as tx:
        return audit_of(tx, find_qualification(tx, qualification_id, covered))


def audit_of(tx: Transaction, qualification: Qualification) -> list[QualificationEntry]:
    """Return the audit entries of a qualification that has been found, oldest first."""
    return [orjson.loads(each.body) for each in qualifications.entries(tx, qualification.id)]


def describe(
    monitor: Monitor, tx: Transaction, qualification: Qualification, *, exact: bool = False
) -> QualificationDocument:
    """Build a qualification's document from its campaigns' stored states.

    Unless `exact` is set, what only the clock changes is updated once a minute, so that a poll can
    reuse the rows. A campaign that the timer is due to update is always computed for this instant.
    """
    now, rows = monitor.clock(), {}
    states = qualifications.campaign_states(tx, campaigns_ever_in(qualification))
    for campaign_id, (stored, updated_at, due_at) in states.items():
        campaign = monitor.with_amendments(tx, campaign_id, stored)
        is_due = due_at is not None and due_at <= now
        instant = now if exact or is_due else max(now - now % MINUTE, min(updated_at, now))
        rows[campaign_id] = _cached_row(campaign, stored, instant)
    return describe_qualification(qualification, rows)


@lru_cache(maxsize=2048)
def _cached_row(campaign: Campaign, stored: StoredState, instant: int) -> QualificationRow:
    return qualification_row(campaign, stored.status(campaign, instant))


def _is_covered(qualification: Qualification, covered: Covered) -> bool:
    return covered is None or set(qualification.campaigns).issubset(covered)


def _scan(tx: Transaction, after: str) -> Iterator[Qualification]:
    while page := qualifications.page(tx, after, _SCAN_PAGE_SIZE):
        yield from page
        after = page[-1].id
