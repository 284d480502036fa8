"""Drives the use cases directly, on a clock that the test moves."""

import json

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import parse_events
from stopline.campaign.record.instants import parse_instant
from stopline.monitor.actions.close import close_campaign
from stopline.monitor.actions.create import create_campaign
from stopline.monitor.ingest import ingest
from stopline.monitor.queries import list_decisions, read_status
from stopline.monitor.tick import tick
from stopline.monitor.verification.database_check import verify
from stopline.validation import validate
from tests.support.examples import ROUZET, at

NO_PLAN = dict.fromkeys(ROUZET)
"""Put before a campaign's own fields, it clears the worked example's."""


class Lab:
    """Every post is followed by a rebuild from the log, which must find no difference."""

    def __init__(self, monitor):
        self.monitor = monitor
        self.campaign = None
        self.set_clock(5000)

    def set_clock(self, hours):
        self.monitor.clock = lambda: parse_instant(at(hours))

    def create(self, **fields):
        definition = validate(Definition, ROUZET | {"id": None} | fields)
        self.campaign = create_campaign(self.monitor, definition)[0].id

    def create_as_released(self, **fields):
        """As release 1.0 stored a campaign."""
        stored = Definition.from_stored(json.dumps(ROUZET | {"id": None} | fields))
        self.campaign = create_campaign(self.monitor, stored)[0].id

    def post(self, *events):
        if self.campaign is None:
            self.create()
        status = ingest(self.monitor, self.campaign, parse_events(list(events))).status
        assert verify(self.monitor, self.campaign) == []
        assert status == self.status()
        return status

    def post_each(self, *events):
        return [self.post(event) for event in events][-1]

    def waive(self, code):
        ids = [doubt["id"] for doubt in self.status()["doubts"] if doubt["code"] == code]
        assert ids
        return self.post(*[{"type": "waive", "target": id_, "note": "It is right."} for id_ in ids])

    def tick_at(self, hours):
        self.set_clock(hours)
        tick(self.monitor)
        assert verify(self.monitor, self.campaign) == []
        return self.status()

    def status(self):
        return read_status(self.monitor, self.campaign)

    def close(self):
        status = close_campaign(self.monitor, self.campaign)
        assert verify(self.monitor, self.campaign) == []
        return status

    def history(self):
        return list_decisions(self.monitor, self.campaign, None, 1000)

    def story(self):
        return [(r["kind"], r["decision"], r["provisional"]) for r in self.history()]
