"""Whether the governing rule's decision stands if what is in doubt is a mistake."""

from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.ticks import from_ticks, to_ticks
from stopline.campaign.tally.accrual import Curve, Line
from stopline.campaign.tally.crossings import Locator
from stopline.campaign.tally.doubts import failure_time_unknown, unplaced_early, unplaced_late
from stopline.campaign.tally.doubts.doubt import Doubt, DoubtCategory
from stopline.campaign.tally.doubts.doubt_store import Docket
from stopline.campaign.tally.doubts.unplaced import Moves, Scene
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.tally.timeline import BEFORE_ALL, Failure, Timeline
from stopline.campaign.tally.trajectory import first_ending, marks_of

# Reading no further keeps the cost flat. Beyond these, a decision is taken not to stand.
_MOST_DOUBTS = 200
_FAILURES_BEYOND = 200
_FAILURES_AT_A_GLANCE = 5


class Challenge(NamedTuple):
    unplaced: Doubt | None = None
    held_by: tuple[str, ...] = ()
    confirmed_at: int | None = None


class OtherReading:
    def __init__(
        self, campaign: Campaign, state: State, crossing: Crossing, locator: Locator, past: Timeline
    ) -> None:
        self._campaign, self._state, self._crossing = campaign, state, crossing
        self._locator, self._past = locator, past
        self._failures: list[Failure] | None = None

    def challenge(self, shelves: list[DoubtCategory], docket: Docket) -> Challenge:
        """`shelves` are those whose doubts hold the side reached."""
        most = self._crossing.failures + self._state.excused + _FAILURES_AT_A_GLANCE
        if self._crossing.decision == "reject" and self._state.failures > most:
            # A reject that stands on its first failures stands on them all.
            self._failures = self._past.failures_after(BEFORE_ALL, most)
            glance = self._challenge(shelves, docket)
            if not (glance.unplaced or glance.held_by):
                return glance
            self._failures = None
        return self._challenge(shelves, docket)

    def _challenge(self, shelves: list[DoubtCategory], docket: Docket) -> Challenge:
        moves, unplaced = self._moves(docket), None
        if moves and self._settles(moves, []) is None:
            failures = [f for f in self._trajectory() if (f.instant, f.seq) in moves]
            ids = [docket.event_id(failure.seq) for failure in failures]
            definition = self._campaign.definition
            unplaced = failure_time_unknown.doubt(definition, self._crossing, failures, ids)
            if unplaced.id in docket.waived([unplaced.id]):
                moves = {}
        doubts = [
            doubt
            for shelf in shelves
            for doubt in self._past.doubts_on(shelf, ORIGIN, _MOST_DOUBTS + 1)
            if doubt.code != "failure_time_unknown"
        ]
        causes = [doubt.id for doubt in doubts if doubt.instant <= self._crossing.instant]
        if unplaced and moves:
            return Challenge(unplaced, (unplaced.id, *causes))
        if not (moves or causes):
            return Challenge(unplaced)
        settled_at = self._settles(moves, doubts) if len(doubts) < _MOST_DOUBTS else None
        if settled_at is None and not causes:
            causes = [doubt.id for doubt in doubts]
        return Challenge(unplaced, tuple(causes), settled_at)

    def _moves(self, docket: Docket) -> Moves:
        crossing, latest = self._crossing, self._state.latest_failure
        if latest is None or (latest < crossing.instant and crossing.decision == "accept"):
            return {}
        definition, tree = self._campaign.definition, self._locator.tree
        scene = Scene(definition, self._state, crossing, tree, self._past)
        if crossing.decision == "reject":
            return unplaced_early.moved_on(scene, self._trajectory())
        later = self._past.failures_after((crossing.instant, 0), _FAILURES_BEYOND)
        return unplaced_late.moved_back(scene, later, docket.received_at)

    def _trajectory(self) -> list[Failure]:
        if self._failures is None:
            most = self._crossing.failures + self._state.excused + _FAILURES_BEYOND
            self._failures = self._past.failures_after(BEFORE_ALL, most)
        return self._failures

    def _settles(self, moves: Moves, doubts: list[Doubt]) -> int | None:
        """When the same decision is reached with the failures moved, and without what the doubts
        question. None if it is not, or not yet."""
        campaign, decision = self._campaign, self._crossing.decision
        excess = [doubt.excess for doubt in doubts if doubt.excess]
        spurious = Curve(Line(), excess)
        dropped = {doubt.seq for doubt in doubts if decision == "reject"}
        failures = [
            _without(spurious, failure)
            for each in self._trajectory()
            if each.seq not in dropped and (failure := moves.get((each.instant, each.seq), each))
        ]
        marks = marks_of(failures, campaign.definition.counts_trials)
        ending = first_ending(campaign.design.rules[campaign.design.governing], marks)
        if ending is None or ending.decision != decision:
            return None
        if ending.mark:
            instant: int | None = ending.mark.instant
        else:
            needed = to_ticks(ending.operating_time) + sum(accrual.ticks for accrual in excess)
            passed = (m.instant for m in marks if m.operating_time >= ending.operating_time)
            instants = (self._locator.instant_of(from_ticks(needed)), next(passed, None))
            instant = min((each for each in instants if each is not None), default=None)
        if instant is None or self._is_past_the_failures_read(instant):
            return None
        is_unmeasured = any(d.instant <= instant and not d.excess for d in doubts)
        return None if is_unmeasured and decision == "accept" else instant

    def _is_past_the_failures_read(self, instant: int) -> bool:
        read, state = self._trajectory(), self._state
        has_all = sum(failure.count for failure in read) == state.failures + state.excused
        return not has_all and instant > read[-1].instant and self._crossing.decision == "accept"


def _without(spurious: Curve, failure: Failure) -> Failure:
    return failure._replace(
        ticks=max(0, failure.ticks - spurious.at(failure.instant)),
        window_start_ticks=max(
            0, failure.window_start_ticks - spurious.at(failure.window_start - 1)
        ),
    )
