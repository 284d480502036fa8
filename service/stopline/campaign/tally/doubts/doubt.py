"""A doubt, and what the status needs to know of a campaign's doubts."""

import hashlib
from typing import Any, Literal, NamedTuple

from stopline.campaign.tally.accrual import Accrual

DoubtCode = Literal[
    "impossible_time",
    "time_after_failure",
    "unobserved_time",
    "outside_test",
    "failure_time_unknown",
    "unit_short",
    "unit_names",
    "unreviewed_failure",
]
Params = dict[str, Any]
Side = Literal["accept", "reject"]

DoubtCategory = Literal["accept", "reject", "clock", "short", "listed", "dormant", "waived"]
"""Doubts are filed by what they do. `accept` and `reject` hold that side. `clock` holds an accept
if the log tells the clock the truth, `short` is heard only once there is an accept, and `dormant`
is no doubt as the log stands."""


class Flag(NamedTuple):
    """A doubt that one event raises by itself."""

    code: DoubtCode
    shelf: DoubtCategory
    finding: str
    advice: str
    """Our own words only, with `{}` for the event's id."""
    params: Params
    since: int
    """The first instant that the mistake would bear on."""
    is_measured: bool = False
    """Whether the mistake is worth no more than the time from `since` to the event, or `until`."""
    until: int | None = None


class Doubt(NamedTuple):
    id: str
    code: DoubtCode
    shelf: DoubtCategory
    unit: str
    events: tuple[str, ...]
    message: str
    params: Params
    instant: int
    excess: Accrual | None = None
    """The operating time that is in doubt. With none, no other reading can be worked out."""
    seq: int | None = None
    is_waived: bool = False

    @property
    def filed_on(self) -> DoubtCategory:
        return "waived" if self.is_waived and self.shelf != "dormant" else self.shelf


def doubt_id(*subject: str) -> str:
    """From what the doubt is about, so that it is the same in any order of arrival."""
    return "doubt-" + hashlib.sha256("\0".join(subject).encode()).hexdigest()[:12]


class Shown(NamedTuple):
    id: str
    code: DoubtCode
    shelf: DoubtCategory
    unit: str
    events: list[str]
    message: str
    params: Params


class Summary(NamedTuple):
    counts: dict[str, int]
    """By `shelf code`."""
    shelves: list[DoubtCategory]
    """Those that `shown` was taken from."""
    shown: list[Shown]
    passing: list[str]
    """The doubts about the log as a whole, which are worked out afresh each time."""
    held_by: list[str]
    """The doubts without which the governing rule would not have decided when it did."""
    confirmed_at: int | None = None
    """When their other reading came to the same decision, if it has."""

    def on(self, shelf: DoubtCategory) -> int:
        return sum(count for key, count in self.counts.items() if key.startswith(shelf))


NO_DOUBTS = Summary({}, [], [], [], [])
