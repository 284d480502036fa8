"""The base of layouts that count items. Each item becomes a unit that fails or survives once."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from stopline.importing.columns.records import Records
from stopline.importing.layouts.rows import ITEM_PREFIX, Layout, RowEvents, make_event
from stopline.importing.limits import too_many
from stopline.importing.values.cells import Row
from stopline.limits import MAX_UNITS


class Items(NamedTuple):
    """Items with the same result. With `last_good`, they failed between that age and `age`."""

    row: Row
    number: int
    age: float
    failed: bool
    last_good: float | None = None
    lot: str = ""


class ItemLayout(Layout):
    """Items are numbered down the file, so that a later version speaks of the same items."""

    row_by_row = False
    counts_items = True

    def items(self, records: Records) -> Iterator[Items]:
        raise NotImplementedError

    def count_events(self, records: Records) -> int:
        return sum(
            items.number * (1 + items.failed + bool(items.failed and items.last_good))
            for items in self._within_limit(records)
        )

    def read(self, records: Records) -> RowEvents:
        numbered: Counter[str] = Counter()
        for items in self._within_limit(records):
            if items.number == 1 and (name := records.unit(items.row)):
                yield from _events(records, items, name)
                continue
            prefix = f"{items.lot[:150]}/" if items.lot else ITEM_PREFIX
            for _ in range(items.number):
                numbered[prefix] += 1
                yield from _events(records, items, f"{prefix}{numbered[prefix]}")

    def _within_limit(self, records: Records) -> Iterator[Items]:
        total = 0
        for items in self.items(records):
            total += items.number
            if total > MAX_UNITS:
                raise too_many(MAX_UNITS, "units")
            yield items


def _events(records: Records, items: Items, unit: str) -> RowEvents:
    row, age = items.row, items.age
    if not items.failed:
        yield row, make_event(records, row, "stop", unit=unit, age=age)
        return
    if items.last_good:
        yield row, make_event(records, row, "operating_time", unit=unit, age=items.last_good)
    found = {} if items.last_good is None else {"found": True}
    yield row, make_event(records, row, "failure", unit=unit, age=age, **found)
    yield row, {"type": "stop", "unit": unit, "age": age}
