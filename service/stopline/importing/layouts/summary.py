"""The layout `summary`: each row is time that a unit or a lot ran, and the failures found in it."""

from stopline.importing.columns.column import Column
from stopline.importing.columns.draft import Draft
from stopline.importing.columns.records import Records, no_value
from stopline.importing.columns.roles import FAILURE_COUNTS, RELEVANCE_ROLES, RUNNING_TIMES
from stopline.importing.layouts.ages import check_ages_are_in_order
from stopline.importing.layouts.rows import (
    COMMON_ROLES,
    LABEL,
    ROLES_OF_LOGS,
    Event,
    Layout,
    RowEvents,
    make_event,
)
from stopline.importing.layouts.running_totals import (
    FailureCounts,
    check_failures_are_each_rows,
    check_times_are_each_rows,
)
from stopline.importing.problems import bad_row
from stopline.importing.values.cells import Row, quoted
from stopline.importing.values.time_units import exactly


class Summary(Layout):
    """If no unit or lot has two rows, and rows have no date or label, each is a whole test.

    Otherwise the table is a log, and the roles `time` and `total` give each row's own time.
    With `on_test`, the time is that of each of so many units.
    """

    name = "summary"
    description = "Time run, and any failures in it"
    roles = (
        *(*COMMON_ROLES, *ROLES_OF_LOGS, *RELEVANCE_ROLES, *RUNNING_TIMES, *FAILURE_COUNTS),
        *("label", "lot", "start", "on_test"),
    )
    needs = (("the time that was run", RUNNING_TIMES),)
    size_role = "on_test"
    has_row_per_unit = True

    def fits(self, draft: Draft) -> bool:
        return not draft.state and draft.has(*FAILURE_COUNTS, "passed")

    def adapt_roles(self, draft: Draft) -> None:
        time, label = draft.time, draft.one("label")
        if not time:
            return
        sizes = draft.having("on_test", "count", "passed")
        if sizes and is_time_of_all_units(time):
            time.role = "total"
        for size in sizes:
            _adapt_size(draft, size, time)
        if label and not label.names_a_period:
            label.role = "ignore"
            if not _is_whole_test(draft.records(whole=True)):
                label.role = "label"

    def check_choice(self, draft: Draft) -> None:
        time, units = draft.time, draft.destination.units or 0
        is_anonymous = not draft.has("unit", "lot", "on_test", "at")
        if time and time.role in ("time", "age") and time.rises and is_anonymous and units > 1:
            time.asked = True
            draft.ask_layout(
                "time_of_each_or_all",
                f"no column says how many units ran for {quoted(time.key)}.",
                draft.table.sample[0][0],
                readouts=f"each of the campaign's {units:,} units did",
                summary="it is the time of all the units together",
            )

    def check_columns(self, draft: Draft) -> None:
        time = draft.time
        if not time or _is_whole_test(draft.records(whole=True)):
            return
        is_open = not time.given or time.role == "time"
        if time.role in ("time", "total") and is_open:
            check_times_are_each_rows(draft, [time])
        if time.role == "age":
            check_ages_are_in_order(draft)
        check_failures_are_each_rows(draft, beside_ages=time.role == "age")
        if time.role == "time" and not time.asked:
            time.role = "duration"

    def follows_units(self, draft: Draft) -> bool:
        return True

    def reads_dates(self, records: Records) -> bool:
        return records.has("at") and not (records.time_column and records.time_column.role == "age")

    def is_one_total(self, records: Records) -> bool:
        """Whether the rows are lots, which are pooled.

        One after another, a good lot's hours could accept before a bad lot's failures came.
        """
        if records.has("group") or not _is_whole_test(records) or not _are_lots(records):
            return False
        return not any(_excused(records, row) for row in records.filled_rows())

    def count_events(self, records: Records) -> int:
        rows = records.rows() if records.has(*RELEVANCE_ROLES) else ()
        return len(records.table.rows) + sum(_excused(records, row) for row in rows)

    def read(self, records: Records) -> RowEvents:
        self.check_size(records)
        if self.is_one_total(records):
            yield from _pooled(_reports(records, "age"))
        elif _is_whole_test(records):
            is_spent = not (records.destination.replacement or _are_lots(records))
            for row, event in _reports(records, "age"):
                if is_spent and event.get("failures") == 1:
                    # A unit that is not replaced ran until it failed.
                    del event["failures"]
                    event["type"] = "failure"
                yield row, event
        else:
            role = records.time_column.role if records.time_column else ""
            yield from _reports(records, role if role in ("age", "meter") else "duration")


