"""Seeded logs of a laboratory that makes no mistake, though it is not tidy."""

import random
from functools import cache

from stopline.campaign.record import log
from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.event_ids import assign_ids
from stopline.campaign.record.events import parse_events
from stopline.campaign.record.instants import ORIGIN, parse_instant
from stopline.campaign.tally.rebuild import Rebuild
from stopline.campaign.verdict.status import status_of
from tests.support.examples import at

NOW = parse_instant(at(5000))


class HonestLog:
    """Units run round the clock or on weekday shifts. A daily round may be dated hours late."""

    def __init__(self, seed, *, shifts=None, lateness=None, replacement=None, meters=None):
        self.random = chance = random.Random(seed)
        self.shifts = chance.random() < 0.5 if shifts is None else shifts
        self.meters = chance.random() < 0.5 if meters is None else meters
        self.units = [f"U{number}" for number in range(1, chance.randint(2, 4) + 1)]
        lateness = chance.choice([0, 1, 8, 12]) if lateness is None else lateness
        replacement = chance.random() < 0.5 if replacement is None else replacement
        limit = 20 if self.shifts else 80
        self.fields = {
            "acceptable_mtbf": 3 * limit,
            "limit_mtbf": limit,
            "rule": chance.choice(["truncated_censored", "wald", "wald_truncated"]),
            "replacement": replacement,
            "units": len(self.units),
            "started_at": at(0),
        }
        days = [day for day in range(1, 19) if not self.shifts or (day - 1) % 7 < 5]
        self.rounds = [(24 * day, 24 * day + chance.uniform(0, lateness)) for day in days]
        mtbf, digits = limit * chance.choice([2, 4, 8]), chance.choice([0, 1])
        self.events = [e for unit in self.units for e in self._life(unit, mtbf, digits)]
        for number, event in enumerate(self.events):
            event["id"] = f"e{number}"
        chance.shuffle(self.events)

    def run_by(self, hour):
        if not self.shifts:
            return hour
        day, rest = divmod(hour, 24)
        return 40 * (day // 7) + 8 * min(day % 7, 5) + (min(rest, 8) if day % 7 < 5 else 0)

    def _life(self, unit, mtbf, digits):
        chance, base, told = self.random, 1000 * self.meters, 0
        if self.meters:
            yield {"type": "start", "unit": unit, "at": at(0), "meter": base}
        fails_at, previous, run_until = chance.expovariate(1 / mtbf), 0, float("inf")
        for read_at, dated in self.rounds:
            while fails_at < min(run_until, self.run_by(read_at)):
                hour = previous + fails_at - self.run_by(previous)
                yield {"type": "failure", "unit": unit, "at": at(hour)}
                run_until = run_until if self.fields["replacement"] else fails_at
                fails_at += chance.expovariate(1 / mtbf)
            run = round(min(run_until, self.run_by(read_at)), digits)
            time = {"meter": base + run} if self.meters else {"duration": round(run - told, 1)}
            yield {"type": "operating_time", "unit": unit, "at": at(dated), **time}
            told, previous = (
                run,
                read_at if not self.shifts or read_at % 168 < 120 else read_at + 48,
            )


@cache
def _campaign(fields):
    definition = Definition(**dict(fields))
    return Campaign("honest", definition, definition.design(), NOW)


def status_after(fields, events):
    """In memory, with one design for each plan."""
    campaign = _campaign(tuple(fields.items()))
    parsed = assign_ids(parse_events(events))
    batch = log.append(
        campaign.definition, parsed, after_seq=0, latest=ORIGIN, now=NOW, sent_by=None
    )
    return status_of(campaign, Rebuild(campaign, batch).state, NOW)
