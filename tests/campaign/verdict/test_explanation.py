"""The headline claims no more than the test has shown."""

import pytest

from tests.support.examples import ok, run


@pytest.mark.parametrize(
    ("accept_time", "claim"),
    [
        # With no failure in L hours, an MTBF of 1,000 h is shown at 1 − exp(−L / 1,000).
        (400, "but this plan gives only 32.97 % confidence."),
        (2303, "at 90 % confidence, is met."),
    ],
)
def test_a_target_is_called_met_only_by_a_plan_that_can_show_it(sqlite_client, accept_time, claim):
    plan = {"id": "lot", "target": {"mtbf": 1000}, "accept_time": accept_time, "reject_failures": 1}
    ok(sqlite_client.post("/v1/campaigns", json=plan))
    ok(sqlite_client.post("/v1/campaigns/lot/events", json=run(accept_time)))
    status = ok(sqlite_client.get("/v1/campaigns/lot/status"))
    assert status["decision"] == "accept"
    assert status["explanation"].endswith(claim)
    # The short reason keeps a shortfall in confidence, and drops the plain requirement.
    assert status["reason"].startswith("Operating time reached the accept line")
    assert ("requirement" in status["reason"]) == (accept_time == 400)
