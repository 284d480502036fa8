import numpy as np
import pytest

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import parse_events
from stopline.campaign.replay import replay
from stopline.monitor.estimates import check_schedule
from tests.support.examples import ROUZET, failure, run
from tests.support.lab import Lab

PLAN = {"accept_time": 40_000, "reject_failures": 30, "replacement": False}
WORN = [failure(age, unit=f"w{age}", id=f"w{age}") for age in np.arange(880.0, 1000, 10).tolist()]


def survivors(count, hours, name="s"):
    return [run(hours, unit=f"{name}{number}") for number in range(count)]


def warns(status):
    return "wear_out" in [warning["code"] for warning in status["warnings"]]


@pytest.fixture
def lab(monitor):
    lab = Lab(monitor)
    lab.create(**PLAN)
    return lab


def test_an_accept_carries_the_wear_out_into_the_history_and_past_closing(lab):
    status = lab.post(*WORN, *survivors(30, 1000))
    assert (status["decision"], warns(status)) == ("accept", True)
    assert status["explanation"].startswith("Accept")
    assert "Wearing out" in status["explanation"]
    assert "Wearing out" in lab.history()[-1]["explanation"]
    assert warns(lab.close())


def test_the_warning_comes_and_goes_with_the_failures(lab):
    assert not warns(lab.post(*survivors(10, 1000), *WORN[:4]))
    assert warns(lab.post(*WORN[4:]))
    assert not warns(lab.post(*({"type": "void", "target": each["id"]} for each in WORN[2:])))


def test_ordinary_events_leave_the_wear_check_to_the_timer(lab, monkeypatch):
    assert warns(lab.post(*WORN[:6], *survivors(1, 1000)))
    looks, read = [], check_schedule.load_units
    monkeypatch.setattr(check_schedule, "load_units", lambda *a: looks.append(1) or read(*a))
    assert warns(lab.post_each(*survivors(3, 9000, "old")))
    assert looks == []
    assert not warns(lab.tick_at(5000.01))
    lab.tick_at(5001)
    assert looks == [1]


def test_an_offline_replay_carries_it_too():
    events = parse_events([*WORN, *survivors(30, 1000)])
    assert warns(replay(Definition(**ROUZET | PLAN), events, 0))
