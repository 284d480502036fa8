"""The account of how a file was read."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from stopline.campaign.wording import amount, count_of, list_names
from stopline.importing.columns.column import ColumnOffer
from stopline.importing.columns.records import Records
from stopline.importing.columns.roles import (
    FAILURE_COUNTS,
    RUNNING_TIMES,
    STATE_ROLES,
)
from stopline.importing.layouts.rows import Event
from stopline.importing.options import Layout
from stopline.importing.values.cells import as_text, quoted

_PREVIEW_EVENTS = 5


@dataclass(frozen=True)
class Description:
    """How a file was read.

    `columns` maps each role to its heading, `mapping` each column to its role as the `columns`
    option does, and `words` each word to its meaning. `failures` includes excused ones.
    """

    format: str
    encoding: str | None
    delimiter: str | None
    sheet: str | None
    header_row: int | None
    layout: Layout
    columns: dict[str, str]
    ignored_columns: list[str]
    words: dict[str, str]
    decimal: str
    date_order: str | None
    timezone: str | None
    time_unit: str | None
    rows: int
    events: int
    failures: int
    units: int
    notes: list[str]
    preview: list[dict[str, Any]]
    mapping: dict[str, str] = field(default_factory=dict)
    operating_time: float = 0.0
    summary: str = ""
    all_columns: list[ColumnOffer] = field(default_factory=list)


class Totals(NamedTuple):
    """What the file's rows add up to by themselves, before any correction or acceleration."""

    units: int
    failures: int
    excused: int
    time: float


def totals_of(events: list[Event], *, replacement: bool) -> Totals:
    steps: list[float] = []
    ages: dict[str | None, float] = {}
    spent: dict[str | None, float] = {}
    meters: dict[str | None, list[list[float]]] = {}
    units, failures, excused = set(), 0, 0
    for event in events:
        get, kind = event.get, event["type"]
        units.add(unit := get("unit"))
        if kind == "operating_time" and "duration" in event and "failures" not in event:
            steps.append(event["duration"])
            continue
        found = 1 if kind == "failure" else get("failures") or get("failed") or 0
        if found:
            failures += found
            excused += get("relevant") is False
        is_lost = found and unit and not replacement and (kind != "failure" or get("found"))
        if "duration" in event:
            steps.append(0 if is_lost else event["duration"])
        elif "age" in event:
            if is_lost:
                spent.setdefault(unit, ages.get(unit, 0))
            ages[unit] = max(event["age"], ages.get(unit, 0))
        elif "meter" in event:
            runs = meters.setdefault(unit, [[]])
            if kind == "start":
                runs.append([])
            runs[-1].append(event["meter"])
        elif kind == "trials":
            steps.append((get("passed") or 0) + found)
    steps += (ages | spent).values()
    steps += (max(run) - min(run) for runs in meters.values() for run in runs if run)
    time = math.fsum(steps) if max(steps, default=0) < 1e300 else max(steps)
    return Totals(len(units - {None}), failures, excused, float(f"{time:.15g}"))


def describe(
    records: Records,
    layout: Layout,
    events: list[Event],
    rows: list[int],
    time_unit: str | None,
    totals: Totals,
) -> Description:
    table, instants = records.table, records.instants
    spare = records.all_columns.having(None, "ignore")
    return Description(
        **asdict(table.source),
        header_row=table.header_row,
        layout=layout,
        columns={role: column.heading for role, column in records.columns.items()},
        ignored_columns=[column.heading for column in spare if column.heading],
        words={as_text(word).strip(): meant for word, meant in records.vocabulary.seen.items()},
        decimal=records.numbers.mark_name,
        date_order=instants.order,
        timezone=str(instants.zone) if instants.zone else None,
        time_unit=time_unit,
        rows=len(table.rows),
        events=len(events),
        failures=totals.failures,
        units=totals.units,
        notes=[*table.notes, *records.all_columns.notes],
        preview=[{"row": r, **e} for r, e in zip(rows, events[:_PREVIEW_EVENTS], strict=False)],
        mapping={column.key: column.role or "ignore" for column in records.all_columns},
        all_columns=records.all_columns.offer(),
        operating_time=totals.time,
        summary=_summary(records, totals, time_unit or records.numbers.time_unit),
    )


def _summary(records: Records, totals: Totals, time_unit: str) -> str:
    """Such as "24 units, 3 failures, 18,680 h; hours from 'Total hours'"."""
    failures = count_of(totals.failures, "failure")
    found = [
        count_of(totals.units, "unit") if totals.units else "",
        f"{failures} ({totals.excused:,} excused)" if totals.excused else failures,
        "" if records.destination.on_clock else amount(totals.time, time_unit),
    ]
    columns = records.all_columns
    times = columns.having(*RUNNING_TIMES, "failure_times", "survivor_times")
    sources = []
    if names := [quoted(column.key) for column in times if not column.contents.is_empty]:
        start = f" less {quoted(begun.key)}" if (begun := columns.one("start")) else ""
        sources.append(f"{'hours' if time_unit == 'h' else 'time'} from {list_names(names)}{start}")
    if told := columns.one(*STATE_ROLES, *FAILURE_COUNTS, "failure_times", "passed", "last_good"):
        sources.append(f"failures from {quoted(told.key)}")
    elif totals.failures:
        sources.append("every row a failure")
    return "; ".join(filter(None, (", ".join(filter(None, found)), ", ".join(sources))))
