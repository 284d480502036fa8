"""Says what a rule's decision rests on: the one place where a CUSUM differs from the other rules.

A test's first crossing is final, and rests on every failure before it. A CUSUM starts again after
each acknowledgement, and its alarm rests only on the failures since its sum last left 0. The rest
of the tally asks `stopping_of`, and treats the present alarm as it does any reject.
"""

from collections.abc import Collection
from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import CALENDAR_END, ORIGIN
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.alarms import RunReader, update_alarms
from stopline.campaign.tally.crossings import CrossingLocator, find_crossings
from stopline.campaign.tally.cusum_sum import scale_of
from stopline.campaign.tally.failures import first_affected_instant
from stopline.campaign.tally.monitoring_state import Acknowledged
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.tally.timeline import BEFORE_ALL, Failure, Timeline
from stopline.campaign.tally.trajectory import (
    DecisionPoint,
    FailureStep,
    failure_steps,
    first_decision,
)
from stopline.campaign.tally.units import Entry, Place
from stopline.stats import Cusum

_PAGE = 32
"""The failures read at a time in the search for the oldest that is pending."""


class Change(NamedTuple):
    """What a batch has changed, once its entries and failures are saved."""

    since: int | None
    """No time and no failure has changed before this instant. None if none has changed at all."""
    failures: Collection[Failure]
    """The failures at or after `since`."""
    touches_failures: bool
    """Whether there was a failure at or after `since`, before the batch or after it."""
    acknowledged: tuple[Acknowledged, ...]


class Grounds(NamedTuple):
    """The part of the log on which a crossing rests."""

    start: Place
    """No failure before this place matters."""
    opened: int
    """The earliest instant at which one of the later failures may have happened."""
    failures: int
    """The relevant failures from `start` to the crossing."""


class FirstCrossing:
    """A test, which ends where it first meets a boundary."""

    ends_the_test = True
    """Whether the units are expected to stop once the decision is final."""

    def __init__(self, campaign: Campaign, state: State) -> None:
        self._campaign, self._state = campaign, state

    def judged_from(self, entry: Entry) -> int:
        """Return the earliest instant at which an entry's failures can change a decision."""
        return first_affected_instant(entry)

    def update(self, change: Change, locator: CrossingLocator, timeline: Timeline) -> None:
        """Bring the state's crossings up to date."""
        if change.since is not None:
            self._state.crossings = find_crossings(
                self._campaign, self._state, change.since, change.failures, locator
            )

    def decide(self, failures: list[Failure]) -> DecisionPoint | None:
        """Return where the governing rule would decide, with these failures and no more."""
        steps = failure_steps(failures, self._campaign.definition.counts_trials)
        return first_decision(self._campaign.governing_rule, steps)

    def grounds(self, crossing: Crossing) -> Grounds:
        """Return the part of the log on which the governing rule's crossing rests."""
        return Grounds(BEFORE_ALL, ORIGIN, crossing.failures)

    def failures_to_rule_on(self, locator: CrossingLocator, timeline: Timeline) -> list[Failure]:
        """Load the failures that `decide` needs in order to try a ruling on the pending ones."""
        return timeline.failures_after()

    def is_over(self, crossing: Crossing) -> bool:
        """Return whether an earlier crossing has been dealt with, so that another is a new one."""
        return False


class RestartingSum(FirstCrossing):
    """A CUSUM. Its crossing is the alarm of its present run."""

    ends_the_test = False

    def __init__(self, campaign: Campaign, state: State, cusum: Cusum) -> None:
        super().__init__(campaign, state)
        self._scale = scale_of(cusum)

    def judged_from(self, entry: Entry) -> int:
        return entry.instant

    def update(self, change: Change, locator: CrossingLocator, timeline: Timeline) -> None:
        state, reader = self._state, RunReader(self._scale, timeline, locator.tree.at)
        since = change.since if change.touches_failures else None
        runs, alarm = update_alarms(state, change.acknowledged, since, reader)
        if change.since is not None and change.since <= runs.start:
            runs = runs._replace(start_ticks=reader.start_ticks(runs.start))
        state.monitoring = runs
        state.crossings = {self._campaign.design.governing: alarm} if alarm else {}

    def decide(self, failures: list[Failure]) -> DecisionPoint | None:
        runs, start = self._state.monitoring, self._state.monitoring.start
        in_run = (failure for failure in failures if failure.instant > start)
        readings = self._scale.readings(in_run, runs.start_ticks)
        if (alarm := next(filter(self._scale.is_alarm, readings), None)) is None:
            return None
        last, time = alarm.last, from_ticks(alarm.last.ticks)
        step = FailureStep(last.instant, time, last.count, last.count, last.dated)
        return DecisionPoint("reject", time, alarm.climb.failures, step)

    def grounds(self, crossing: Crossing) -> Grounds:
        runs = self._state.monitoring
        assert runs.climb is not None
        opened = runs.climb.opened
        return Grounds((max(opened, runs.start + 1), 0), opened, runs.climb.failures)

    def failures_to_rule_on(self, locator: CrossingLocator, timeline: Timeline) -> list[Failure]:
        state, start = self._state, self._state.monitoring.start
        since = min((each.instant for each in state.crossings.values()), default=CALENDAR_END)
        place, unseen = (CALENDAR_END, 0), state.reviews.pending
        while unseen and place[0] > start and (page := timeline.failures_before(place, _PAGE)):
            for failure in (each for each in page if each.pending and each.instant > start):
                since, unseen = min(since, failure.instant), unseen - failure.count
            place = page[-1].place
        reader = RunReader(self._scale, timeline, locator.tree.at)
        return reader.with_earlier(start, since, timeline.failures_after((since, 0)))

    def is_over(self, crossing: Crossing) -> bool:
        return crossing.instant <= self._state.monitoring.start


def stopping_of(campaign: Campaign, state: State) -> FirstCrossing:
    """Return the way in which the campaign's governing rule decides."""
    cusum = campaign.design.cusum
    return RestartingSum(campaign, state, cusum) if cusum else FirstCrossing(campaign, state)
