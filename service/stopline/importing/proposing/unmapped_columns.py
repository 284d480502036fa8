"""Asks about each column that is not read, unless it plainly cannot change the totals."""

import re

from stopline.importing.columns.column import Column
from stopline.importing.columns.draft import Draft
from stopline.importing.columns.roles import (
    COUNT_ROLES,
    FAILURE_COUNTS,
    RELEVANCE_ROLES,
    RUNNING_TIMES,
    STATE_ROLES,
    Role,
)
from stopline.importing.layouts.rows import Layout
from stopline.importing.values.cells import is_blank
from stopline.importing.values.time_units import SOMETIMES_UNITS, UNIT_OF_WORD
from stopline.importing.values.words import END, EXCUSE, FLAGS, MEANINGS, RULINGS, key_of

_NUMBER_FIRST = re.compile(r"(ca |about |approx )?\d")
_RULING_WORDS = RULINGS.keys() | {word for word in FLAGS if len(word) > 1}
_SPELT_UNITS = {word for word in UNIT_OF_WORD if len(word) > 1} - SOMETIMES_UNITS
_SURVIVOR_WORDS = {word for word, meaning in MEANINGS.items() if meaning == END and len(word) > 1}
# The question's code and cause, by the likeliest role.
_QUESTIONS = {
    "failures": ("column_may_count_failures", "may count failures"),
    "count": ("column_may_be_count", "holds numbers, which may be counts or times"),
    "relevant": ("column_may_rule", "may say which failures count"),
    "failed": ("column_may_hold_states", "may say which rows are failures"),
    "type": ("column_may_hold_states", "may say what happened at each {time}"),
    "unit": ("column_may_name_units", "may name units, each with a time of its own"),
    "time_unit": ("column_may_be_time_unit", "may give each row's unit of time"),
    **dict.fromkeys(RUNNING_TIMES, ("column_may_be_time", "may be the operating time")),
}


def check_unmapped_columns(draft: Draft, layout: Layout) -> None:
    """Ask about a column whose heading is not understood, or whose values contradict it."""
    for column in draft.having(None, "ignore", "note", "label"):
        if column.given or column.is_empty:
            continue
        roles = _roles_of_unknown(column, draft, layout) if column.role is None else ()
        if roles := roles or _roles_despite_heading(column, draft, layout):
            # Trips, errors and repairs are failures in most tests that count nothing else.
            is_likely = column.says("mishap") and column.are_counts and not _has_outcomes(draft)
            code, cause = _QUESTIONS[roles[0]]
            cause = cause.format(time=draft.time or "time")
            draft.ask_role(column, code, cause, *roles, "ignore", suggest=is_likely)


def _has_outcomes(draft: Draft) -> bool:
    return draft.has(*STATE_ROLES, *FAILURE_COUNTS, "passed", "failure_times", "last_good")


def _roles_of_unknown(column: Column, draft: Draft, layout: Layout) -> tuple[Role, ...]:
    """Return the roles that the values could have, likeliest first. Free text has none."""
    has_outcomes = _has_outcomes(draft)
    # For example "1000+" under "Test hours", or "2 (fans)" under "Failures".
    is_headed_so = column.meaning.role in (*RUNNING_TIMES, *COUNT_ROLES)
    is_untidy = not column.are_dates and any(map(_NUMBER_FIRST.match, column.words))
    if column.are_numbers or (is_untidy and (is_headed_so or not draft.time)):
        return _roles_of_numbers(column, draft, layout)
    if column.are_flags or column.words & _RULING_WORDS:
        return RELEVANCE_ROLES if has_outcomes else ("failed", "survived")
    if column.words & _SPELT_UNITS:
        return ("time_unit",)
    is_category = column.repeats and len(column.words) > 1
    if is_category and not (has_outcomes or draft.has("gap")):
        return ("type", "unit")
    needs_units = layout.is_event_log and draft.has("meter", "age") and not draft.has("unit")
    return ("unit",) if is_category and needs_units else ()


def _roles_of_numbers(column: Column, draft: Draft, layout: Layout) -> tuple[Role, ...]:
    if column.says("mishap", "fail") and column.meaning.role not in RUNNING_TIMES:
        return ("failures",) if column.says("mishap", "count") else ("failures", "failed")
    is_numbered = column.are_row_numbers and column.numbers[:4] == [1, 2, 3, 4]
    if (is_numbered or column.says("number")) and not (column.says("count") or column.repeats):
        return ()
    if column.meaning.role in RUNNING_TIMES or not (draft.time or layout.counts_trials):
        return ("duration", "meter", "age") if layout.is_event_log else ("time",)
    if column.meaning.role in COUNT_ROLES:
        return ("count", "on_test", "passed", "removed")
    if not _has_outcomes(draft):
        return ("failures", "count", "time")
    return ("relevant", "failures") if column.are_codes else ("count", "start", "last_good")


def _roles_despite_heading(column: Column, draft: Draft, layout: Layout) -> tuple[Role, ...]:
    """Find counts, states or rulings under a heading such as "No.", "Remarks" or "Work"."""
    if column.are_numbers:
        has_room = layout.counts_items and "count" in layout.roles and not draft.has("count")
        is_number = column.says("number") and not column.says("detail", "fail", "lot")
        numbers = [number or 0 for number in column.numbers]
        is_uneven = column.repeats or max(numbers) > 2 * len(draft.table.rows)
        could_be_counts = column.are_counts and is_uneven and min(numbers) <= 2 < max(numbers)
        return ("count",) if has_room and is_number and could_be_counts else ()
    if layout.time and not _has_outcomes(draft):
        if column.says("fail") and column.has_blanks and not draft.has("gap"):
            return ("failed", "survived")
        return ("type",) if column.words & _SURVIVOR_WORDS else ()
    if not draft.state or draft.has(*RELEVANCE_ROLES) or column.meaning.role in ("note", "unit"):
        return ()
    rows = list(zip(draft.meanings(draft.state), column.cells, strict=True))
    words = {key_of(cell) for meaning, cell in rows if meaning == "failure"}
    is_only_on_failures = {is_blank(cell) for state, cell in rows if state != "failure"} == {True}
    has_excuse = any(EXCUSE.search(w) and (len(w) > 2 or is_only_on_failures) for w in words)
    has_yes_and_no = is_only_on_failures and {*map(FLAGS.get, words)} >= {True, False}
    return RELEVANCE_ROLES if has_excuse or has_yes_and_no else ()
