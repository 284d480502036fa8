"""Failures that their sender excused and nobody has reviewed, and what counting them would do."""

from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.tally.rulings import outcome_if
from stopline.campaign.tally.state import State
from stopline.campaign.tally.stopping import stopping_of
from stopline.campaign.tally.timeline import Failure, Timeline
from stopline.campaign.verdict.replies import Status
from stopline.campaign.wording import amount, count_of
from stopline.limits import ALL_ROWS
from stopline.stats import Decision

# Each such failure has one doubt, which an admin's ruling or waiver takes out of this category.
_DOUBT_CATEGORY, _DOUBT_CODE = "listed", "unreviewed_failure"


class IfCounted(NamedTuple):
    """What the governing rule decides if the `unreviewed` failures count, and no more occur."""

    unreviewed: int
    decision: Decision
    after: float
    """The operating time that the test must reach for that decision; 0 if a failure brings it."""

    def decision_at(self, operating_time: float) -> Decision:
        """Return the decision when the test has run this long."""
        return self.decision if operating_time >= self.after else "continue"


def count_unreviewed(state: State) -> int:
    """Count the failures that were sent as not relevant, and that no admin has ruled on."""
    return state.doubts.counts.get(f"{_DOUBT_CATEGORY} {_DOUBT_CODE}", 0)


def decide_if_counted(
    campaign: Campaign, state: State, failures: list[Failure], timeline: Timeline
) -> IfCounted | None:
    """Apply the governing rule with the unreviewed failures counted. None if there are none."""
    if not (unreviewed := count_unreviewed(state)):
        return None
    doubts = timeline.doubts_in_category("listed", ORIGIN, ALL_ROWS)
    seqs = {doubt.seq for doubt in doubts if doubt.code == _DOUBT_CODE}
    if campaign.definition.spec:
        ruled = [seq for seq in seqs if seq is not None]
        return IfCounted(unreviewed, *outcome_if(campaign, state, failures, ruled, counts=True))
    counted = [each._replace(relevant=True) if each.seq in seqs else each for each in failures]
    point = stopping_of(campaign, state).decide(counted)
    if point is None:
        return IfCounted(unreviewed, "continue", 0.0)
    return IfCounted(unreviewed, point.decision, 0.0 if point.step else point.operating_time)


def describe_unreviewed(status: Status, if_counted: IfCounted | None) -> str:
    """Say that failures await review and, if `if_counted` is up to date, what depends on it."""
    count = status["unreviewed_failures"]
    them, they_count = ("it", "it counts") if count == 1 else ("them", "they count")
    sentence = f"The sender excused {count_of(count, 'failure')}, and nobody has reviewed {them}."
    if if_counted is None or if_counted.unreviewed != count:
        return sentence
    decision = if_counted.decision_at(status["operating_time"])
    if decision == "continue" and if_counted.decision == "accept":
        needed = amount(if_counted.after, status["time_unit"])
        return f"{sentence} If {they_count}, the lot cannot be accepted before {needed}."
    if decision == status["decision"]:
        return f"{sentence} Counting {them} would not change the decision."
    if status["cusum"]:
        return f"{sentence} If {they_count}, there is an alarm."
    outcome = "there is no decision yet" if decision == "continue" else f"the lot is {decision}ed"
    return f"{sentence} If {they_count}, {outcome}."
