"""Finds each rule's first crossing, resuming from the earliest instant that changed."""

from collections.abc import Iterable

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import CALENDAR_START, ORIGIN
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.accrual import projected_instant
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.tally.sum_tree import SumTree
from stopline.campaign.tally.timeline import Failure, Timeline
from stopline.campaign.tally.trajectory import DecisionPoint, failure_steps, first_decision


class CrossingLocator:
    """Finds the instant at which a campaign reaches a given operating time."""

    def __init__(self, state: State, tree: SumTree, timeline: Timeline) -> None:
        self._state, self.tree, self._timeline = state, tree, timeline
        self._reached = from_ticks(state.total.at(state.latest))

    def crossing(self, point: DecisionPoint | None) -> Crossing | None:
        """Give a decision point its instant. Return None if the campaign is not reaching it."""
        if point is None:
            return None
        step = point.step
        instant = step.instant if step else self.instant_of(point.operating_time)
        if instant is None:
            return None
        return Crossing(
            decision=point.decision,
            operating_time=point.operating_time,
            failures=point.failures,
            instant=instant,
            dated=step.dated if step else self._is_dated(instant),
            is_read_out=step is not None and step.window_start_time is not None,
        )

    def instant_of(self, operating_time: float) -> int | None:
        """Return when this operating time was reached, or will be by running clocks, or None."""
        state = self._state
        if self._reached < operating_time:
            return projected_instant(state.total, operating_time, state.latest)
        return self.tree.first_reaching(operating_time, ORIGIN, state.latest)

    def _is_dated(self, instant: int) -> bool:
        """Return whether the time added at this instant came from dated events."""
        if instant < CALENDAR_START or not self._state.log_counts.undated:
            return instant >= CALENDAR_START
        return not any(
            entry.instant == instant and entry.accrual and not entry.event.dated
            for entry in self._timeline.entries_beside((instant, 0), 1)
        )


def find_crossings(
    campaign: Campaign,
    state: State,
    since: int,
    later_failures: Iterable[Failure],
    locator: CrossingLocator,
) -> dict[str, Crossing]:
    """Return the first crossing of each rule that has one, by the rule's name.

    Args:
        state: Up to date, except for its crossings.
        since: Nothing changed before this instant, so earlier crossings are kept.
        later_failures: The failures at or after `since`.
    """
    steps = failure_steps(later_failures, campaign.definition.counts_trials)
    # The step that opens a window lies one microsecond before the window's first instant.
    steps = [step for step in steps if step.instant >= (since if step.certain else since - 1)]
    suspected = state.failures - sum(step.suspected for step in steps)
    certain = state.failures - sum(step.certain for step in steps)
    crossings: dict[str, Crossing] = {}
    for name, rule in campaign.design.rules.items():
        crossing = state.crossings.get(name)
        if crossing is None or crossing.instant >= since:
            crossing = locator.crossing(first_decision(rule, steps, suspected, certain))
        if crossing:
            crossings[name] = crossing
    return crossings
