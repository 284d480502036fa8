"""Finds each rule's first crossing, resuming from the earliest instant that changed."""

from collections.abc import Iterable

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import CALENDAR_START, ORIGIN
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.accrual import projected
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.tally.sum_tree import SumTree
from stopline.campaign.tally.timeline import Failure, Timeline
from stopline.campaign.tally.trajectory import Ending, first_ending, marks_of


class Locator:
    """Turns an ending into a crossing: when operating time got there, or will on the clock."""

    def __init__(self, state: State, tree: SumTree, past: Timeline) -> None:
        self._state, self.tree, self._past = state, tree, past
        self._reached = from_ticks(state.total.at(state.latest))

    def crossing(self, ending: Ending | None) -> Crossing | None:
        if ending is None:
            return None
        decision, operating_time, failures, mark = ending
        if mark:
            is_read_out = mark.earliest is not None
            return Crossing(*ending[:3], mark.instant, mark.dated, is_read_out)
        instant = self.instant_of(operating_time)
        if instant is None:
            return None
        return Crossing(decision, operating_time, failures, instant, self._is_stamped(instant))

    def instant_of(self, operating_time: float) -> int | None:
        state = self._state
        if self._reached < operating_time:
            return projected(state.total, operating_time, state.latest)
        return self.tree.first_reaching(operating_time, ORIGIN, state.latest)

    def _is_stamped(self, instant: int) -> bool:
        """Whether timestamped events took operating time there, and no ledger event."""
        if instant < CALENDAR_START or not self._state.log_counts.undated:
            return instant >= CALENDAR_START
        return not any(
            entry.instant == instant and entry.accrual and not entry.event.dated
            for entry in self._past.entries_beside((instant, 0), 1)
        )


def find_crossings(
    campaign: Campaign,
    state: State,
    since: int,
    later_failures: Iterable[Failure],
    locator: Locator,
) -> dict[str, Crossing]:
    """`state` is up to date but for its crossings, and nothing before `since` has changed."""
    marks = marks_of(later_failures, campaign.definition.counts_trials)
    marks = [mark for mark in marks if mark.instant >= since - (not mark.certain)]
    suspected = state.failures - sum(mark.suspected for mark in marks)
    certain = state.failures - sum(mark.certain for mark in marks)
    crossings: dict[str, Crossing] = {}
    for name, rule in campaign.design.rules.items():
        crossing = state.crossings.get(name)
        if crossing is None or crossing.instant >= since:
            crossing = locator.crossing(first_ending(rule, marks, suspected, certain))
        if crossing:
            crossings[name] = crossing
    return crossings
