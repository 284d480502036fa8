"""A corrected log has the status of a log that was right from the start.

The lab also checks after each post that the update by differences equals a rebuild.
"""

import random
from contextlib import suppress

import pytest

from stopline.campaign.record.events import parse_events
from stopline.campaign.record.instants import parse_instant
from stopline.errors import InvalidInput
from stopline.monitor.ingest import ingest
from tests.support.examples import at
from tests.support.lab import NO_PLAN, Lab
from tests.support.wild_logs import wild_campaign, wild_events

KINDS = {
    "dated": ["dated"],
    "undated": ["ledger"],
    "aged": ["ages"],
    "mixed": ["dated", "ledger", "ages"],
    "clock": ["dated"],
    "trials": ["dated", "ledger"],
}
TRIALS = {"kind": "trials", "acceptable_reliability": 0.97, "limit_reliability": 0.85}
OF_THE_RECORD = ("campaign", "revision", "digest", "events")


def failure_count(event):
    return 1 if event["type"] == "failure" else event.get("failures") or event.get("failed") or 0


class Logbook:
    """A model of the rules: a list of rows, which corrections edit in place."""

    def __init__(self, rows=()):
        self.rows = [row | {"rulings": list(row["rulings"])} for row in rows]

    def enter(self, event, hour):
        if event["type"] in ("void", "reclassify") or "replaces" in event:
            target = event.get("target") or event["replaces"]
            row = next(row for row in self.rows if row["event"]["id"] == target)
        if event["type"] == "void":
            row["is_voided"] = True
        elif event["type"] == "reclassify":
            row["rulings"].append((row["event"], event))
        elif "replaces" in event:
            new = {name: value for name, value in event.items() if name != "replaces"}
            if row["was_dated"] and not new.keys() & {"at", "age"} and "at" in row["event"]:
                new["at"] = row["event"]["at"]
            row |= {"event": new, "is_voided": False}
        else:
            row = {"event": event, "hour": hour, "was_dated": "at" in event}
            self.rows.append(row | {"is_voided": False, "rulings": []})

    def clean_events(self):
        """Return the events that stand and their rulings, by hour of arrival."""
        by_hour = {}
        for row in (row for row in self.rows if not row["is_voided"]):
            event = row["event"]
            by_hour.setdefault(row["hour"], []).append(event)
            by_hour[row["hour"]] += [
                ruling | {"target": event["id"]}
                for ruled_on, ruling in row["rulings"]
                if ruled_on["unit"] == event["unit"]
                and 0 < failure_count(event) <= failure_count(ruled_on)
            ]
        return by_hour


def draw_campaign(chance, kind):
    if kind == "trials":
        return TRIALS
    while True:
        fields = wild_campaign(chance)
        if ("accrual" in fields) == (kind == "clock"):
            return fields


def draw_event(chance, kind, fields):
    event = wild_events(chance, fields, KINDS[kind], None, [])[0]
    if "groups" in fields:
        event["group"] = "hot" if event["unit"] == "a" else "mild"
    if kind == "trials":
        event = {name: event[name] for name in ("id", "unit", "at") if name in event}
        event |= {"type": "trials", "passed": chance.randint(0, 9), "failed": chance.randint(0, 1)}
    if kind == "clock" and chance.random() < 0.3:
        del event["at"]
    if "at" in event and "meter" not in event and chance.random() < 0.3:
        event["at"] = at(chance.choice([30, 60, 900]))  # ties, and dates weeks ahead
    return event


def draw_step(chance, kind, fields, book):
    event, roll = draw_event(chance, kind, fields), chance.random()
    if roll < 0.55 or not book.rows:
        return event
    target = chance.choice(book.rows[-chance.choice([2, 100]) :])["event"]
    if roll < 0.68:
        return {"type": "void", "id": event["id"], "target": target["id"]}
    if roll < 0.8 and failure_count(target):
        ruling = {"type": "reclassify", "relevant": chance.random() < 0.3}
        return ruling | {"id": event["id"], "target": target["id"]}
    if chance.random() < 0.5 and "meter" not in event and "groups" not in fields:
        event.pop("at", None)
        event["unit"] = target["unit"]
    return event | {"replaces": target["id"]}


def verdict(status):
    # Silence is no longer watched after a final decision, so its list depends on when that came.
    is_final = status["decision"] != "continue" and not status["provisional"]
    ignored = OF_THE_RECORD + ("silent_units",) * is_final
    return {name: value for name, value in status.items() if name not in ignored}


def clean_status(monitor, fields, book, now):
    clean = Lab(monitor)
    clean.create(**NO_PLAN | fields)
    for hour, events in book.clean_events().items():
        clean.set_clock(hour)
        ingest(monitor, clean.campaign, parse_events(events))
    monitor.clock = lambda: parse_instant(at(now))
    return clean.tick_at(now)


def walk(lab, kind, seed, requests=12):
    """Send random events and corrections, compare the statuses, and count the corrections."""
    chance, book, corrections = random.Random(f"{kind}{seed}"), Logbook(), 0
    fields = draw_campaign(chance, kind)
    lab.set_clock(5000)
    lab.create(**NO_PLAN | fields)
    for hour in range(5000, 5000 + 2 * requests, 2):
        lab.set_clock(hour)
        draft, events = Logbook(book.rows), []
        for _ in range(chance.choice([1, 1, 2, 6])):
            events.append(draw_step(chance, kind, fields, draft))
            draft.enter(events[-1], hour)
        with suppress(InvalidInput):
            lab.post(*events)
            book = draft
            corrections += sum("target" in each or "replaces" in each for each in events)
    status = lab.tick_at(hour)
    assert verdict(status) == verdict(clean_status(lab.monitor, fields, book, hour)), seed
    return corrections


@pytest.mark.parametrize("kind", KINDS)
def test_corrected_events_leave_no_trace_in_the_status(lab, kind):
    seeds = range(6) if lab.monitor.database.backend == "sqlite" else range(6, 8)
    assert sum(walk(lab, kind, seed) for seed in seeds) >= 2 * len(seeds)
