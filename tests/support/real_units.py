"""Simulates units with their own true lifetimes, and the log that a lab would send about them.

Nothing here uses the product's statistics. A lifetime is drawn from a Weibull distribution, and the
lab writes down what it can know at each round.
"""

import itertools
import math
import random
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import orjson

from stopline.campaign.record import log
from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.event_ids import assign_ids
from stopline.campaign.record.events import parse_events
from stopline.campaign.record.instants import ORIGIN, parse_instant
from stopline.campaign.tally.rebuild import Rebuild
from stopline.campaign.verdict.status import status_of
from tests.support.examples import at

WEEK = 168


class Style(NamedTuple):
    """How a lab runs and reports a test. The opposite of each field is in `OPPOSITES`."""

    dated: bool
    named: bool
    found: bool
    replaced: bool
    elapsed: bool
    wearing: bool

    def __str__(self):
        words = zip(self, self._fields, OPPOSITES, strict=True)
        return " ".join(word if is_so else opposite for is_so, word, opposite in words)


OPPOSITES = ("undated", "total", "seen", "unreplaced", "running", "constant")
ALL_STYLES = [Style(*flags) for flags in itertools.product((True, False), repeat=6)]
# A campaign with a Weibull shape refuses totals, because it needs each unit's age.
STYLES = [style for style in ALL_STYLES if style.named or not style.wearing]


@dataclass(frozen=True)
class Scenario:
    """A test: its style, its campaign's own fields, and the true life of its units.

    `scale` and `shape` are the true Weibull parameters, in hours. The lab does a round every
    `every` hours. If `states_time` is false, the campaign has no `reported_time`.
    """

    style: Style
    plan: dict
    scale: float
    shape: float = 1
    every: float = WEEK
    states_time: bool = True

    @property
    def fields(self):
        """The campaign's whole definition."""
        fields = {"replacement": self.style.replaced} | self.plan
        if self.style.dated:
            fields["started_at"] = at(0)
        if self.states_time:
            fields["reported_time"] = "elapsed" if self.style.elapsed else "running"
        return fields


@dataclass
class _Position:
    """A place on the rig, which holds one unit at a time."""

    name: str
    fails_at: float
    reported_until: float = 0
    hours: float = 0


@dataclass
class RealTest:
    """One seeded run of a scenario. Each call of `do_round` adds to `events`."""

    scenario: Scenario
    seed: object
    hour: float = 0
    events: list = field(default_factory=list)

    def __post_init__(self):
        self._random = random.Random(self.seed)
        units = self.scenario.plan["units"]
        self._positions = [_Position(f"U{n}", self._draw_life()) for n in range(1, units + 1)]
        self.on_test = list(self._positions)

    @property
    def hours_by_position(self):
        """The hours that have been reported for each position."""
        return [position.hours for position in self._positions]

    def do_round(self):
        """Run until the next round, and log the failures and the hours."""
        self.hour += self.scenario.every
        if self.scenario.style.found:
            self._read_out()
        else:
            self._log_failures_as_they_happen()
            self._log([(each, self._take_hours(each, self.hour), 0) for each in self.on_test])

    def _draw_life(self):
        return self._random.weibullvariate(self.scenario.scale, self.scenario.shape)

    def _take_hours(self, position, until):
        """Return the position's hours since its last report, and mark them as reported."""
        hours, position.reported_until = until - position.reported_until, until
        position.hours += hours
        return hours

    def _replace_or_remove(self, position, hour):
        if self.scenario.style.replaced:
            position.fails_at, position.reported_until = hour + self._draw_life(), hour
        else:
            self.on_test.remove(position)

    def _log_failures_as_they_happen(self):
        while failed := [each for each in self.on_test if each.fails_at < self.hour]:
            position = min(failed, key=lambda each: each.fails_at)
            hour = position.fails_at
            reporting = [position] if self.scenario.style.named else self.on_test
            hours = math.fsum(self._take_hours(each, hour) for each in reporting)
            self._add_event("failure", position, hour, hours)
            self._replace_or_remove(position, hour)

    def _read_out(self):
        """Find the failed units, which have not run since they failed."""
        rows = []
        for position in list(self.on_test):
            has_failed = position.fails_at < self.hour
            meter_stopped = has_failed and not self.scenario.style.elapsed
            hours = self._take_hours(position, position.fails_at if meter_stopped else self.hour)
            rows.append((position, hours, int(has_failed)))
            if has_failed:
                self._replace_or_remove(position, self.hour)
        self._log(rows)

    def _log(self, rows):
        """Log a round's (position, hours, failures) rows, one by one or as a total."""
        if rows and not self.scenario.style.named:
            _, hours, failures = zip(*rows, strict=True)
            rows = [(None, math.fsum(hours), sum(failures))]
        for position, hours, failures in rows:
            self._add_event("operating_time", position, self.hour, hours, failures=failures or None)

    def _add_event(self, kind, position, hour, hours, **more):
        style = self.scenario.style
        self.events.append(
            {
                "type": kind,
                "id": f"e{len(self.events)}",
                "unit": position.name if style.named else None,
                "at": at(hour) if style.dated else None,
                "duration": round(hours, 3),
                **more,
            }
        )


class Replayed(NamedTuple):
    """A log after the product's replay."""

    campaign: Campaign
    tally: Rebuild
    now: int

    def status(self):
        return status_of(self.campaign, self.tally.state, self.now)


def replay_log(test):
    """Replay a test's events so far, as `stopline.campaign.replay` does, but reuse the design."""
    campaign, now = _campaign(orjson.dumps(test.scenario.fields)), parse_instant(at(test.hour))
    events = assign_ids(parse_events(test.events)) if test.events else []
    batch = log.append(
        campaign.definition, events, after_seq=0, latest=ORIGIN, now=now, sent_by=None
    )
    return Replayed(campaign, Rebuild(campaign, batch), now)


@cache
def _campaign(fields):
    definition = Definition.model_validate_json(fields)
    return Campaign("simulated", definition, definition.design(), parse_instant(at(0)))


def final_decision(status):
    """Return the decision that the lab acts on, or None if it keeps testing."""
    return None if status["provisional"] or status["decision"] == "continue" else status["decision"]
