"""The layout `intervals`: items were last seen working at one age, and found failed at another."""

from collections.abc import Iterator

from stopline.importing.columns.draft import Draft
from stopline.importing.columns.records import Records, no_value
from stopline.importing.layouts.items import ItemLayout, Items
from stopline.importing.layouts.rows import ROLES_OF_STATES, is_failure
from stopline.importing.mapping import MappedColumn
from stopline.importing.problems import bad_row
from stopline.importing.values.cells import Row, quoted
from stopline.importing.values.words import NEVER, is_left_censored, key_of


class Intervals(ItemLayout):
    name = "intervals"
    description = "When last good and first bad"
    roles = (*ROLES_OF_STATES, "unit", "last_good")
    needs = (("the time last seen working", ("last_good",)),)
    size_role = "count"
    time = "time"
    has_row_per_unit = True

    def fits(self, draft: Draft) -> bool:
        return draft.has("last_good")

    def items(self, records: Records) -> Iterator[Items]:
        """With no column of states, a row that has no later age is of survivors."""
        seen = set()
        for row, happened in records:
            lower = _bound(records, row, records.columns["last_good"])
            upper = _bound(records, row, records.time_column)
            failed = (
                is_failure(records, row, happened) if records.has("type") else upper is not None
            )
            if failed and is_left_censored(records.cell(row, "type")):
                lower, upper = None, upper or lower  # tools write its one time in either column
            age = upper if upper is not None or failed else lower
            if age is None:
                raise no_value(row, records.time_column, "Correct the row.")
            if age < (lower or 0):
                message = "the time is less than the time last seen working. Correct the row."
                raise bad_row(row[0], "start_after_end", message)
            if (unit := records.unit(row)) and unit in seen:
                message = f"unit {quoted(unit)} has a row above. Give each unit one row."
                raise bad_row(row[0], "unit_repeated", message, unit=unit)
            seen.add(unit)
            last_good = None if lower == age else lower or 0
            yield Items(row, records.count(row), age, failed, last_good)


def _bound(records: Records, row: Row, column: MappedColumn | None) -> float | None:
    is_open = column is None or key_of(row[1][column.position]) in NEVER
    return None if is_open else records.time(row, column)
