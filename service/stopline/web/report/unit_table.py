"""The report's table of each unit's time and failures."""

from typing import NamedTuple

from stopline.campaign.record.events import UNNAMED
from stopline.campaign.wording import natural_order, unit_label
from stopline.monitor.failures_and_units import UnitRow

# More rows than this would take over a printed page.
_MAX_UNGROUPED_UNITS = 60


class UnitsWithSameFigures(NamedTuple):
    """One row of the table. The figures in `row` apply to each of the named units."""

    names: list[str]
    row: UnitRow


def unit_table(rows: list[UnitRow]) -> list[UnitsWithSameFigures]:
    """Sort the units by name. In a large lot, units with the same figures share a row."""
    table: dict[object, UnitsWithSameFigures] = {}
    for row in sorted(rows, key=lambda row: natural_order(row["unit"] or UNNAMED)):
        figures = row["group"], row["state"], row["test_time"], row["operating_time"]
        key = (*figures, row["failures"]) if len(rows) > _MAX_UNGROUPED_UNITS else row["unit"]
        table.setdefault(key, UnitsWithSameFigures([], row)).names.append(
            unit_label(row["unit"] or UNNAMED)
        )
    return list(table.values())
