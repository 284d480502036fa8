"""Simulated logs, tallied as the service tallies them, give the planned times to an alarm."""

import numpy as np
import pytest

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import Event
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.log import append
from stopline.campaign.tally.rebuild import Rebuild
from stopline.validation import validate
from tests.support.monitoring import WATCH

RUNS, EVENTS_AT_ONCE = 120, 25
KINDS = {
    "at once": (
        WATCH | {"false_alarm_every": 15_000},
        lambda random, rate: Event("failure", duration=random.exponential(1 / rate), relevant=True),
    ),
    "read-outs": (
        WATCH | {"false_alarm_every": 15_000, "readout_every": 1500},
        lambda random, rate: Event(
            "operating_time", duration=1500.0, failures=int(random.poisson(1500 * rate))
        ),
    ),
    "trials": (
        {"rule": "cusum", "acceptable_reliability": 0.8, "limit_reliability": 0.5}
        | {"false_alarm_every": 25},
        lambda random, rate: Event(
            "trials", **{"failed" if random.random() < rate else "passed": 1}
        ),
    ),
}


def time_to_alarm(campaign, next_event):
    events = []
    while True:
        events += [next_event().with_id(str(len(events) + n)) for n in range(EVENTS_AT_ONCE)]
        log = append(campaign.definition, events, after_seq=0, latest=ORIGIN, now=0, sent_by=None)
        if alarm := Rebuild(campaign, log).state.crossings.get("cusum"):
            return alarm.operating_time


@pytest.mark.parametrize("kind", KINDS)
def test_false_alarms_and_delays_are_as_planned(kind):
    fields, draw = KINDS[kind]
    definition, random = validate(Definition, fields), np.random.default_rng(3)
    campaign = Campaign("simulated", definition, definition.design(), 0)
    requirement = campaign.design.requirement
    rates = requirement.acceptable_rate, requirement.limit_rate
    for rate, planned in zip(rates, campaign.design.cusum.forecast(), strict=True):
        times = [time_to_alarm(campaign, lambda rate=rate: draw(random, rate)) for _ in range(RUNS)]
        assert np.mean(times) == pytest.approx(planned, abs=3 * np.std(times) / RUNS**0.5)
