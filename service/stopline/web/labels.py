"""Display names and text formatting that the dashboard and the report share."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from stopline.campaign.record.events import DESCRIPTIVE_FIELDS
from stopline.stats.estimates import Verdict

FINDINGS: dict[Verdict, str] = {
    "consistent": "Consistent with a constant rate",
    "wearing_out": "The rate is rising",
    "early_failures_or_growth": "The rate is falling",
    "too_few_failures": "Too few failures to tell",
}

EVENT_NAMES = {
    "operating_time": "Operating time",
    "failure": "Failure",
    "start": "Start",
    "stop": "Stop",
    "heartbeat": "Heartbeat",
    "void": "Void",
    "reclassify": "Review",
    "trials": "Trials",
    "waive": "Waiver",
    "acknowledge": "Acknowledgement",
    "note": "Note",
    "readout": "Read-out",
}

CAUSES = EVENT_NAMES | {
    "clock": "The clock",
    "close": "Closing the campaign",
    "amend": "An amendment",
    "reopen": "Reopening the campaign",
    "repair": "A rebuild from the log",
    "upgrade": "The upgrade to the current rules",
}


def format_risk(chance: float) -> str:
    """Format a risk as a percentage, with enough digits to tell it from its nominal value."""
    return f"{100 * chance:.3g} %" if chance >= 1e-6 else "under 0.0001 %"


def sentence_case(text: str) -> str:
    """Make the first letter upper case. Unlike `str.capitalize`, it leaves "MTBF" unchanged."""
    return text[:1].upper() + text[1:]


def with_unit(name: str, unit: str) -> str:
    """Return "name, unit", or only the name if there is no unit or the name ends in it."""
    return name if unit in ("", name.split()[-1]) else f"{name}, {unit}"


def field_label(field: str) -> str:
    """Turn a field's name into a label: `report_number` becomes "Report number"."""
    return sentence_case(field.replace("_", " "))


def format_as_sent(value: object) -> str:
    """Format a field's value as the user sent it, without rounding."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    return "none" if value is None else str(value)


def is_web_address(reference: str) -> bool:
    """Return whether a failure's reference may be a link: only an http or https URL may."""
    return re.fullmatch(r"https?://[^\s/?#]\S*", reference, re.IGNORECASE | re.ASCII) is not None


def record_changes(review: Mapping[str, Any]) -> list[str]:
    """List what a `reclassify` changed in a failure's record, as in "severity “minor”"."""
    changes = [
        f"{name} “{review[name]}”" if review[name] else f"{name} cleared"
        for name in DESCRIPTIVE_FIELDS
        if review[name] is not None
    ]
    return [*changes, "kept pending"] if review["pending"] else changes


class FieldChange(NamedTuple):
    name: str
    old: object
    new: object


def changed_fields(
    previous: Mapping[str, Any], amended: Mapping[str, Any]
) -> Iterator[FieldChange]:
    """Yield each field that an amendment changed. Nested fields are yielded one by one."""
    for name in {**previous, **amended}:
        old, new = previous.get(name), amended.get(name)
        if isinstance(old, dict) or isinstance(new, dict):
            yield from changed_fields(old or {}, new or {})
        elif old != new:
            yield FieldChange(name, old, new)
