"""The doubts about a failure that awaits a ruling: `pending_review` and `unreviewed_failure`."""

from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.tally.accrual import Accrual
from stopline.campaign.tally.doubts.doubt import DoubtFlag
from stopline.campaign.tally.units import EffectiveEvent
from stopline.campaign.wording import count_of, the_unit


def check(
    unit: str, instant: int, event: EffectiveEvent, window: Accrual | None
) -> tuple[DoubtFlag, ...]:
    """Flag failures that await a review. `window` is the time in which found ones happened."""
    if event.pending:
        window_start = window.first_instant if window else ORIGIN
        return (_pending_flag(unit, window_start if event.found else instant, event),)
    return (_unreviewed_flag(unit, instant),) if event.unreviewed else ()


def _pending_flag(unit: str, since: int, event: EffectiveEvent) -> DoubtFlag:
    """Build the flag of a pending failure. It holds the decision that it now favours."""
    is_one = event.failures == 1
    if event.relevant:
        meanwhile = "it counts" if is_one else "they count"
    else:
        meanwhile = "it does not count" if is_one else "they do not count"
    advice = "An admin should reclassify {}, giving relevant."
    if event.ignored:
        meanwhile += ", because the campaign ignores that severity"
        advice += " To count it, give another severity too."
    return DoubtFlag(
        code="pending_review",
        category="reject" if event.relevant else "accept",
        finding=f"{the_unit(unit)} had {count_of(event.failures, 'failure')} whose review is "
        f"pending. Until then {meanwhile}.",
        advice=advice,
        params={"failures": event.failures, "counts": event.relevant, "ignored": event.ignored},
        since=since,
    )


def _unreviewed_flag(unit: str, instant: int) -> DoubtFlag:
    """Build the flag of a failure sent with `"relevant": false`. It holds no decision."""
    finding = f"{the_unit(unit)} had 1 failure that was sent as not relevant, so it does not count."
    return DoubtFlag(
        code="unreviewed_failure",
        category="listed",
        finding=finding,
        advice="An admin should reclassify {}, to agree or to count it.",
        params={"failures": 1},
        since=instant,
    )
