"""Decides where on the timeline each event of a batch counts, after corrections.

An event with a date or an age has a fixed instant. Any other is *floating*: it is placed one
microsecond after the latest event before it in the log. The log stores the instant that an event
got on arrival, but a correction can change it: once an event is withdrawn or given another date,
the floating events after it must lie where they would have lain without it.

A replacement takes the sequence number of the original, and so its position in the log. In a log
with no ages, a floating event that is withdrawn before the first dated one leaves a gap of one
microsecond. That changes no figure, and spares moving every later event. With ages it would: their
time is spread over the same instants.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import Event
from stopline.campaign.record.instants import CALENDAR_END, CALENDAR_START, DAY, ORIGIN
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.record.use_time import age_instant
from stopline.campaign.tally.corrections import CorrectionIndex, EventHistory
from stopline.campaign.tally.state import State
from stopline.campaign.tally.timeline import Timeline
from stopline.campaign.tally.units import EffectiveEvent, Place

_MAX_LOOKUPS = 1000
"""With more corrected events that each need a query, a rebuild is about as fast."""
_EVENTS_SEARCHED = 200
"""How far back to look for the last event with no timestamp, before a rebuild finds it."""


OMITTED = LoggedEvent(1, "", Event("heartbeat"), ORIGIN, 0, None)
"""Stands, in the log of a rebuild, for a voided event or its void, so that neither takes memory."""
OMITTED_FLOATING = OMITTED._replace(id="floating")
"""The same for a voided event that was floating, and so may leave its microsecond empty."""


def omit(definition: Definition, voided: LoggedEvent) -> LoggedEvent:
    """Return what stands for a voided event, if the void is its only correction."""
    is_placed = voided.instant is not None
    is_floating = is_placed and _fixed_instant(definition, voided, voided.event) is None
    return OMITTED_FLOATING if is_floating else OMITTED


class NeedsRebuild(Exception):
    """The batch may move events that it does not name, so the whole log must be tallied again."""


class Placement:
    """The edits that a batch makes to each unit, and the state with its new latest instants.

    Raises:
        NeedsRebuild: Only for a batch that corrects earlier events. Nothing has been saved.
    """

    def __init__(
        self,
        campaign: Campaign,
        before: State,
        corrected: dict[int, EventHistory],
        index: CorrectionIndex,
        timeline: Timeline,
    ) -> None:
        self._definition, self._before = campaign.definition, before
        self._index, self._timeline = index, timeline
        self.state = before.copy()
        self.state.events += len(index.batch)
        self.edits: dict[str, dict[Place, EffectiveEvent | None]] = defaultdict(dict)
        earlier = [history for seq, history in corrected.items() if seq <= before.events]
        # Only a rebuild omits events, so a batch for a log that has events is not searched.
        self._has_omitted = not before.events and OMITTED in index.batch
        self._leaves_gaps = self._will_have_no_ages(corrected, earlier)
        if earlier:
            self._correct_earlier(earlier)
        if corrected and campaign.definition.has_first_rules and not earlier:
            # Releases 1.0 and 1.1 left every event at its logged instant.
            self._place_as_logged()
            self._correct_in_place(corrected.values())
        elif corrected or self._has_omitted:
            self._place_again(corrected)
        else:
            self._place_as_logged()
        # The daily activity has dropped the days that an earlier end would bring back.
        if before.latest >= CALENDAR_START and self.state.latest // DAY < before.latest // DAY:
            raise NeedsRebuild

    def _will_have_no_ages(
        self, corrected: dict[int, EventHistory], earlier: list[EventHistory]
    ) -> bool:
        """Return whether no event gives an age after the batch, in a log that has corrections.

        Raises `NeedsRebuild` if that changes, because gaps then open or close.
        """
        before, counts = self._before, self._before.log_counts
        if not (corrected or self._has_omitted) and before.events == counts.dated + counts.undated:
            return False
        new = (e for e in self._index.batch if e.instant is not None and e.seq not in corrected)
        aged = counts.aged + sum(_is_placed_by_age(logged.event) for logged in new)
        aged += sum(map(_gives_age, corrected.values()))
        aged -= sum(_gives_age(history.up_to(before.events)) for history in earlier)
        if before.events and bool(aged) != bool(counts.aged):
            raise NeedsRebuild
        return not aged

    def _place_as_logged(self) -> None:
        """Add the batch's events as they were sent, at the instants that the log gave them."""
        for logged in self._index.batch:
            if logged.instant is not None:
                event = EffectiveEvent.from_log(logged, self._definition)
                self._add(logged, logged.event, logged.instant, event)

    def _correct_in_place(self, corrected: Iterable[EventHistory]) -> None:
        """Apply voids and rulings without moving any event, or lowering the latest instants."""
        for history in corrected:
            original = history.original
            assert original.instant is not None
            event = None if history.is_withdrawn else history.effective(self._definition)
            self.edits[original.event.unit][original.instant, original.seq] = event

    def _place_again(self, corrected: dict[int, EventHistory]) -> None:
        """Add the newest version of each event that is first sent in this batch."""
        definition, state = self._definition, self.state
        for seq, logged in enumerate(self._index.batch, self._before.events + 1):
            if logged.instant is None or logged is OMITTED:
                continue
            if logged is OMITTED_FLOATING:
                self._leave_gap(seq)
                continue
            history = corrected.get(logged.seq)
            sent = history.event if history else logged.event
            instant = _fixed_instant(definition, logged, sent)
            if history and history.is_withdrawn:
                if instant is None:
                    self._leave_gap(seq)
                continue
            if history:
                event = history.effective(definition)
            else:
                event = EffectiveEvent.from_log(logged, definition)
            self._add(logged, sent, state.latest + 1 if instant is None else instant, event)

    def _leave_gap(self, seq: int) -> None:
        """Leave the microsecond of a withdrawn floating event empty, where the log allows that."""
        if self._leaves_gaps and self.state.latest < ORIGIN + seq:
            self.state.latest += 1

    def _add(self, original: LoggedEvent, sent: Event, instant: int, event: EffectiveEvent) -> None:
        """Put the version `sent` of an event at an instant, and advance the latest instants."""
        state = self.state
        self.edits[sent.unit][instant, original.seq] = event
        if instant > state.latest:
            state.latest = instant
        if sent.at is None and original.seq > self._before.events:
            state.ledger_received_at = original.received_at
        if event.failures and (state.latest_failure is None or instant > state.latest_failure):
            state.latest_failure = instant

    def _correct_earlier(self, earlier: list[EventHistory]) -> None:
        """Remove the stored versions of corrected events, and then add their newest versions."""
        definition, before = self._definition, self._before
        if self._has_floating and len(earlier) > _MAX_LOOKUPS:
            raise NeedsRebuild
        removed: dict[Place, EventHistory] = {}
        added: dict[Place, EventHistory] = {}
        for history in earlier:
            old, seq = history.up_to(before.events), history.original.seq
            old_instant, new_instant = self._instants(old, history)
            if old_instant is not None:
                removed[old_instant, seq] = old
                self.edits[old.event.unit][old_instant, seq] = None
            if new_instant is not None:
                added[new_instant, seq] = history
        emptied = {place: old for place, old in removed.items() if place not in added}
        self._lower_latest(emptied)
        self._lower_latest_failure(removed)
        self._lower_last_arrival([old for old in emptied.values() if old.event.at is None])
        for (instant, _), history in added.items():
            self._add(history.original, history.event, instant, history.effective(definition))

    def _instants(self, old: EventHistory, new: EventHistory) -> tuple[int | None, int | None]:
        """Return an event's instants before and after the batch. None means that it is withdrawn.

        Raises `NeedsRebuild` unless every other event is sure to stay where it is.
        """
        was, now = (_fixed_instant(self._definition, h.original, h.event) for h in (old, new))
        is_restored = old.is_withdrawn and not new.is_withdrawn
        if (
            (was is None) != (now is None)
            or (old.event.at is None) != (new.event.at is None)
            or (is_restored and new.event.at is None)
        ):
            raise NeedsRebuild
        leaves_a_gap = False
        if was is None and not old.is_withdrawn:
            was = now = self._floating_instant(old)
            leaves_a_gap = self._leaves_gaps and was <= ORIGIN + old.original.seq
        was, now = None if old.is_withdrawn else was, None if new.is_withdrawn else now
        if was != now and not leaves_a_gap:
            self._check_nothing_moves(was, now)
        return was, now

    def _floating_instant(self, history: EventHistory) -> int:
        """Return the logged instant of a floating event, if it has not been moved from there."""
        original = history.original
        assert original.instant is not None
        place = original.instant, original.seq
        entry = next(self._timeline.entries_from(history.event.unit, place), None)
        if entry is None or entry.place != place:
            raise NeedsRebuild
        return original.instant

    def _check_nothing_moves(self, emptied: int | None, filled: int | None) -> None:
        """Raise `NeedsRebuild` if emptying one instant and filling another may move any event."""
        if any(each is not None and each <= self._floating_end for each in (emptied, filled)):
            raise NeedsRebuild
        if not self._has_floating:
            return
        if emptied is None or filled is not None:
            raise NeedsRebuild
        following = self._timeline.entries_beside((emptied + 1, 0), 1)
        if following and following[0].instant == emptied + 1:
            raise NeedsRebuild

    def _lower_latest(self, emptied: Collection[Place]) -> None:
        """Set `latest` to the last entry that remains, if the last one is removed."""
        latest = self._before.latest
        if latest <= self._floating_end or all(instant < latest for instant, _ in emptied):
            return
        last = self._timeline.entries_beside((CALENDAR_END, 0), -len(emptied) - 1)
        self.state.latest = next((e.instant for e in last if e.place not in emptied), ORIGIN)
        if self.state.latest <= self._floating_end:
            raise NeedsRebuild

    def _lower_latest_failure(self, removed: dict[Place, EventHistory]) -> None:
        """Set `latest_failure` to the last failure that remains, if the last one is removed."""
        latest = self._before.latest_failure
        if any(at == latest and old.event.failure_count for (at, _), old in removed.items()):
            last = self._timeline.failures_before((CALENDAR_END, 0), len(removed) + 1)
            remaining = (failure for failure in last if failure.place not in removed)
            self.state.latest_failure = max((f.instant for f in remaining), default=None)

    def _lower_last_arrival(self, withdrawn: list[EventHistory]) -> None:
        """Set `ledger_received_at` to that of the last event with no timestamp that remains."""
        before = self._before
        if all(each.original.received_at != before.ledger_received_at for each in withdrawn):
            return
        recent = self._timeline.events_before(before.events + 1, _EVENTS_SEARCHED)
        originals = [each for each in recent if each.instant is not None]
        found = self._index.histories(originals)
        for original in originals:
            if found[original.id].event.at is None and not found[original.id].is_withdrawn:
                self.state.ledger_received_at = original.received_at
                return
        raise NeedsRebuild

    @property
    def _has_floating(self) -> bool:
        return self._before.log_counts.undated > self._before.log_counts.aged

    @property
    def _floating_end(self) -> int:
        """The latest instant that a log with only floating events can have reached."""
        return ORIGIN + self.state.events


def _gives_age(history: EventHistory) -> bool:
    return _is_placed_by_age(history.event) and not history.is_withdrawn


def _is_placed_by_age(event: Event) -> bool:
    """Return whether the event's age places it. A read-out may give a date too, which then does."""
    return event.age is not None and event.at is None


def _fixed_instant(definition: Definition, original: LoggedEvent, event: Event) -> int | None:
    """Return the instant of `event`, a version of `original`, or None if it is floating."""
    if event.at is not None:
        return event.at
    if event.age is not None and event.replaces is not None:
        return age_instant(definition, event.age)
    if event.age is not None or definition.accrual == "clock":
        return original.instant
    return None
