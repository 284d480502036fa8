"""A warning carries the values in its message as params."""

import math

import pytest

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import parse_events
from stopline.campaign.record.instants import parse_instant
from stopline.campaign.replay import replay
from tests.support.examples import at, run

PLAN = {"target": {"mtbf": 1000}, "accept_time": 2400, "reject_failures": 1}
SWAPPED = {"use_stress": 5, "test_stress": 4}


@pytest.mark.parametrize(
    ("fields", "code", "params"),
    [
        (
            {"accept_time": 400},
            "consumer_risk_exceeded",
            {"true_risk": pytest.approx(math.exp(-0.4)), "nominal_risk": 0.1},
        ),
        (
            {"acceleration": {"model": "power", "exponent": 2} | SWAPPED},
            "test_gentler_than_use",
            {"group": None, "inputs": SWAPPED},
        ),
        (
            {"units": 1, "replacement": False},
            "more_units_than_declared",
            {"named": 2, "declared": 1},
        ),
        ({"units": 2, "replacement": False, "reject_failures": 3}, "cannot_reject", {"units": 2}),
        (
            {"units": 2, "deadline": at(100)},
            "deadline_too_near",
            {"deadline": "2026-03-06T12:00:00Z", "units": 2, "time_per_unit": 1190},
        ),
    ],
)
def test_a_warning_is_given_once_with_its_values(fields, code, params):
    events = parse_events([run(10, unit=unit, at=at(10)) for unit in "AB"])
    status = replay(Definition(**PLAN | fields), events, parse_instant(at(10)))
    assert [each["params"] for each in status["warnings"] if each["code"] == code] == [params]
