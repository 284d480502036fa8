"""Refuses events that are valid in themselves, but do not suit this kind of campaign."""

from collections.abc import Callable

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import TIME_FIELDS, UNNAMED, Event, RefusedEvent
from stopline.campaign.record.field_types import CONTROL_CHARACTERS
from stopline.campaign.record.specification import lot_label
from stopline.stats.wording import count_of
from stopline.validation import quote

EventCheck = Callable[[Definition, Event], None]


def checks_for(definition: Definition) -> list[EventCheck]:
    """Return the checks that this campaign needs on every event. Most campaigns need none."""
    applies = {
        _refuse_reported_time: definition.accrual == "clock",
        _refuse_time_and_failures: definition.counts_trials,
        _refuse_unnamed_unit: definition.wear_out is not None and definition.units != 1,
        _check_for_specification: definition.spec is not None,
    }
    return [check for check, is_needed in applies.items() if is_needed]


def check_rare_fields(definition: Definition, event: Event) -> None:
    """Refuse a type of event or a group that the campaign does not have."""
    if event.type == "acknowledge" and definition.rule != "cusum":
        message = (
            "There is no alarm to acknowledge: only continuous monitoring raises alarms. Close "
            "this campaign once it is decided."
        )
        params = {"rule": definition.rule}
        raise RefusedEvent(event, "type", message, code="no_alarm", params=params)
    if definition.spec is None and (event.type == "readout" or event.lot):
        name = "type" if event.type == "readout" else "lot"
        message = (
            "Read-outs and lots belong to a campaign with a spec, and this one has none. Send "
            "operating_time and failure, with no lot."
        )
        raise RefusedEvent(event, name, message, code="spec_required", params={"lot": event.lot})
    if event.type == "trials" and not definition.counts_trials:
        message = (
            f"This campaign counts time, in {definition.time_unit}, and not trials. Send "
            'operating_time and failure, or create a campaign with "kind": "trials".'
        )
        raise RefusedEvent(
            event,
            "type",
            message,
            code="trials_in_time_campaign",
            params={"time_unit": definition.time_unit},
        )
    if event.group is not None and event.group not in (definition.groups or ()):
        known = ", ".join(map(quote, definition.groups or ()))
        advice = f"Use one of {known}." if known else "It has none: leave group out."
        message = f"This campaign has no group {quote(event.group)}. {advice}"
        raise RefusedEvent(
            event,
            "group",
            message,
            code="unknown_group",
            params={"group": event.group, "groups": list(definition.groups or ())},
        )


def _time_field(event: Event) -> str | None:
    """Return the name of the field in which the event gives time, if it does."""
    return next((n for n in TIME_FIELDS if getattr(event, n) is not None), None)


def _refuse_reported_time(_: Definition, event: Event) -> None:
    if name := _time_field(event):
        message = (
            f"This campaign takes its time from the clock, so {name} would count it twice. "
            "Send start, stop, heartbeat and failure with no time."
        )
        raise RefusedEvent(event, name, message, code="time_in_clock_campaign")


def _refuse_time_and_failures(_: Definition, event: Event) -> None:
    if event.type == "failure" or _time_field(event):
        message = (
            'This campaign counts trials. Send {"type": "trials", "passed": 9, "failed": 1}, '
            "with your own counts."
        )
        raise RefusedEvent(event, "type", message, code="time_in_trials_campaign")


def _check_for_specification(definition: Definition, event: Event) -> None:
    """Refuse an event that does not say which parts it is about, or has impossible counts."""
    assert definition.spec is not None
    lot, failures, is_readout = event.lot, event.failure_count, event.type == "readout"
    parts = event.on_test or 0 if is_readout else 1
    if lot and CONTROL_CHARACTERS.search(lot):
        message = f"lot must have no control characters; got {quote(lot)}."
        raise RefusedEvent(event, "lot", message, code="control_characters", params={"name": "lot"})
    if is_readout and event.unit != UNNAMED:
        message = (
            "A readout is the result of a whole lot. Give its name as lot, and leave unit out."
        )
        params: dict[str, object] = {"name": "unit", "type": event.type, "lot": lot}
        raise RefusedEvent(event, "unit", message, code="field_not_for_type", params=params)
    if is_readout and lot is None and definition.spec.lots > 1:
        message = f"The specification has {definition.spec.lots} lots. Say which in lot."
        params = {"lot_count": definition.spec.lots}
        raise RefusedEvent(event, "lot", message, code="lot_missing", params=params)
    if event.unit == UNNAMED and event.type not in ("readout", "heartbeat", "trials"):
        message = (
            'This campaign counts parts. Name the part in unit, or send {"type": "readout", '
            '"age": 500, "on_test": 77, "failures": 0} with your own figures.'
        )
        raise RefusedEvent(event, "unit", message, code="unit_required_for_spec")
    if failures > parts and event.type != "trials":
        where = "on test" if is_readout else f"named {quote(event.unit)}"
        message = (
            f"{lot_label(lot)} cannot have {count_of(failures, 'failure')} among "
            f"{count_of(parts, 'part')} {where}. Check the counts."
        )
        params = {"lot": lot, "failures": failures, "on_test": parts}
        raise RefusedEvent(
            event, "failures", message, code="more_failures_than_parts", params=params
        )


def _refuse_unnamed_unit(_: Definition, event: Event) -> None:
    if event.unit == UNNAMED and (event.type == "failure" or _time_field(event)):
        message = (
            "With weibull_shape, how much time counts depends on the unit's age. Name the unit, "
            "and report each unit by itself."
        )
        raise RefusedEvent(event, "unit", message, code="unit_required_for_wear_out")
