"""The check of a table that has times, but no column to say what happened at them."""

from stopline.importing.columns.column import Column
from stopline.importing.columns.draft import Draft
from stopline.importing.columns.roles import FAILURE_COUNTS, STATE_ROLES

_HOURS_IN_A_WEEK = 168
# Times between failures vary widely. Times within this share of the longest are shifts or days.
_STEADY_SHARE = 0.7


def check_all_rows_are_failures(draft: Draft) -> bool:
    """Ask what happened in the rows, unless they are plainly failures. Return whether they are."""
    time = draft.time
    if not time or draft.may_get(*STATE_ROLES, *FAILURE_COUNTS):
        return False
    if time.role == "gap" or _lists_failures(draft, time):
        return True
    time.asked = True
    draft.ask_layout(
        "no_states",
        f"no column says what happened at each {time}.",
        draft.table.header_row or 1,
        gaps="each is the time between two failures",
        ages="each is a unit's age at a failure",
        life_table="each is the life of an item that failed",
        summary="each is time run with no failure",
    )
    return False


def _lists_failures(draft: Draft, time: Column) -> bool:
    """Whether a heading names failures, or the table is only a list of times that vary widely."""
    is_log = time.role != "age" and draft.has("at", "count", "on_test", "start")
    if is_log or time.role not in ("time", "duration", "age"):
        return False
    if time.role == "age" and not draft.has("unit"):
        return any(column.says("fail") for column in (time, *draft.having("label")))
    if time.says("fail") or time.name.startswith("life"):
        return True
    is_list = all(
        column.is_empty or _names_failures_or_their_unit(column)
        for column in draft.columns
        if column is not time
    )
    times, counts = [n or 0 for n in time.numbers if n is not None], time.values.values()
    is_steady = len(times) > 3 and _STEADY_SHARE * max(times) < min(times) <= _HOURS_IN_A_WEEK
    is_repeated = max(counts, default=0) >= max(2, sum(counts) / 3)
    is_plain = time.meaning.is_standard and not time.says("period") and "run" not in time.name
    return is_list and is_plain and not (is_steady or is_repeated)


def _names_failures_or_their_unit(column: Column) -> bool:
    if column.role == "label":
        return not column.names_a_period
    return column.meaning.role == "note" or (column.meaning.role == "unit" and column.repeats)
