"""`Lab.post` compares each update by differences with a rebuild."""

import random

import pytest

from stopline.campaign.tally.daily_activity import WINDOW_DAYS
from stopline.store import campaigns
from tests.support.examples import at, failure, run


def activity_of(lab):
    key, _ = lab.monitor.find(lab.campaign)
    with lab.monitor.database.read() as tx:
        return campaigns.load_state(tx, key).parse()[0].activity


def random_event(rng, number, on_clock):
    fields = {"id": f"e{number}", "unit": rng.choice("ABCDEFG"), "at": at(rng.uniform(0, 1200))}
    kind = rng.choice(["start", "stop", "failure", "time", "time"])
    if kind == "failure":
        return failure(found=rng.random() < 0.5, **fields)
    if kind == "time" and not on_clock:
        return run(round(rng.uniform(0, 50), 1), **fields)
    return {"type": "start" if kind == "time" else kind, **fields}


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.parametrize("accrual", ["reported", "clock"])
def test_daily_activity_is_the_same_in_any_order_and_of_fixed_size(lab, accrual):
    rng = random.Random(4)
    events = [random_event(rng, number, accrual == "clock") for number in range(36)]
    voids = [{"type": "void", "target": f"e{number}"} for number in range(0, 36, 6)]
    activities = []
    for order in (events, sorted(events, key=lambda event: event["at"])):
        lab.create(accrual=accrual, replacement=False, acceleration={"factor": 3})
        for first in range(0, 36, 3):
            lab.post(*order[first : first + 3])
        lab.post(*voids)
        activities.append(activity_of(lab))
    assert activities[0] == activities[1]
    assert len(activities[0].run) == WINDOW_DAYS
    assert any(activities[0].run)
