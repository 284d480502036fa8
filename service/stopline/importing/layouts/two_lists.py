"""The layout `two_lists`: failures' times in one column, and survivors' in another."""

from collections.abc import Iterator

from stopline.importing.columns.draft import Draft
from stopline.importing.columns.records import Records, no_value
from stopline.importing.layouts.items import ItemLayout, Items
from stopline.importing.layouts.rows import COMMON_ROLES

# Each list of times, and the role of the counts that may stand beside it.
_LISTS = {"failure_times": "failures", "survivor_times": "removed"}


class TwoLists(ItemLayout):
    name = "two_lists"
    description = "A failure's time and a survivor's"
    roles = (*COMMON_ROLES, *_LISTS, *_LISTS.values())
    needs = (("a list of times", tuple(_LISTS)),)
    size_role = "count"

    def fits(self, draft: Draft) -> bool:
        return draft.has(*_LISTS)

    def items(self, records: Records) -> Iterator[Items]:
        for times in filter(None, map(records.columns.get, _LISTS)):
            counts = records.columns.get(_LISTS[times.role])
            for row in records.rows():
                age, count = records.time_as_written(row, times), records.number(row, counts)
                if counts and (age is None) != (count is None) and count != 0:
                    blank = times if age is None else counts
                    raise no_value(row, blank, "Give both the time and the count.")
                if age is not None:
                    failed = times.role == "failure_times"
                    yield Items(row, 1 if count is None else count, age, failed)
