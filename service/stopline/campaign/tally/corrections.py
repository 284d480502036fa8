"""Resolves voids and reclassifications: which events a batch withdraws or rules on."""

from collections import defaultdict
from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import RefusedEvent
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.timeline import Timeline
from stopline.campaign.tally.units import EffectiveEvent
from stopline.validation import quote


class CorrectedEvent(NamedTuple):
    """An event, with all the corrections that apply to it so far."""

    original: LoggedEvent
    withdrawn: bool
    rulings: list[LoggedEvent]
    """Its reclassifications that have not been voided, the latest last."""

    def effective(self, definition: Definition) -> EffectiveEvent | None:
        """Return the event as it counts after its corrections, or None if it is withdrawn."""
        if self.withdrawn:
            return None
        event = EffectiveEvent.from_log(self.original, definition)
        for ruling in self.rulings:
            if ruling.event.relevant is not None:
                event = event._replace(relevant=ruling.event.relevant, unreviewed=False)
            if ruling.event.found is not None:
                event = event._replace(found=ruling.event.found)
        if event.type == "trials" and not event.relevant:
            # An excused trial showed nothing, so it is not a pass either.
            event = event._replace(duration=float(self.original.event.passed or 0))
        return event


def resolve_corrections(batch: list[LoggedEvent], timeline: Timeline) -> list[CorrectedEvent]:
    """Return each event that the batch voids or reclassifies, with its old and new corrections.

    Waivers, and voids of waivers, concern doubts and are left to `DoubtStore`.

    Raises:
        RefusedEvent: A correction's target does not exist, or cannot be corrected in that way.
    """
    new = [e for e in batch if e.event.target is not None and e.event.type != "waive"]
    if not new:
        return []
    known = {logged.id: logged for logged in batch}
    known |= timeline.events(targets(new) - known.keys())
    for logged in new:
        _check_target(logged, known.get(target_of(logged)))

    # Voiding a reclassification acts on the failure that it ruled on.
    targeted = (known[target] for target in targets(new))
    ids = {each.event.target or each.id for each in targeted if each.event.type != "waive"}
    known |= timeline.events(ids - known.keys())
    corrections = timeline.corrections(ids) + new
    rulings = [each for each in corrections if each.event.type == "reclassify"]
    corrections += timeline.corrections({ruling.id for ruling in rulings})
    voided = targets([each for each in corrections if each.event.type == "void"])
    rulings_on = defaultdict(list)
    for ruling in sorted(rulings, key=_when_ruled):
        if ruling.id not in voided:
            rulings_on[target_of(ruling)].append(ruling)
    return [CorrectedEvent(known[id_], id_ in voided, rulings_on[id_]) for id_ in sorted(ids)]


def target_of(correction: LoggedEvent) -> str:
    """Return the id of the event or doubt that a correction names."""
    assert correction.event.target is not None
    return correction.event.target


def targets(corrections: list[LoggedEvent]) -> set[str]:
    """Return the ids that these corrections name."""
    return set(map(target_of, corrections))


def _when_ruled(ruling: LoggedEvent) -> tuple[int, int]:
    return ruling.received_at if ruling.event.at is None else ruling.event.at, ruling.seq


def _check_target(correction: LoggedEvent, target: LoggedEvent | None) -> None:
    """Refuse a correction that cannot apply to its target. None is a target that does not exist."""
    event, name = correction.event, quote(correction.event.target)
    if target is None:
        code = "unknown_target"
        message = f"No event of this campaign has the id {name}. Check it, or send that one first."
    elif event.type == "reclassify" and not target.event.failure_count:
        code = "target_not_a_failure"
        message = f"{name} has the type {target.event.type}. Only a failure can be reclassified."
    elif event.found is False and target.event.type != "failure":
        code = "target_is_a_count"
        message = (
            f"{name} gives only a count, so its failures stay found. Void it, and send each "
            "failure with its own time."
        )
    elif target.event.type == "void":
        code = "target_is_a_void"
        message = f"{name} is itself a void. Send the withdrawn event again, under a new id."
    else:
        return
    params = {"target": event.target, "target_type": target.event.type if target else None}
    raise RefusedEvent(event, "target", message, code=code, params=params)
