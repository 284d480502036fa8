"""Sets the options for rows that must be read with their unit's other rows.

These are blank and differently spelt names, repairs, and failures that are listed again.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from stopline.importing.columns.column import Column
from stopline.importing.columns.draft import Draft
from stopline.importing.columns.records import DITTO, spelling_key
from stopline.importing.formats.table import DISTINCT_VALUES
from stopline.importing.layouts.rows import Layout
from stopline.importing.problems import note, note_on_rows
from stopline.importing.values.cells import Cell, as_text, listed, quoted
from stopline.importing.values.numbers import rough_number
from stopline.importing.values.words import END, REPAIR_WORDS, key_of, listed_words

_END_WORDS = {"end", "e", "ende", "fin", "end of test"}
_NAME_PARTS = re.compile(r"[^\W\d_]+|\d+")
_MOST_PAIRS_OF_NAMES = 10_000


def choose_unit_names(draft: Draft, layout: Layout) -> None:
    """Where a unit's time depends on its other rows, gather those under one name."""
    unit = draft.one("unit")
    if not unit or draft.is_export or not layout.follows_units(draft):
        return
    if draft.options.blank_units is None and _is_named_once_a_block(draft, unit, layout):
        draft.set_option("blank_units", "above")
        message = "A row with no unit was taken to be of the unit named above it."
        draft.notes.append(note("blank_units_filled", message))
    if draft.options.unit_spelling is None:
        _choose_spelling(draft, unit)
        if (
            layout.time
            and draft.state
            and draft.state.words & {"end", "ende", "fin"}
            and not unit.given
        ):
            _check_none_is_renamed(draft)


def _is_named_once_a_block(draft: Draft, unit: Column, layout: Layout) -> bool:
    state = draft.state
    # In the API's form, an event may name no unit.
    is_api_form = state is not None and state.name == "type" and not layout.time
    if is_api_form or not (unit.has_blanks or unit.words & {*DITTO}):
        return False
    records, names, blocks = draft.records(), [], list[list[str]]()
    for row, happened in records:
        if (name := records.unit(row)) not in DITTO or not blocks:
            names.append(name)
            blocks.append([])
        blocks[-1].append(happened)
    if None in names or len(set(names)) < len(names) or all(len(block) == 1 for block in blocks):
        return False
    if not (state and layout.time):
        return True
    # Otherwise the blank may be a unit of its own, whose name was forgotten.
    ends_last = not any({END, "stop"} & {*block[:-1]} for block in blocks)
    all_end = all(block[-1] != "failure" for block in blocks)
    blanks = sum(len(block) - 1 for block in blocks)
    return ends_last and bool(state.words & _END_WORDS or (all_end and blanks > 1))


def _choose_spelling(draft: Draft, unit: Column) -> None:
    """Read A1, a1 and A-01 as one unit, unless each has a start or an end of its own."""
    keys = {spelling_key(as_text(cell), "loose") for cell in unit.values}
    if len(keys) == len(unit.values) < DISTINCT_VALUES:
        return
    records = draft.records(whole=True)
    spellings: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for name in dict.fromkeys(filter(None, map(records.unit, records.rows()))):
        spellings[spelling_key(name, "loose")].append(name)
    if not (alike := [names for names in spellings.values() if len(names) > 1]):
        return
    did: dict[str | None, set[str]] = defaultdict(set)
    for row, happened in records:
        did[records.unit(row)].add(END if happened == "stop" else happened)
    apart = [g for g in alike if any(all(mark in did[n] for n in g) for mark in (END, "start"))]
    by_case = [g for g in alike if len({spelling_key(name, "any_case") for name in g}) == 1]
    if not (joined := [names for names in alike if names not in apart]):
        return
    # Where some unit fails and never ends, two such names may be two items.
    has_open_ends = any(len(g) == 1 and END not in did[g[0]] for g in spellings.values())
    is_history = draft.state is not None and (draft.has("meter") or not has_open_ends)
    if joined == by_case or (joined == alike and is_history):
        draft.set_option("unit_spelling", "any_case" if joined == by_case else "loose")
        for names in joined[:10]:
            message = f"{listed(names[:5])} were taken to be one unit."
            draft.notes.append(note("unit_spellings_joined", message, names=names[:5]))
    elif by_case or not unit.given:
        _ask_about_spelling(draft, next((g for g in joined if g not in by_case), joined[0]))


def _check_none_is_renamed(draft: Draft) -> None:
    """Ask if "Pump 7" fails and never ends, while "7" or "Pump 7 (repaired)" ends."""
    records = draft.records()
    rows = [(records.unit(row) or "", happened) for row, happened in records]
    ended = {name for name, happened in rows if happened != "failure"}
    open_ended = {name for name, _ in rows} - ended
    if len(open_ended) * len(ended) > _MOST_PAIRS_OF_NAMES:
        return
    for pair in product(sorted(open_ended), sorted(ended)):
        ours, theirs = (set(_NAME_PARTS.findall(name.casefold())) for name in pair)
        is_within = ours & theirs and (ours < theirs or theirs < ours)
        if is_within and all(part.isalpha() and len(part) > 1 for part in ours ^ theirs):
            _ask_about_spelling(draft, list(pair))
            return


def _ask_about_spelling(draft: Draft, names: list[str]) -> None:
    draft.ask(
        "unit_names_alike",
        f"{listed(names[:5])} may be one unit.",
        "If so, spell it one way. If not, set unit_spelling=exact.",
        option="unit_spelling",
        choices=["exact"],
        names=names[:5],
    )


