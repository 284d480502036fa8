"""Refusals carry the status, code and params that docs/api.md lists."""

import re
from pathlib import Path

import pytest

from tests.support.examples import LOT, ROUZET, ok, run

MANUAL = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")
EVENTS = f"{LOT}/events"


def assert_refused(response, code, params):
    problem = response.json()
    assert problem["code"] == code
    assert params.items() <= problem["params"].items()
    (row,) = re.findall(rf"^\| `{code}` \| {response.status_code} \|.*", MANUAL, re.MULTILINE)
    assert [name for name in params if f"`{name}`" not in row] == []


@pytest.fixture
def lot(sqlite_client):
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
    ok(sqlite_client.post(EVENTS, json=run(1, id="taken")))
    return sqlite_client


def test_refused_reads(lot):
    for path, code, params in [
        ("/v1/nothing", "route_not_found", {"method": "GET", "path": "/v1/nothing"}),
        ("/v1/campaigns/l'autre", "campaign_not_found", {"campaign": "l'autre"}),
        ("/v1/webhooks/wh_1", "webhook_not_found", {"webhook": "wh_1"}),
        ("/v1/campaigns?sort=name&cursor=x", "invalid_cursor", {}),
        (f"{EVENTS}?limit=0", "invalid_value", {"name": "limit"}),
    ]:
        assert_refused(lot.get(path), code, params)


def test_refused_writes(lot):
    meters = [{"type": "operating_time", "unit": "A", "meter": meter} for meter in (9, 5)]
    amendment = {"changes": {"consumer_risk": 0.2}, "note": "A typo."}
    for path, body, code, params in [
        (
            "/v1/campaigns",
            ROUZET | {"name": "Other"},
            "campaign_exists",
            {"campaign": "lot-42", "name": "name", "given": "Other", "amendable": True},
        ),
        (f"{LOT}/archive", {}, "campaign_open", {"campaign": "lot-42"}),
        (f"{LOT}/amend", amendment, "field_not_amendable", {"name": "consumer_risk"}),
        (EVENTS, run(2, id="taken"), "event_id_conflict", {"id": "taken", "stored": 1, "sent": 2}),
        (EVENTS, {}, "missing_field", {"name": "type"}),
        (EVENTS, {"type": "failure", "duraton": 1}, "unknown_field", {"suggestion": "duration"}),
        (EVENTS, {"type": "void", "target": "x"}, "unknown_target", {"target": "x"}),
        (EVENTS, meters, "meter_fell", {"unit": "A", "earlier_reading": 9, "later_reading": 5}),
        (EVENTS, [{}] * 10_001, "too_many_events", {"limit": 10_000, "count": 10_001}),
    ]:
        assert_refused(lot.post(path, json=body), code, params)
    assert_refused(lot.post(EVENTS, content=""), "invalid_json", {"cause": "it is empty"})
    ok(lot.post(f"{LOT}/close"))
    assert_refused(lot.post(EVENTS, json=run(1)), "campaign_closed", {"campaign": "lot-42"})


def test_refused_callers(lot):
    foreign = lot.get(LOT, headers={"host": "lab.example"})
    assert_refused(foreign, "foreign_host", {"host": "lab.example"})

    def bearer(headers=None, **token):
        secret = ok(lot.post("/v1/tokens", json={"name": "A", **token}, headers=headers))["token"]
        return {"authorization": f"Bearer {secret}"}

    admin = bearer(role="admin")
    viewer, rig = bearer(admin, role="viewer"), bearer(admin, role="rig", campaigns=["other"])
    assert_refused(lot.get(LOT), "token_missing", {})
    assert_refused(lot.get(LOT, headers={"authorization": "Bearer x"}), "token_invalid", {})
    assert_refused(lot.get(LOT, headers=rig), "campaign_not_covered", {"campaign": "lot-42"})
    assert_refused(lot.post(EVENTS, headers=viewer), "read_only_token", {"role": "viewer"})
    assert_refused(lot.post(f"{LOT}/close", headers=viewer), "admin_required", {"role": "viewer"})