def is_time_of_all_units(time: Column) -> bool:
    """Whether a time beside a number of units is headed as their total."""
    is_of_each = time.given or time.says("each", "length", "readout")
    return time.role == "total" or (time.role == "time" and time.says("total") and not is_of_each)


def _adapt_size(draft: Draft, size: Column, time: Column) -> None:
    """Keep a number of units only if the time is that of each unit."""
    is_of_each = time.says("each") or (time.given and time.role == "duration") or size.given
    if size.role == "passed" or time.role in ("total", "meter"):
        draft.ignore(size)
    elif is_of_each:
        size.role = "on_test"
    elif size.words <= {"1"}:
        draft.ignore(size)
    else:
        cause = f"may be how many units each ran for {quoted(time.key)}, or may not affect it"
        draft.ask_role(size, "time_of_each_or_all", cause, "on_test", "ignore")


def _is_whole_test(records: Records) -> bool:
    time = records.time_column
    if not time or time.role in ("duration", "gap", "meter") or records.has("at", "label"):
        return False
    seen = set()
    for row in records.filled_rows():
        name = records.unit(row) if records.has("unit") else records.name(row, "lot")
        if name in seen:
            return False
        seen.add(name)
    return True


def _are_lots(records: Records) -> bool:
    if not records.has("unit") or records.has("total"):
        return True
    # A unit that is not replaced cannot fail twice.
    return not records.destination.replacement and any(
        _failures(records, row) > 1 and not _excused(records, row) for row in records.filled_rows()
    )


def _failures(records: Records, row: Row) -> int:
    return records.number(row, next(iter(records.having(*FAILURE_COUNTS)), None)) or 0


def _excused(records: Records, row: Row) -> int:
    failures = _failures(records, row)
    return failures if failures and records.relevant(row) is False else 0


def _reports(records: Records, field: str) -> RowEvents:
    counts = FailureCounts(
        records, records.columns.get("failures") or records.columns.get("failures_so_far")
    )
    for row in records.filled_rows():
        failures = counts.of(row)
        if (time := records.time(row, records.time_column)) is None:
            if failures:
                raise no_value(row, records.time_column, "Give the time, even if it is 0.")
            records.left_out["rows_empty"].add(row[0])
            continue
        if "on_test" in records.columns:
            time = float(exactly(time) * _units_running(records, row, field))
        unit = records.unit(row) or (records.name(row, "lot") if field != "duration" else None)
        fields: Event = {"id": records.name(row, "id"), "unit": unit, field: time}
        if field != "age":
            fields |= {"at": records.at(row), LABEL: records.label(row)}
        is_excused = failures and records.relevant(row) is False
        counted = None if is_excused else failures or None
        yield row, make_event(records, row, "operating_time", **fields, failures=counted)
        for _ in range(failures if is_excused else 0):
            yield (
                row,
                make_event(records, row, "failure", unit=unit, at=fields.get("at"), found=True),
            )


def _units_running(records: Records, row: Row, field: str) -> int:
    column = records.columns["on_test"]
    if field == "meter" or (field == "age" and records.has("at", "label")):
        message = f"{quoted(column.key)} cannot multiply a running total. Set layout=readouts."
        raise bad_row(row[0], "role_not_in_layout", message, heading=column.heading)
    return records.numbers.count(row[0], column.heading, row[1][column.position])


def _pooled(reports: RowEvents) -> RowEvents:
    first, time, failures = None, exactly(0), 0
    for row, event in reports:
        first = first or row
        time += exactly(event["age"])
        failures += event.get("failures", 0)
    if first:
        pooled = {"type": "operating_time", "duration": float(time)}
        yield first, pooled | ({"failures": failures} if failures else {})
