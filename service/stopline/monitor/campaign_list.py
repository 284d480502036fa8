"""Searches, filters, sorts and pages the list of campaigns."""

import re
from collections.abc import Collection

from stopline.campaign.record.instants import format_instant
from stopline.campaign.verdict.attention import AttentionReason, attention_reason
from stopline.campaign.verdict.overview import CampaignRow, campaign_row
from stopline.errors import InvalidInput
from stopline.monitor.monitor import Monitor
from stopline.monitor.queries import status_from
from stopline.store import listings
from stopline.store.listings import Selection, Sort

# Each word adds a condition that is tested against every campaign.
_MAX_SEARCH_WORDS = 10


class ListedCampaign(CampaignRow):
    """A campaign in the list. `attention` is the most urgent reason to look at it."""

    attention: AttentionReason | None
    open_doubts: int
    pending_failures: int
    archived: bool
    updated_at: str
    cursor: str


def list_campaigns(
    monitor: Monitor,
    selection: Selection,
    search: str,
    cursor: str,
    limit: int,
    among: Collection[str] | None = None,
) -> list[ListedCampaign]:
    """Return a page of the campaigns that match `selection` and `search`.

    Each word of `search` must occur in the id, the name or the details. `among` limits the result
    to those ids, for a token that does not cover every campaign.
    """
    words, after = search.split(), _parse_cursor(cursor, selection.sort) if cursor else None
    if len(words) > _MAX_SEARCH_WORDS:
        message = f"search has {len(words)} words. Give at most {_MAX_SEARCH_WORDS}."
        raise InvalidInput(
            message,
            code="too_many_search_words",
            params={"count": len(words), "limit": _MAX_SEARCH_WORDS},
            field="search",
            value=search,
        )
    with monitor.database.read() as tx:
        page = listings.page(tx, selection, words, among, after, limit)
        found = [monitor.with_amendments(tx, each.id, each.stored) for each in page]
    rows: list[ListedCampaign] = []
    for campaign, (campaign_id, sorted_by, stored) in zip(found, page, strict=True):
        status = status_from(monitor, campaign, stored)
        alert_state = stored.parse().alert_state
        rows.append(
            {
                **campaign_row(campaign, status),
                "attention": attention_reason(status, alert_state.at_risk_reasons),
                "open_doubts": status["open_doubts"],
                "pending_failures": status["pending_failures"],
                "archived": status["archived"],
                "updated_at": format_instant(alert_state.updated_at or campaign.created_at),
                "cursor": campaign_id if selection.sort == "id" else f"{sorted_by}~{campaign_id}",
            }
        )
    return rows


def _parse_cursor(cursor: str, sort: Sort) -> tuple[int | str, str]:
    """Return the sort value and the campaign id in a cursor, which is `id` or `value~id`."""
    if sort == "id":
        return cursor, cursor
    value, tilde, campaign_id = cursor.rpartition("~")
    if tilde and sort == "name":
        return value, campaign_id
    if re.fullmatch(r"[0-9]{1,9}" if sort == "attention" else r"-?[0-9]{1,18}", value):
        return int(value), campaign_id
    message = "cursor must be the next_cursor of a page of this list, in the same sort."
    raise InvalidInput(message, code="invalid_cursor", field="cursor", value=cursor)
