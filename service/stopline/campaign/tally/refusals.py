"""Names the event to blame when a batch does not fit a unit's past."""

from stopline.campaign.record.events import RefusedEvent
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.groups import NoOneGroup
from stopline.campaign.tally.reported_time import MeterFell
from stopline.campaign.tally.timeline import Timeline
from stopline.campaign.wording import number
from stopline.validation import quote


def falling_meter(
    fall: MeterFell, unit: str, batch: list[LoggedEvent], past: Timeline
) -> RefusedEvent:
    """Blame the reading if it is new; else the new reading or the void that made it fall."""
    new = {logged.seq: logged for logged in batch}
    earlier, later = fall.earlier_seq, fall.place[1]
    assert earlier is not None
    event = (new.get(later) or new.get(earlier) or _a_void(batch)).event
    ids = [new[seq].id if seq in new else past.event_id(seq) for seq in (earlier, later)]
    earlier_id, later_id = map(quote, ids)
    whose = f"The meter of unit {unit!r}" if unit else "The meter"
    return RefusedEvent(
        event,
        "target" if event.type == "void" else "meter",
        f"{whose} would fall from {fall.before:.15g} to {fall.reading:.15g}. Those are the events "
        f"{earlier_id} and {later_id}. Check {earlier_id} first: if {number(fall.before)} was "
        "mistyped, void it and send this again. Only if the meter was reset or replaced, declare "
        'that with {"type": "start", "meter": <the new reading>} between the two.',
        code="meter_fell",
        params={
            "unit": unit or None,
            "earlier_reading": fall.before,
            "later_reading": fall.reading,
            "earlier_event": ids[0],
            "later_event": ids[1],
        },
    )


def no_one_group(problem: NoOneGroup, unit: str, batch: list[LoggedEvent]) -> RefusedEvent:
    own = (e for e in batch if e.event.unit == unit and e.instant is not None)
    event = next(
        (e for e in own if e.event.group == problem.params.get("other_group")), _a_void(batch)
    ).event
    return RefusedEvent(
        event,
        "target" if event.type == "void" else "group",
        problem.message,
        code=problem.code,
        params=problem.params,
    )


def _a_void(batch: list[LoggedEvent]) -> LoggedEvent:
    return next((logged for logged in batch if logged.event.type == "void"), batch[0])
