"""Lists a campaign's logbook notes, each with the operating time that the test had reached."""

from typing_extensions import TypedDict

from stopline.campaign.record.instants import ORIGIN, format_instant
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.sum_tree import SumTree
from stopline.monitor.sender_names import SenderNames
from stopline.monitor.snapshot import Snapshot
from stopline.store.record import events
from stopline.store.tally.timeline import StoredTimeline

_EVENTS_SEARCHED = 200
"""How far back to look for the place that an undated log had reached. It covers a round."""


class NoteRow(TypedDict):
    """A note that has not been voided. `at` is its date, or else when it was received."""

    number: int
    """From 1, in order of operating time. The chart labels the note with it."""
    id: str
    note: str
    unit: str | None
    at: str
    operating_time: float
    sent_by: str | None
    sent_by_name: str | None


def notes_in(taken: Snapshot) -> list[NoteRow]:
    """Return the snapshot's notes, in order of operating time."""
    notes = [e for e in events.campaign_events(taken.tx, taken.key) if e.event.type == "note"]
    voids = events.by_target(taken.tx, taken.key, [each.id for each in notes])
    voided = {each.event.target for each in voids if each.event.type == "void"}
    state, timeline, names = taken.state, StoredTimeline(taken.tx, taken.key), SenderNames(taken.tx)
    tree = SumTree(state.tree_header, timeline.node, timeline.save_nodes)

    def ticks_at(note: LoggedEvent) -> int:
        instant = min(_instant_of(taken, note), state.horizon(taken.now))
        return (state.total if instant >= state.latest else tree).at(instant)

    placed = sorted((ticks_at(e), _date_of(e), e) for e in notes if e.id not in voided)
    return [
        {
            "number": number,
            "id": note.id,
            "note": note.event.note or "",
            "unit": note.event.unit or None,
            "at": format_instant(date),
            "operating_time": from_ticks(ticks),
            "sent_by": note.sent_by,
            "sent_by_name": names(note.sent_by),
        }
        for number, (ticks, date, note) in enumerate(placed, 1)
    ]


def _date_of(note: LoggedEvent) -> int:
    return note.received_at if note.event.at is None else note.event.at


def _instant_of(taken: Snapshot, note: LoggedEvent) -> int:
    """Place a note by its date in a dated log, and otherwise after the events sent before it."""
    if taken.status["dated"]:
        return _date_of(note)
    earlier = events.before(taken.tx, taken.key, note.seq, _EVENTS_SEARCHED)
    return max((each.instant for each in earlier if each.instant is not None), default=ORIGIN)