def choose_start_letter(draft: Draft) -> None:
    """Read S as a start, and not a survivor, if each unit has an S first and an E last."""
    state, unit, time = draft.state, draft.one("unit"), draft.time
    if not (state and unit and time) or not {"s", "e"} <= state.words - {
        *listed_words(draft.options)
    }:
        return
    rows = list(zip(unit.cells, map(key_of, state.cells), time.numbers, strict=True))
    first_states = {name: word for name, word, _ in reversed(rows)}
    if {*first_states.values()} == {"s"} and any(age for _, word, age in rows if word == "s"):
        _list_word(draft, "start_words", "s")


def _list_word(draft: Draft, option: str, word: str) -> None:
    draft.set_option(option, ",".join(filter(None, (getattr(draft.options, option), word))))


def choose_repairs(draft: Draft, layout: Layout) -> None:
    """Read a repair as a failure, unless every such row follows a row for the failure itself."""
    words = (
        (draft.state.words & REPAIR_WORDS) - listed_words(draft.options).keys()
        if draft.state
        else set()
    )
    for word in sorted(words):
        repairs, unclear, is_always_a_repair = _find_repairs(draft, layout, word, words)
        if repairs and is_always_a_repair:
            # In a log of events, the unit runs again from its repair.
            option = "ignore_words" if layout.time or draft.has("age") else "start_words"
            _list_word(draft, option, word)
            draft.notes += note_on_rows("repairs", "Read as the repair of a failure", repairs)
        elif repairs or unclear:
            draft.ask(
                "repair_or_failure",
                f"{quoted(word)} may repair the failure before it, or be a failure itself.",
                "List it in ignore_words if it is a repair, or in failure_words if not.",
                option="ignore_words",
                choices=("ignore_words", "failure_words"),
                row=min(repairs + unclear),
                value=word,
            )


def _find_repairs(
    draft: Draft, layout: Layout, word: str, words: set[str]
) -> tuple[list[int], list[int], bool]:
    """Return the rows of `word` that repair a failure, those that may, and whether all do."""
    records, time = draft.records(whole=True), draft.time
    is_running_total = bool(time) and not layout.counts_items and not draft.has("duration", "gap")

    def rows() -> Iterator[tuple[int, str, str, str | None, float | None]]:
        for row, happened in records:
            when = rough_number(row[1][time.position]) if time else None
            yield row[0], key_of(records.cell(row, "type")), happened, records.unit(row), when

    failures = {
        (u, when) for _, said, meant, u, when in rows() if meant == "failure" and said not in words
    }
    repairs, unclear, total = [], [], 0
    down: set[str | None] = set()
    for number, said, happened, unit, when in rows():
        if said == word:
            total += 1
            if (is_running_total and (unit, when) in failures) or (unit in down and not when):
                repairs.append(number)
            elif unit in down and not layout.counts_items:
                unclear.append(number)
        if happened == "failure":
            (down.discard if said in words else down.add)(unit)
    return repairs, unclear, len(repairs) == total


def choose_repeated_failures(draft: Draft, layout: Layout) -> None:
    """Count a failure once if a log of states lists it at each round until its repair."""
    state, options = draft.state, draft.options
    if not state or state.lists_events or not draft.time or options.repeated_failures:
        return
    if draft.is_export or layout.counts_items or "unit" not in layout.roles or draft.has("gap"):
        return
    date = next((c for c in draft.columns if "at" in (c.role, c.meaning.role)), None)
    if options.failures_found == "yes" and not draft.given_options.failures_found:
        _check_none_fails_twice(draft)
    elif date:
        _leave_out_repeats(draft, date)


def _leave_out_repeats(draft: Draft, date: Column) -> None:
    draft.set_option("repeated_failures", "once")
    once = draft.records(whole=True)
    for _ in once:
        pass
    draft.set_option("repeated_failures", None)
    if not (repeats := once.left_out["failures_repeated"]):
        return
    records, users_words = draft.records(whole=True), listed_words(draft.options)
    last_dates: dict[str | None, Cell] = {}
    on_new_dates = []
    for row, _ in records:
        unit, day, word = records.unit(row), row[1][date.position], records.cell(row, "type")
        if row[0] in repeats and day != last_dates[unit] and key_of(word) not in users_words:
            on_new_dates.append((row[0], unit, word))
        last_dates[unit] = day
    if len(on_new_dates) == len(repeats):
        draft.set_option("repeated_failures", "once")
    elif on_new_dates:
        _ask_about_repeat(draft, *on_new_dates[0], "set repeated_failures=once")


def _check_none_fails_twice(draft: Draft) -> None:
    records, users_words = draft.records(), listed_words(draft.options)
    is_down: dict[str | None, bool] = {}
    for row, happened in sorted(records, key=lambda pair: records.required_time(pair[0])):
        unit, word = records.unit(row), records.cell(row, "type")
        if happened == "failure" and is_down.get(unit) and key_of(word) not in users_words:
            _ask_about_repeat(draft, row[0], unit, word, "delete the row")
            return
        is_down[unit] = happened == "failure"


def _ask_about_repeat(draft: Draft, row: int, unit: str | None, word: Cell, if_same: str) -> None:
    draft.ask(
        "failure_repeated",
        f"{quoted(unit or 'the unit')} is {quoted(word)} again.",
        f"If that is the same failure, {if_same}; if it is another, set repeated_failures=each.",
        option="repeated_failures",
        choices=("each",) if if_same == "delete the row" else ("once", "each"),
        row=row,
        unit=unit,
        value=as_text(word),
    )
