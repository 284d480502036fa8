"""Each unit's time and failures, as the report's table."""

from typing import NamedTuple

from stopline.campaign.record.events import UNNAMED
from stopline.campaign.wording import unit_label
from stopline.monitor.failures_and_units import UnitRow
from stopline.monitor.snapshot import natural_order

_MOST_SINGLE_ROWS = 60


class AlikeUnits(NamedTuple):
    """The figures of `row` hold for each of them."""

    names: list[str]
    row: UnitRow


def unit_table(rows: list[UnitRow]) -> list[AlikeUnits]:
    """In a large lot, units with the same figures share a row. Every one is still named."""
    table: dict[object, AlikeUnits] = {}
    for row in sorted(rows, key=lambda row: natural_order(row["unit"] or UNNAMED)):
        figures = row["group"], row["state"], row["test_time"], row["operating_time"]
        key = (*figures, row["failures"]) if len(rows) > _MOST_SINGLE_ROWS else row["unit"]
        table.setdefault(key, AlikeUnits([], row)).names.append(unit_label(row["unit"] or UNNAMED))
    return list(table.values())
