"""The layout `wide`: each row is a day or a round, with a column of time for each unit."""

import re
from collections.abc import Sequence

from stopline.importing.columns.draft import Draft
from stopline.importing.columns.keywords import keywords_in
from stopline.importing.columns.records import Records, no_value
from stopline.importing.columns.roles import FAILURE_COUNTS, RUNNING_TIMES
from stopline.importing.layouts.rows import (
    COMMON_ROLES,
    LABEL,
    Event,
    Layout,
    RowEvents,
    make_event,
)
from stopline.importing.layouts.running_totals import (
    FailureCounts,
    check_could_be_time,
    check_failures_are_each_rows,
    check_times_are_each_rows,
)
from stopline.importing.mapping import MappedColumn
from stopline.importing.problems import bad_option
from stopline.importing.values.cells import fold, quoted
from stopline.importing.values.words import FAILURE_IN_TEXT

_WORD = re.compile(r"[^\s_()\[\]:,]+")
_NOT_OF_A_NAME = ("time", "age", "so_far", "total", "meter", "period", "fail", "count", "filler")
_TIMES = ("time", "duration", "meter", "age", "gap")


class Wide(Layout):
    name = "wide"
    description = "A round, with a column for each unit"
    roles = (*COMMON_ROLES, *FAILURE_COUNTS, *_TIMES, "label", "at", "time_of_day")
    needs = (("the time that was run", _TIMES),)
    has_column_per_unit = True

    def fits(self, draft: Draft) -> bool:
        roles = [column.role for column in draft.having(*RUNNING_TIMES)]
        return len(roles) > len(set(roles)) and not draft.state

    def adapt_roles(self, draft: Draft) -> None:
        records = draft.records()
        names = set(map(fold, _unit_names(records.having(*_TIMES))))
        counts = draft.having(*FAILURE_COUNTS)
        unnamed = [c for c in counts if fold(_unit_name(c.heading)) not in names and not c.given]
        if len(unnamed) == 1 and len(counts) > len(names):
            draft.ignore(unnamed[0], "sums the units' failures")
        elif len(counts) > 1:
            for column in unnamed:
                cause = "is not named for a unit, and may or may not include the other counts"
                draft.ask_role(column, "columns_disagree", cause, "failures", "ignore")

    def check_columns(self, draft: Draft) -> None:
        if vague := draft.having("time"):
            check_times_are_each_rows(draft, vague)
            if not any(c.given or c.meaning.role in RUNNING_TIMES for c in vague):
                check_could_be_time(draft, vague)
            for column in (each for each in vague if not each.asked):
                column.role = "duration"
        check_failures_are_each_rows(draft, beside_ages=draft.has("age"))
        for column in () if draft.has(*FAILURE_COUNTS) else draft.having(None, "ignore", "note"):
            if not column.given and any(map(FAILURE_IN_TEXT.search, column.words)):
                cause = "speaks of failures, but no column counts them"
                draft.ask_role(column, "failures_only_in_text", cause, "note", "ignore")

    def reads_dates(self, records: Records) -> bool:
        return records.has("at") and not records.has("age")

    def count_events(self, records: Records) -> int:
        return len(records.table.rows) * (len(records.having(*_TIMES)) + 1)

    def read(self, records: Records) -> RowEvents:
        times = records.having(*_TIMES)
        names = _unit_names(times)
        counts = _failure_counts(records, names)
        no_counts = FailureCounts(records, None)
        # A meter that reads 0 is a baseline, so its row is not empty.
        for row in records.rows() if records.has("meter") else records.filled_rows():
            when = {} if records.has("age") else {"at": records.at(row), LABEL: records.label(row)}
            reports: list[Event] = []
            # The sheet does not say whose these are. They come first, to count against accepting.
            if failures := counts.get(None, no_counts).of(row):
                reports.append({"duration": 0.0, "failures": failures})
            for name, column in zip(names, times, strict=True):
                field = column.role if column.role in ("age", "meter") else "duration"
                failures = counts.get(name, no_counts).of(row)
                if (time := records.time_as_written(row, column)) is not None:
                    reports.append({"unit": name, field: time, "failures": failures or None})
                elif failures:
                    raise no_value(row, column, "Give the time.")
                elif field == "duration":
                    records.note_blank(row, column)
            for report in reports:
                yield row, make_event(records, row, "operating_time", **report, **when)


def _unit_name(heading: str) -> str:
    """Return "Pump A" for "Pump A hour meter", and for "Failures, Pump A"."""
    kept = []
    for word in _WORD.findall(heading):
        keywords = keywords_in(word)
        is_time_unit = keywords.time_unit or f"({word})" in heading
        if not is_time_unit and (len(word) == 1 or not keywords.has(*_NOT_OF_A_NAME)):
            kept.append(word)
    return " ".join(kept).strip("-–/ ")


def _unit_names(times: Sequence[MappedColumn]) -> list[str]:
    names = [_unit_name(column.heading) or column.key for column in times]
    return names if len(set(names)) == len(names) else [column.key for column in times]


def _failure_counts(records: Records, names: list[str]) -> dict[str | None, FailureCounts]:
    """Return each unit's counts of failures and, under None, those of no unit in particular."""
    by_folded = {fold(name): name for name in names}
    counts: dict[str | None, FailureCounts] = {}
    for column in records.having(*FAILURE_COUNTS):
        if (name := by_folded.get(fold(_unit_name(column.heading)))) in counts:
            message = f"{quoted(column.key)} counts failures, but not for a unit of its own."
            raise bad_option("columns", column.key, "role_not_in_layout", message)
        counts[name] = FailureCounts(records, column)
    return counts
