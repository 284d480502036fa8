"""The wear-out check runs during ingest, so it must not fail on any log that is accepted."""

import random
from contextlib import suppress

import pytest

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import RefusedEvent, parse_events
from stopline.campaign.record.instants import parse_instant
from stopline.campaign.replay import replay
from tests.support.examples import ROUZET, at

PLANS = [
    ROUZET,
    ROUZET | {"units": 9, "replacement": False, "started_at": at(0), "deadline": at(900)},
    ROUZET | {"units": 3, "replacement": False, "accrual": "clock", "deadline": at(900)},
    {"target": {"b10": 50}, "weibull_shape": 8, "acceleration": {"factor": 30}, "units": 9},
    {"target": {"b10": 50}, "weibull_shape": 0.3, "replacement": False},
]


def random_log(rng, on_clock):
    names = rng.choice([[None], ["A"], list("ABCDEFGH"), [None, "A", "B"]])
    styles = rng.choice([["at"], [None], ["age"], ["at", None, "age"]])
    for _ in range(rng.randint(8, 30)):
        kind = rng.choice(["failure", "failure", "operating_time", "start", "stop"])
        style, amount = rng.choice(styles), rng.choice([0, 1e-30, 1, 24, 24, 168, 500, 1e15])
        event = {"type": kind, "unit": rng.choice(names), "found": None}
        if on_clock or style == "at":
            event["at"] = at(24 * rng.randint(0, 40))
        if kind == "failure":
            event["found"] = rng.random() < 0.6
        if on_clock:
            event["type"] = "start" if kind == "operating_time" else kind
        elif kind == "operating_time" or (kind == "failure" and rng.random() < 0.5):
            event["age" if style == "age" else "duration"] = amount
            if kind == "operating_time":
                event["failures"] = rng.choice([0, 0, 1, 3])
        yield event


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("plan", PLANS)
def test_an_inconsistent_log_still_gets_a_status(plan):
    rng, definition, now, judged = random.Random(1), Definition(**plan), parse_instant(at(1000)), 0
    for _ in range(60):
        events = parse_events(list(random_log(rng, definition.accrual == "clock")))
        with suppress(RefusedEvent):
            judged += replay(definition, events, now)["failures"] >= 5
    assert judged > 10
