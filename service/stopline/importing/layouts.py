"""The four layouts, each a way to turn rows into events."""

from collections.abc import Callable, Iterator
from typing import Any

from stopline.errors import InvalidInput
from stopline.importing.cells import bad_row, quoted
from stopline.importing.limits import MAX_EVENTS, too_many
from stopline.importing.options import Layout
from stopline.importing.records import Records
from stopline.importing.table import Row
from stopline.importing.words import END
from stopline.limits import MAX_UNITS

Event = dict[str, Any]
NumberedEvents = Iterator[tuple[int, Event]]

ID_PREFIX = "file-"
ITEM_PREFIX = "item-"
_LONE_UNIT = "system"


def event_log(records: Records) -> NumberedEvents:
    """One API event a row."""
    for row, happened in records:
        _require_count_of_one(records, row)
        duration = records.time(row, "duration")
        if happened == END:
            happened = "stop" if duration is None else "operating_time"
        # Sheets fill whole columns, so rows that cannot have a duration often show a zero.
        if duration == 0 and happened not in ("operating_time", "failure"):
            duration = None
        event = _event(
            records,
            row,
            happened,
            id=records.name(row, "id"),
            unit=records.name(row, "unit"),
            at=records.at(row),
            duration=duration,
            meter=records.time(row, "meter"),
            age=records.time(row, "age"),
            target=records.name(row, "target"),
        )
        yield row[0], event


def gaps(records: Records) -> NumberedEvents:
    """Each row is the time run since the last failure; an end row is time run without one."""
    for row, happened in records:
        _require_count_of_one(records, row)
        kind = "failure" if _is_failure(row, happened, "gaps") else "operating_time"
        unit, duration = records.name(row, "unit"), records.required_time(row, "gap")
        yield row[0], _event(records, row, kind, unit=unit, duration=duration)


def ages(records: Records) -> NumberedEvents:
    """Each row is a failure, or the end of observation, at a unit's own age."""
    if "count" in records.columns and _total_count(records) > MAX_EVENTS:
        raise too_many(MAX_EVENTS, "events")
    events = []
    oldest_failure: dict[str, float] = {}
    for row, happened in records:
        unit, age = _unit(records, row), records.required_time(row, "age")
        if happened == "start" and age == 0:
            continue
        count = records.count(row)
        if _is_failure(row, happened, "ages"):
            oldest_failure[unit] = max(age, oldest_failure.get(unit, age))
            failure = _event(records, row, "failure", unit=unit, age=age)
            events += [(row[0], dict(failure)) for _ in range(count)]
        elif count > 1 or age < oldest_failure.get(unit, age):
            raise _impossible_end(row, unit, count)
        else:
            events.append((row[0], _event(records, row, "stop", unit=unit, age=age)))
    yield from sorted(events, key=lambda pair: (pair[1]["age"], pair[1]["type"] == "stop"))


def life_table(records: Records) -> NumberedEvents:
    """Each row is `count` items that failed, or were still good, at one age.

    Items are numbered down the file, so a later copy of the table, with rows added at the end or
    its survivors grown older, speaks of the same items.
    """
    if _total_count(records) > MAX_UNITS:
        raise too_many(MAX_UNITS, "units")
    items = 0
    for row, happened in records:
        failed, age = _is_failure(row, happened, "life_table"), records.required_time(row, "time")
        for _ in range(records.count(row)):
            items += 1
            item = {"unit": f"{ITEM_PREFIX}{items}", "age": age}
            if failed:
                yield row[0], _event(records, row, "failure", **item)
                yield row[0], {"type": "stop", **item}
            else:
                yield row[0], _event(records, row, "stop", **item)


READERS: dict[Layout, Callable[[Records], NumberedEvents]] = {
    "events": event_log,
    "gaps": gaps,
    "ages": ages,
    "life_table": life_table,
}


def _event(records: Records, row: Row, kind: str, **fields: object) -> Event:
    if kind in ("failure", "reclassify"):
        fields["relevant"] = records.relevant(row)
    fields["note"] = records.note(row)
    return {"type": kind} | {name: value for name, value in fields.items() if value is not None}


def _is_failure(row: Row, happened: str, layout: Layout) -> bool:
    if happened not in ("failure", END, "stop", "operating_time"):
        raise bad_row(
            row[0],
            f"the {layout} layout holds failures and ends of units that ran from time 0, so this "
            f"{happened} row has no place in it. Write the file as an event log, with a "
            "'duration' or 'meter' column, or leave such rows out with ignore_words.",
            field="ignore_words",
        )
    return happened == "failure"


def _unit(records: Records, row: Row) -> str:
    unit = records.name(row, "unit") if "unit" in records.columns else _LONE_UNIT
    if unit is None:
        heading = quoted(records.columns["unit"].heading)
        raise bad_row(row[0], f"{heading} is empty. Name the unit in every row.")
    return unit


def _total_count(records: Records) -> int:
    return sum(records.count(row) for row, _ in records)


def _require_count_of_one(records: Records, row: Row) -> None:
    if (count := records.count(row)) != 1:
        raise bad_row(
            row[0],
            f"the count is {count:.15g}, but in this layout a row is one event. Write a row for "
            "each or, if the rows count separate items, set layout=life_table.",
            field="layout",
        )


def _impossible_end(row: Row, unit: str, count: int) -> InvalidInput:
    cause = f"ends {count} times" if count > 1 else "ends at a lower age than it failed at above"
    return bad_row(
        row[0],
        f"unit {quoted(unit)} {cause}. Mend the row; or set layout=gaps if the times run from one "
        "failure to the next, or layout=life_table if the rows are separate items.",
        field="layout",
    )
