"""How a file differs from the earlier copies of it that a campaign holds."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from typing_extensions import TypedDict

from stopline.campaign.record.events import Event
from stopline.campaign.record.instants import format_instant
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.wording import count_of, number, to_the_minute
from stopline.importing.layouts.rows import ITEM_PREFIX

ROWS_SHOWN = 100


class ChangedRow(TypedDict):
    """`row` is null for a row that the file no longer has."""

    change: Literal["changed", "removed", "added", "ruled"]
    row: int | None
    was: dict[str, Any] | None
    now: dict[str, Any] | None
    message: str


@dataclass
class Difference:
    """Events of the file are given by their index in it."""

    new: list[int] = field(default_factory=list)
    edited: dict[int, Event] = field(default_factory=dict)
    """Those whose id the log holds with other content, and that content."""
    ruled: dict[int, Event] = field(default_factory=dict)
    """Failures that differ only in whether they count, or were found."""
    removed: list[LoggedEvent] = field(default_factory=list)
    restores: bool = False
    """Whether a new event is one that an earlier correction withdrew."""

    @property
    def is_correction(self) -> bool:
        return bool(self.edited or self.ruled or self.removed or self.restores)

    def by_row(self, events: list[Event], rows: list[int]) -> list[ChangedRow]:
        """A removed event and a new one of the same unit are shown as one row changed."""
        gone: dict[tuple[str, bool], deque[Event]] = defaultdict(deque)
        for logged in self.removed:
            gone[_kind(logged.event)].append(logged.event)
        found = [_row("changed", rows[i], was, events[i]) for i, was in self.edited.items()]
        found += [_row("ruled", rows[i], was, events[i]) for i, was in self.ruled.items()]
        for index in self.new:
            like = gone[_kind(events[index])]
            was = like.popleft() if like else None
            found.append(_row("changed" if was else "added", rows[index], was, events[index]))
        found += [_row("removed", None, was, None) for like in gone.values() for was in like]
        return sorted(found, key=lambda each: (each["change"] == "added", each["row"] or 0))


def is_window(events: list[Event], has_own_ids: bool) -> bool:
    """Whether the file may be one stretch of a longer log, and not a sheet that tells all."""
    if any(event.age is not None for event in events):
        return False
    return has_own_ids or all(e.at is not None or e.duration is e.passed is None for e in events)


def outgrown(missing: Iterable[LoggedEvent], events: list[Event]) -> set[str]:
    """The ids of reports that a unit had reached some age, which the file has it reach too."""
    oldest: dict[str, float] = {}
    for event in events:
        if event.age is not None:
            oldest[event.unit] = max(event.age, oldest.get(event.unit, 0))
    # To have failed at the very age at which it was called good is a correction.
    failed = {(event.unit, event.age) for event in events if event.type == "failure"}
    return {
        logged.id
        for logged in missing
        if (old := logged.event).age is not None
        if not (old.type == "stop" and (old.unit, old.age) in failed)
        if not old.failure_count and old.age <= oldest.get(old.unit, -1)
    }


def dropped_from_window(
    missing: list[LoggedEvent],
    events: list[Event],
    held: dict[int, LoggedEvent],
    new: Collection[int],
) -> list[LoggedEvent]:
    """Of the earlier events that the file lacks, those that it should have had."""
    if all(event.at is not None for event in (*events, *(each.event for each in missing))):
        places = [each.event.at or 0 for each in missing]
        ours = [event.at or 0 for event in events]
        first, last = min(ours[i] for i in held), max(ours[i] for i in held)
        fresh = [(ours[i] > last) - (ours[i] < first) for i in new]
        span = min(ours), max(ours)
    else:
        places = [each.seq for each in missing]
        span = first, last = min(e.seq for e in held.values()), max(e.seq for e in held.values())
        low, high = min(held), max(held)
        fresh = [(i > high) - (i < low) for i in new]
    placed = sorted(zip(places, missing, strict=True), key=lambda pair: (pair[0], pair[1].seq))
    # An export may be cut in the middle of one round's rows, but then it lacks the rounds beyond.
    starts_later, ends_sooner = min(places) < span[0], max(places) > span[1]
    before = [each for place, each in placed if starts_later and place <= span[0]]
    after = [each for place, each in placed if ends_sooner and place >= span[1]]
    outside = {each.id for each in (*before, *after)}
    dropped = [each for _, each in placed if each.id not in outside]
    if before and -1 in fresh:
        dropped += before[-fresh.count(-1) :]
    elif len(before) == 1 and not after and (not fresh or before[0].event.failure_count):
        dropped += before
    if after and (1 in fresh or (not before and 0 in fresh)):
        dropped += after
    elif after and not before and not fresh:
        dropped += after * (len(after) == 1 or any(each.event.failure_count for each in after))
    return list({each.id: each for each in dropped}.values())


def retold(earlier: list[LoggedEvent], events: list[Event]) -> list[LoggedEvent]:
    """For a file that shares no event with an earlier one: what that said of the same units.

    A unit whose rows all come after its earlier ones is only carried on. Counted items have no
    names but their place in the file, so another table of them is always of the same items.
    """
    youngest: dict[str, float] = {}
    for event in events:
        if event.age is not None:
            youngest[event.unit] = min(event.age, youngest.get(event.unit, event.age))
    reached: dict[str, float] = defaultdict(float)
    for logged in earlier:
        reached[logged.event.unit] = max(logged.event.age or 0, reached[logged.event.unit])
    has_items = any(unit.startswith(ITEM_PREFIX) for unit in youngest)
    ended = {each.event.unit for each in earlier if each.event.type == "stop"}

    def is_retold(old: Event) -> bool:
        if old.unit.startswith(ITEM_PREFIX):
            return has_items
        if old.unit not in youngest or old.at is not None:
            return False
        carries_on = old.unit in ended and youngest[old.unit] > reached[old.unit]
        return not (carries_on and old.type == "failure")

    return [logged for logged in earlier if is_retold(logged.event)]


def has_the_same_figures(earlier: list[LoggedEvent], events: list[Event]) -> bool:
    """Whether the events may be the same file as the earlier ones, read in another layout."""

    def figure(event: Event) -> float:
        return event.duration or event.age or event.meter or 0

    theirs = {figure(each.event) for each in earlier} - {0}
    return len(theirs) > 1 and theirs <= set(map(figure, events))


def _kind(event: Event) -> tuple[str, bool]:
    return event.unit, event.type == "stop"


def _row(
    change: Literal["changed", "removed", "added", "ruled"],
    row: int | None,
    was: Event | None,
    now: Event | None,
) -> ChangedRow:
    if was and now:
        with_notes = _tell(was) == _tell(now)
        message = f"Row {row}: {_tell(now, with_notes)}; before, {_tell(was, with_notes)}."
    elif now:
        message = f"Row {row} is new: {_tell(now)}."
    else:
        message = f"A row is gone: {was and _tell(was)}."
    return {
        "change": change,
        "row": row,
        "was": was and was.fields(),
        "now": now and now.fields(),
        "message": message,
    }


def _tell(event: Event, with_note: bool = False) -> str:
    if event.type == "trials":
        words = [f"{event.passed or 0:,} passed and {event.failed or 0:,} failed"]
    else:
        verbs = {"failure": "was found failed" if event.found else "failed", "stop": "ended"}
        verbs |= {"operating_time": "ran" if event.age is None else "was running"}
        words = [event.unit or "a unit", verbs.get(event.type, f"sent {event.type}")]
    after = "after " * (event.type == "failure")
    for lead, time in ((after, event.duration), ("at ", event.age), ("at meter ", event.meter)):
        words += [] if time is None else [f"{lead}{number(time)}"]
    words += [f"with {count_of(event.failures, 'failure')}"] if event.failures else []
    words += [] if event.at is None else [f"on {to_the_minute(format_instant(event.at))}"]
    words += ["(excused)"] * (event.relevant is False)
    if with_note:
        words += [f"({', '.join(filter(None, (event.group, event.note)))[:100] or 'no note'})"]
    return " ".join(words)
