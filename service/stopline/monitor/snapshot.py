"""A campaign as it stood at one commit, for a chart or a report whose parts must agree."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import CALENDAR_END, CALENDAR_START
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.tally.trajectory import all_trials_failed
from stopline.campaign.verdict.replies import DecisionRecord
from stopline.limits import ALL_ROWS
from stopline.monitor.failures_and_units import FailureRow, UnitRow, failure_rows, unit_rows
from stopline.monitor.monitor import Monitor
from stopline.monitor.sender_names import SenderNames
from stopline.monitor.unit_timelines import UnitTimeline, read_timeline
from stopline.store import campaigns
from stopline.store.record import decisions, events
from stopline.store.tally import units
from stopline.store.tally.timeline import BEFORE_ALL, StoredTimeline
from stopline.store.transaction import Transaction

MAX_PLOTTED_FAILURES = 20_000
"""A picture reads no more than these."""

_SAMPLES_IN_ALL, _FEWEST_SAMPLES, _MOST_SAMPLES = 2000, 20, 400
_UNITS_SORTED = 1000


class Correction(NamedTuple):
    """A void or a waiver, with its sender's name, and the event that it withdrew."""

    logged: LoggedEvent
    sent_by: str | None
    sent_by_name: str | None
    withdrawn: LoggedEvent | None


class Snapshot:
    def __init__(self, tx: Transaction, key: int, campaign: Campaign, now: int) -> None:
        self.tx, self.key, self.campaign, self.now = tx, key, campaign, now
        self._past = StoredTimeline(tx, key)
        self._names = SenderNames(tx)
        stored = campaigns.load_state(tx, key)
        self.state, self.status = stored.parse()[0], stored.status(campaign, now)

    @cached_property
    def horizon(self) -> int:
        """The last instant that the log speaks of. A voided event's date does not count."""
        if self.campaign.definition.accrual == "clock":
            return self.state.horizon(self.now)
        last = self._past.entries_beside((CALENDAR_END, 0), -1)
        return last[0].instant if last else self.state.latest

    def first_failures(self, count: int) -> list[Failure]:
        """In the order in which they fell, until `count` of them are counted."""
        failures: list[Failure] = []
        place, size = BEFORE_ALL, count
        while count > 0 and len(failures) < MAX_PLOTTED_FAILURES:
            page = self._past.failures_after(place, size)
            failures += map(self._as_shown, page)
            if len(page) < size:
                break
            count -= sum(failure.count for failure in page if failure.relevant)
            place, size = (page[-1].instant, page[-1].seq), 2 * size
        return failures

    def unit_timelines(self, wanted: list[str], first: str, limit: int) -> list[UnitTimeline]:
        """Those wanted, then others by name from `first` on, in a person's order."""
        chosen = self._past.units(list(dict.fromkeys(wanted))[:limit])
        # The database puts D100 before D2, so the first rows are picked from a longer page.
        others = units.page(self.tx, self.key, first, limit if first else _UNITS_SORTED)
        for name, unit, _ in sorted(others, key=lambda each: natural_order(each.name)):
            if len(chosen) < limit:
                chosen[name] = unit
        samples = min(max(_SAMPLES_IN_ALL // (len(chosen) or 1), _FEWEST_SAMPLES), _MOST_SAMPLES)
        definition = self.campaign.definition
        return [
            read_timeline(self._past, definition, name, chosen[name], self.horizon, samples)
            for name in sorted(chosen, key=natural_order)
        ]

    def failures(self) -> list[FailureRow]:
        failures = list(map(self._as_shown, self._past.failures_after()))
        return failure_rows(self.tx, self.key, failures)

    def units(self) -> list[UnitRow]:
        return unit_rows(self.tx, self.key, self.campaign, self.now)

    def period(self) -> list[int]:
        """The instants of the first and the last event on the calendar, if there are any."""
        ends = self._past.entries_beside((CALENDAR_START, 0), 1)
        ends += self._past.entries_beside((CALENDAR_END, 0), -1) if ends else []
        return [entry.instant for entry in ends]

    def corrections(self) -> tuple[list[Correction], list[Correction]]:
        """The voids, and the waivers that none of them has withdrawn."""
        logged = events.corrections(self.tx, self.key)
        voids = [each for each in logged if each.event.type == "void"]
        gone = events.by_id(self.tx, self.key, {void.event.target or "" for void in voids})
        waivers = [each for each in logged if each.event.type == "waive" and each.id not in gone]

        def named(each: LoggedEvent) -> Correction:
            withdrawn = gone.get(each.event.target or "")
            return Correction(each, each.sent_by, self._names(each.sent_by), withdrawn)

        return list(map(named, voids)), list(map(named, waivers))

    def decisions(self) -> list[DecisionRecord]:
        records = decisions.after(self.tx, self.key, 0, ALL_ROWS)
        return [
            {**record, "cause": self._names.add_to_cause(record["cause"])} for record in records
        ]

    def _as_shown(self, failure: Failure) -> Failure:
        """Trials that failed in a row each have their place, and so no window."""
        is_placed = self.campaign.definition.counts_trials and all_trials_failed(failure)
        return failure._replace(found=False) if is_placed else failure


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A2 comes before A10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


@contextmanager
def snapshot(monitor: Monitor, campaign_id: str) -> Iterator[Snapshot]:
    """It holds a connection, so compute and render after the block. Ingest is not held up."""
    with monitor.database.snapshot() as tx:
        key, campaign, _ = monitor.find_in(tx, campaign_id)
        yield Snapshot(tx, key, campaign, monitor.clock())
