"""What sort of log a campaign has, in counts that follow its entries."""

from typing import NamedTuple

from stopline.campaign.record.events import UNNAMED
from stopline.campaign.tally.timeline import EntryChange


class Census(NamedTuple):
    dated: int = 0
    undated: int = 0
    aged: int = 0
    unnamed_reports: int = 0
    unnamed_stops: int = 0
    fitting: int = 0
    """Reports that fit the clock."""
    unfitting: int = 0

    def after(self, changes: list[EntryChange]) -> "Census":
        dated, undated, aged, unnamed_reports, unnamed_stops, fitting, unfitting = self
        for sign, entries in ((-1, [c.old for c in changes]), (1, [c.new for c in changes])):
            for _, _, unit, report, accrual, _, _, _, fit, _ in filter(None, entries):
                if report.dated:
                    dated += sign
                else:
                    undated += sign
                    aged += sign * (report.age is not None)
                if unit == UNNAMED:
                    unnamed_reports += sign * (accrual is not None)
                    unnamed_stops += sign * (report.type == "stop")
                if fit > 0:
                    fitting += sign
                elif fit:
                    unfitting += sign
        return Census(dated, undated, aged, unnamed_reports, unnamed_stops, fitting, unfitting)
