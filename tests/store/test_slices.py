"""A change that is written in several slices is still one change."""

import pytest

from stopline.campaign.record.events import RefusedEvent
from stopline.monitor.verification.database_check import verify
from tests.support.examples import at, run
from tests.support.lab import Lab

ROUNDS = [run(20, unit=unit, at=at(24 * day)) for day in range(1, 6) for unit in "AB"]


@pytest.fixture(params=[5, 1000], ids=["long", "short"])
def lab(monitor, monkeypatch, request):
    monkeypatch.setattr("stopline.monitor.locking._EVENTS_AT_ONCE", 3)
    monkeypatch.setattr("stopline.store.tally.timeline._ENTRIES_AT_ONCE", 3)
    monkeypatch.setattr("stopline.monitor.locking.LONG_CHANGE", request.param)
    return Lab(monitor)


def test_every_slice_is_stored_and_added_to_the_digest_chain(lab, monitor):
    assert lab.post(*ROUNDS)["operating_time"] == 200
    assert verify(monitor, lab.campaign) == []


def test_a_refusal_in_the_last_slice_rolls_back_the_others(lab, monitor):
    before = lab.post(run(5, unit="C", at=at(12)))
    with pytest.raises(RefusedEvent, match="No event"):
        lab.post(*ROUNDS, {"type": "void", "target": "never-sent"})
    assert (lab.status(), verify(monitor, lab.campaign)) == (before, [])
