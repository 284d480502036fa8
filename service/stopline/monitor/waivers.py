"""Refuses a waiver whose target is not a doubt."""

from stopline.campaign.record.events import Event, RefusedEvent
from stopline.campaign.tally.corrections import refusal_of
from stopline.campaign.tally.rebuild import Rebuild
from stopline.monitor.locking import LockedCampaign
from stopline.store.record import events as stored_events
from stopline.validation import quote


def waivers_without_doubt(locked: LockedCampaign, events: list[Event]) -> list[Event]:
    """Return the waivers among `events` that name none of the campaign's present doubts."""
    waivers = [event for event in events if event.type == "waive"]
    doubts = locked.timeline.doubts({str(each.target) for each in waivers}) if waivers else {}
    return [waiver for waiver in waivers if waiver.target not in doubts]


def check_waivers(locked: LockedCampaign, waivers: list[Event], batch: list[Event]) -> None:
    """Refuse waivers that had no doubt before their batch, unless the batch raised it.

    Call it after the batch is stored. A whole log that is sent again may waive a doubt that its
    later events end, so the log is also tallied up to the waiver.
    """
    for waiver in waivers_without_doubt(locked, waivers):
        position = batch.index(waiver)
        seq = locked.state.events - len(batch) + position
        is_inside = 0 < position < len(batch) - 1
        if not (is_inside and waiver.target in _doubts_up_to(locked, seq)):
            message = (
                f"This campaign has no doubt {quote(waiver.target)}. Take the id from the status's "
                "doubts. An event is withdrawn with void."
            )
            raise refusal_of(waiver, message, "unknown_doubt")


def _doubts_up_to(locked: LockedCampaign, seq: int) -> set[str]:
    """Return the ids of the doubts that the log gives when it ends at `seq`."""
    try:
        log = stored_events.after(locked.tx, locked.key, 0, seq)
        return set(Rebuild(locked.campaign, log).all_doubts)
    except RefusedEvent:
        return set()  # The events so far are valid only together with later ones.
