"""Voids and reclassifications: which earlier events a batch withdraws or rules on."""

from collections import defaultdict
from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import RefusedEvent
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.timeline import Timeline
from stopline.campaign.tally.units import Report
from stopline.validation import quote


class Correction(NamedTuple):
    """Where an event stands after every correction so far."""

    subject: LoggedEvent
    withdrawn: bool
    rulings: list[LoggedEvent]
    """Those that stand, the latest last."""

    def event(self, definition: Definition) -> Report | None:
        if self.withdrawn:
            return None
        report = Report.of(self.subject, definition)
        for ruling in self.rulings:
            if ruling.event.relevant is not None:
                report = report._replace(relevant=ruling.event.relevant, unreviewed=False)
            if ruling.event.found is not None:
                report = report._replace(found=ruling.event.found)
        if report.type == "trials" and not report.relevant:
            # An excused trial showed nothing, so it is not a pass either.
            report = report._replace(duration=float(self.subject.event.passed or 0))
        return report


def resolve_corrections(batch: list[LoggedEvent], past: Timeline) -> list[Correction]:
    new = [e for e in batch if e.event.target is not None and e.event.type != "waive"]
    if not new:
        return []
    known = {logged.id: logged for logged in batch}
    known |= past.events(targets(new) - known.keys())
    for logged in new:
        _check_target(logged, known.get(target_of(logged)))

    # Voiding a reclassification acts on the failure that it ruled on.
    named = (known[target] for target in targets(new))
    subjects = {each.event.target or each.id for each in named if each.event.type != "waive"}
    known |= past.events(subjects - known.keys())
    corrections = past.corrections(subjects) + new
    rulings = [each for each in corrections if each.event.type == "reclassify"]
    corrections += past.corrections({ruling.id for ruling in rulings})
    voided = targets([each for each in corrections if each.event.type == "void"])
    standing = defaultdict(list)
    for ruling in sorted(rulings, key=_when_ruled):
        if ruling.id not in voided:
            standing[target_of(ruling)].append(ruling)
    return [Correction(known[id_], id_ in voided, standing[id_]) for id_ in sorted(subjects)]


def target_of(correction: LoggedEvent) -> str:
    assert correction.event.target is not None
    return correction.event.target


def targets(corrections: list[LoggedEvent]) -> set[str]:
    return set(map(target_of, corrections))


def _when_ruled(ruling: LoggedEvent) -> tuple[int, int]:
    return ruling.received_at if ruling.event.at is None else ruling.event.at, ruling.seq


def _check_target(correction: LoggedEvent, target: LoggedEvent | None) -> None:
    event, name = correction.event, quote(correction.event.target)
    if target is None:
        code = "unknown_target"
        message = f"No event of this campaign has the id {name}. Check it, or send that one first."
    elif event.type == "reclassify" and not target.event.failure_count:
        code = "target_not_a_failure"
        message = f"{name} has the type {target.event.type}. Only a failure can be reclassified."
    elif event.found is False and target.event.type != "failure":
        code = "target_is_a_count"
        message = f"{name} gives only a count, so its failures stay found. Void it to place each."
    elif target.event.type == "void":
        code = "target_is_a_void"
        message = f"{name} is itself a void. Send the withdrawn event again, under a new id."
    else:
        return
    params = {"target": event.target, "target_type": target.event.type if target else None}
    raise RefusedEvent(event, "target", message, code=code, params=params)
