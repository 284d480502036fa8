"""Whatever counts the service accepts, it can report and archive."""

import pytest

from tests.support.examples import LOT, ROUZET, ok

EVENTS = f"{LOT}/events"
TRIALS = {"id": ROUZET["id"], "acceptable_reliability": 0.95, "limit_reliability": 0.9}
MANY_FAILURES = {"type": "operating_time", "duration": 1e6, "failures": 100_000}


def assert_is_reported(client):
    assert client.get(f"{LOT}/report").status_code == 200
    assert client.get(f"{LOT}/archive").status_code == 200


def test_a_campaign_takes_a_million_failures_and_no_more(sqlite_client):
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
    ok(sqlite_client.post(EVENTS, json=[MANY_FAILURES] * 10))

    time_only = {"type": "operating_time", "duration": 5}
    refused = sqlite_client.post(EVENTS, json=[time_only, {"type": "failure"}])
    assert (refused.status_code, refused.json()["code"]) == (422, "too_many_failures")
    assert {"limit": 10**6, "failures": 10**6 + 1, "index": 1}.items() <= refused.json()[
        "params"
    ].items()
    status = ok(sqlite_client.get(f"{LOT}/status"))
    assert (status["failures"], status["operating_time"]) == (10**6, 1e7)
    assert_is_reported(sqlite_client)


def test_a_ruling_cannot_pass_the_limit_but_a_log_that_is_over_it_can_be_corrected(
    client, monkeypatch
):
    ok(client.post("/v1/campaigns", json=ROUZET))
    failures = [{"type": "failure", "id": f"f{n}", "relevant": n > 0} for n in range(5)]
    ok(client.post(EVENTS, json=failures))
    monkeypatch.setattr("stopline.monitor.tallying.MAX_ESTIMATED_FAILURES", 2)

    ruling = {"type": "reclassify", "target": "f0", "relevant": True}
    assert client.post(EVENTS, json=ruling).json()["code"] == "too_many_failures"
    assert ok(client.post(EVENTS, json={"type": "void", "target": "f1"}))["failures"] == 3


@pytest.mark.parametrize(("failed", "events"), [(100_000, 10), (0, 100)])
def test_a_million_million_trials_in_each_event_are_reported(sqlite_client, failed, events):
    ok(sqlite_client.post("/v1/campaigns", json=TRIALS))
    trials = {"type": "trials", "passed": 10**12, "failed": failed}
    ok(sqlite_client.post(EVENTS, json=[trials] * events))
    assert_is_reported(sqlite_client)
    # At a reliability of 0.9, a million failures need over ten million trials, the limit of a plan.
    needed = ok(sqlite_client.get(f"{LOT}/estimates"))["demonstration"]["operating_time_needed"]
    assert needed == (None if failed else 22)
