"""Rechecks the governing rule's decision, supposing that everything in doubt is a mistake.

The doubtful time is left out, and unplaced failures are moved against the decision. If the rule
still reaches the same decision, the doubts do not keep it provisional.
"""

from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.ticks import from_ticks, to_ticks
from stopline.campaign.tally.accrual import Curve, Line
from stopline.campaign.tally.crossings import CrossingLocator
from stopline.campaign.tally.doubts import failure_time_unknown
from stopline.campaign.tally.doubts.doubt import Doubt, DoubtCategory
from stopline.campaign.tally.doubts.doubt_store import DoubtStore
from stopline.campaign.tally.doubts.failure_placement import (
    Moves,
    PlacementContext,
    move_earlier,
    move_later,
)
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.tally.timeline import BEFORE_ALL, Failure, Timeline
from stopline.campaign.tally.trajectory import failure_steps, first_decision

# The first two limits keep the cost of an event the same, however long the log is.
_MAX_DOUBTS = 200
"""With this many doubts, the decision stays provisional without a recheck."""
_MAX_LATER_FAILURES = 200
"""The failures read beyond the crossing. An accept that would need more is not confirmed."""
_QUICK_LATER_FAILURES = 5
"""The failures read beyond a reject at the first try. Most rejects stand on those alone."""


class RecheckResult(NamedTuple):
    """What a recheck found. The default says that nothing holds the decision."""

    placement_doubt: Doubt | None = None
    """The `failure_time_unknown` doubt, if the decision depends on unplaced failures."""
    held_by: tuple[str, ...] = ()
    """The ids of the doubts that may have caused the decision."""
    confirmed_at: int | None = None
    """When the same decision is reached in spite of them, if it is."""


class DecisionRecheck:
    """The recheck of one crossing. Create it, and call `run` once."""

    def __init__(
        self,
        campaign: Campaign,
        state: State,
        crossing: Crossing,
        locator: CrossingLocator,
        store: DoubtStore,
        timeline: Timeline,
    ) -> None:
        self._campaign, self._state, self._crossing = campaign, state, crossing
        self._locator, self._store, self._timeline = locator, store, timeline
        self._loaded_failures: list[Failure] | None = None

    def run(self, categories: list[DoubtCategory]) -> RecheckResult:
        """Recheck the decision against the doubts in these categories, which hold its side."""
        quick_limit = self._failure_limit(_QUICK_LATER_FAILURES)
        if self._crossing.decision == "reject" and self._state.failures > quick_limit:
            # A reject that stands on its first failures stands on them all.
            self._loaded_failures = self._timeline.failures_after(BEFORE_ALL, quick_limit)
            result = self._recheck(categories)
            if not (result.placement_doubt or result.held_by):
                return result
            self._loaded_failures = None
        return self._recheck(categories)

    def _recheck(self, categories: list[DoubtCategory]) -> RecheckResult:
        moves = self._move_unplaced_failures()
        placement = self._placement_doubt(moves)
        if placement and placement.id in self._store.waived([placement.id]):
            moves = {}
        doubts = [
            doubt
            for category in categories
            for doubt in self._timeline.doubts_in_category(category, ORIGIN, _MAX_DOUBTS + 1)
            if doubt.code != "failure_time_unknown"
        ]
        causes = [doubt.id for doubt in doubts if doubt.instant <= self._crossing.instant]
        if placement and moves:
            return RecheckResult(placement, held_by=(placement.id, *causes))
        if not (moves or causes):
            return RecheckResult(placement)
        confirmed_at = self._confirmed_at(moves, doubts) if len(doubts) < _MAX_DOUBTS else None
        if confirmed_at is None and not causes:
            # The moves delay the decision into time that later doubts question.
            causes = [doubt.id for doubt in doubts]
        return RecheckResult(placement, held_by=tuple(causes), confirmed_at=confirmed_at)

    def _move_unplaced_failures(self) -> Moves:
        crossing, latest = self._crossing, self._state.latest_failure
        if latest is None or (latest < crossing.instant and crossing.decision == "accept"):
            return {}
        context = PlacementContext(
            self._campaign.definition, self._state, crossing, self._locator.tree, self._timeline
        )
        if crossing.decision == "reject":
            return move_later(context, self._failures())
        later = self._timeline.failures_after(context.crossing_place, _MAX_LATER_FAILURES)
        return move_earlier(context, later, self._store.received_at)

    def _placement_doubt(self, moves: Moves) -> Doubt | None:
        """Return a `failure_time_unknown` doubt if the moves alone undo the decision."""
        if not moves or self._confirmed_at(moves, []) is not None:
            return None
        moved = [failure for failure in self._failures() if failure.place in moves]
        event_ids = [self._store.index.current_at(failure.seq).id for failure in moved]
        definition = self._campaign.definition
        return failure_time_unknown.build_doubt(definition, self._crossing, moved, event_ids)

    def _confirmed_at(self, moves: Moves, doubts: list[Doubt]) -> int | None:
        """Return when the same decision is reached with these moves and without what is doubted.

        Return None if it is not reached, or not yet.
        """
        design, decision = self._campaign.design, self._crossing.decision
        doubtful = [doubt.doubtful_time for doubt in doubts if doubt.doubtful_time]
        doubtful_curve = Curve(Line(), doubtful)
        doubted_failures = {doubt.seq for doubt in doubts if decision == "reject"}
        failures = [
            _without_time(doubtful_curve, moved)
            for each in self._failures()
            if each.seq not in doubted_failures and (moved := moves.get(each.place, each))
        ]
        steps = failure_steps(failures, self._campaign.definition.counts_trials)
        point = first_decision(design.rules[design.governing], steps)
        if point is None or point.decision != decision:
            return None
        if point.step:
            instant: int | None = point.step.instant
        else:
            # The log must make up for the doubtful time, or have a failure beyond the point.
            needed = to_ticks(point.operating_time) + sum(accrual.ticks for accrual in doubtful)
            beyond = (s.instant for s in steps if s.operating_time >= point.operating_time)
            instants = (self._locator.instant_of(from_ticks(needed)), next(beyond, None))
            instant = min((each for each in instants if each is not None), default=None)
        if instant is None or decision != "accept":
            return instant
        has_unknown_size = any(d.instant <= instant and not d.doubtful_time for d in doubts)
        return None if has_unknown_size or self._may_follow_unread_failures(instant) else instant

    def _failures(self) -> list[Failure]:
        """Return the campaign's first failures, as many as the recheck reads."""
        if self._loaded_failures is None:
            limit = self._failure_limit(_MAX_LATER_FAILURES)
            self._loaded_failures = self._timeline.failures_after(BEFORE_ALL, limit)
        return self._loaded_failures

    def _failure_limit(self, beyond_crossing: int) -> int:
        return self._crossing.failures + self._state.excused + beyond_crossing

    def _may_follow_unread_failures(self, instant: int) -> bool:
        read, state = self._failures(), self._state
        has_all = sum(failure.count for failure in read) == state.failures + state.excused
        return not has_all and instant > read[-1].instant


def _without_time(doubtful: Curve, failure: Failure) -> Failure:
    """Return the failure with the doubtful time before it taken off its operating time."""
    before_window = doubtful.at(failure.window_start - 1)
    return failure._replace(
        ticks=max(0, failure.ticks - doubtful.at(failure.instant)),
        window_start_ticks=max(0, failure.window_start_ticks - before_window),
    )
