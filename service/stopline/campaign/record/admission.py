"""Refuses events that are valid in themselves, but do not suit this kind of campaign."""

from collections.abc import Callable

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import TIME_FIELDS, UNNAMED, Event, RefusedEvent
from stopline.validation import quote

EventCheck = Callable[[Definition, Event], None]


def checks_for(definition: Definition) -> list[EventCheck]:
    """Return the checks that this campaign needs on every event. Most campaigns need none."""
    applies = {
        _refuse_reported_time: definition.accrual == "clock",
        _refuse_time_and_failures: definition.counts_trials,
        _refuse_unnamed_unit: definition.wear_out is not None and definition.units != 1,
    }
    return [check for check, is_needed in applies.items() if is_needed]


def check_rare_fields(definition: Definition, event: Event) -> None:
    """Refuse a type of event or a group that the campaign does not have."""
    if event.type == "acknowledge" and definition.rule != "cusum":
        message = (
            f"There is no alarm to acknowledge: the rule is {definition.rule}, and only cusum "
            "raises alarms. Close the campaign once it is decided."
        )
        params = {"rule": definition.rule}
        raise RefusedEvent(event, "type", message, code="no_alarm", params=params)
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


def _refuse_unnamed_unit(_: Definition, event: Event) -> None:
    if event.unit == UNNAMED and (event.type == "failure" or _time_field(event)):
        message = (
            "With weibull_shape, how much time counts depends on the unit's age. Name the unit, "
            "and report each unit by itself."
        )
        raise RefusedEvent(event, "unit", message, code="unit_required_for_wear_out")
