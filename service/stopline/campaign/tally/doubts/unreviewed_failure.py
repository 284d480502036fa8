"""A failure came with `"relevant": false`, and no admin has ruled on it."""

from stopline.campaign.tally.doubts.doubt import Flag
from stopline.campaign.wording import the_unit


def flag(unit: str, instant: int) -> tuple[Flag, ...]:
    finding = f"{the_unit(unit)} had 1 failure that was sent as not relevant, so it does not count."
    advice = "An admin should reclassify {}, to agree or to count it."
    return (Flag("unreviewed_failure", "listed", finding, advice, {"failures": 1}, instant),)
