"""The layout `life_table`: each row is `count` items that failed, or were still good, at an age."""

from collections.abc import Iterator

from stopline.importing.columns.column import Column
from stopline.importing.columns.draft import Draft
from stopline.importing.columns.records import Records
from stopline.importing.layouts.ages import has_end_rows, unnamed_unit_column
from stopline.importing.layouts.items import ItemLayout, Items
from stopline.importing.layouts.rows import ROLES_OF_STATES, is_failure
from stopline.importing.values.cells import quoted
from stopline.importing.values.words import key_of

_END_OF_A_TEST = (
    *("end of test", "test end", "end of observation", "ended", "complete", "completed"),
    *("finished", "ende", "testende", "fin", "fin d essai", "结束"),
)


class LifeTable(ItemLayout):
    name = "life_table"
    description = "Items, with their time and state"
    roles = (*ROLES_OF_STATES, "start")
    time = "time"
    size_role = "count"
    has_row_per_unit = True

    def fits(self, draft: Draft) -> bool:
        return True

    def check_choice(self, draft: Draft) -> None:
        """Ask if rows with no unit and no count read like the history of units."""
        state, time = draft.state, draft.time
        if not state or not time or draft.has("count"):
            return
        unit = unnamed_unit_column(draft)
        if unit or has_end_rows(state) or _is_one_units_log(draft, state, time):
            rows = zip(draft.table.sample, map(key_of, state.cells), strict=True)
            first_end = next((row for row, word in rows if word in ("end", "e")), None)
            whose = f"each {quoted(unit.heading)}" if unit else "one unit"
            draft.ask_layout(
                "units_unclear",
                "no column is named 'unit'.",
                (first_end or draft.table.sample[0])[0],
                ages=f"the rows are the history of {whose}",
                life_table="each row is a separate item",
            )

    def items(self, records: Records) -> Iterator[Items]:
        for row, happened in records:
            failed = is_failure(records, row, happened)
            yield Items(row, records.count(row), records.required_time(row), failed)


def _is_one_units_log(draft: Draft, state: Column, time: Column) -> bool:
    """Return whether the rows look like one unit's log, and not like one row for each unit.

    The times must rise. In addition, the last row ends the test, or the heading names a running
    total, or the rows are dated and several of them are not failures.
    """
    *before, last = map(key_of, state.cells)
    if not time.rises:
        return False
    if (last in _END_OF_A_TEST and last not in before) or time.says("so_far"):
        return True
    label = draft.one("label")
    is_dated = label.says("label") if label else draft.has("at")
    return is_dated and sum(meaning != "failure" for meaning in draft.meanings(state)) > 1
