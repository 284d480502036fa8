"""The doubt that a failure was sent with `"relevant": false`, and no admin has ruled on it."""

from stopline.campaign.tally.doubts.doubt import DoubtFlag
from stopline.campaign.wording import the_unit


def flag(unit: str, instant: int) -> DoubtFlag:
    """Build the flag for such a failure. It is listed, and holds no decision."""
    finding = f"{the_unit(unit)} had 1 failure that was sent as not relevant, so it does not count."
    return DoubtFlag(
        code="unreviewed_failure",
        category="listed",
        finding=finding,
        advice="An admin should reclassify {}, to agree or to count it.",
        params={"failures": 1},
        since=instant,
    )
