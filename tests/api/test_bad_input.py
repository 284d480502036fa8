"""Bad input gets a problem document that names the cause, and stores nothing."""

import pytest

from tests.support.examples import LOT, ROUZET, ok, run


@pytest.fixture
def lot(sqlite_client):
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
    return sqlite_client


def refusal(response, status=422):
    assert (response.status_code, response.headers["content-type"]) == (
        status,
        "application/problem+json",
    ), response.text
    assert response.json()["status"] == status
    return response.json()


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        ('{"type": "failure", "duration": NaN}', "duration", "finite"),
        ('{"type": "failure", "duration": 1e999}', "duration", "finite"),
        ('{"type": "failure", "duration": true}', "duration", "must be a number"),
        ('{"type": "failure", "duration": "5"}', "duration", "without quotes; got '5'"),
        ('{"type": "failure", "duration": -1}', "duration", "greater than or equal to 0; got -1"),
        ('{"type": "failure", "duraton": 1}', "duraton", "Did you mean duration?"),
        ('{"type": "failure", "duration": 1, "meter": 2}', "meter", "only one of"),
        ('{"type": "failure", "note": "\\ud800"}', "note", "unicode"),
        ('{"type": "failure", "unit": "a\\u0000"}', "unit", "control characters"),
        ('{"type": "failure", "at": 1772438400}', "at", "must be text"),
        ('{"type": "failure", "at": "2026-03-02T08:00:00"}', "at", "offset"),
        ('{"type": "failure", "at": "03/02/2026"}', "at", "ISO 8601"),
        ('{"type": "failure", "at": "0001-01-01T00:00:00+23:00"}', "at", "years"),
        ('{"type": "failure", "at": "2092-03-02T08:00:00Z"}', "at", "LabVIEW"),
        ('{"type": "failure", "age": 1e15}', "age", "Check its unit"),
        ('{"type": "fail"}', "type", "'failure'"),
        ('{"type": "operating_time"}', "duration", "needs duration or meter"),
        ('{"type": "heartbeat", "meter": 1}', "meter", "does not go with heartbeat"),
        ('{"type": "reclassify", "target": "a"}', "relevant", "needs relevant"),
        ("{}", "type", "missing"),
        ('[{"type": "failure"}, 7]', "[1]", "JSON object"),
        ('[{"type": "failure"}, {"type": "void", "target": "x"}]', "[1].target", "No event"),
        ('{"type": "failure",}', "body", "line 1, column"),
        ("", "body", "empty"),
        ("12", "body", "array of events"),
        (b"\xff\xff\xff\xff\xff", "body", "UTF-8"),
        pytest.param("[" * 100_000, "body", "nested", id="deep"),
        pytest.param("1" * 5000, "body", "too long", id="long"),
    ],
)
def test_a_bad_event(lot, body, field, words):
    problem = refusal(lot.post(f"{LOT}/events", content=body))
    assert problem["field"] == field
    assert words in problem["detail"]
    assert ok(lot.get(f"{LOT}/events"))["items"] == []


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"limit_rate": None}, "limit_mtbf", "missing"),
        ({"limit_rate": 1e-4}, "acceptable_mtbf", "limit_mtbf"),
        ({"limit_mtbf": 7}, "limit_rate", "only one"),
        ({"consumer_risk": 10}, "consumer_risk", "less than 0.5"),
        ({"producer_risk": 1e-4}, "producer_risk", "0.001"),
        ({"reject_failures": 1001}, "reject_failures", "1000"),
        ({"reject_failures": None}, "reject_failures", "accept_time"),
        ({"units": 100_001}, "units", "100000"),
        ({"unit": 5}, "unit", "Did you mean units?"),
        ({"id": "../x"}, "id", "letters"),
        ({"rule": "fastest"}, "rule", "'wald'"),
        ({"accrual": "clock", "time_unit": "km"}, "time_unit", "clock cannot count"),
        ({"silent_after": "soon"}, "silent_after", "PT2H"),
        ({"started_at": "2026-03-02T08:00Z", "deadline": "2026-03-01T08:00Z"}, "deadline", "after"),
    ],
)
def test_a_bad_campaign(sqlite_client, fields, field, words):
    problem = refusal(sqlite_client.post("/v1/campaigns", json=ROUZET | fields))
    assert problem["field"] == field
    assert words in problem["detail"]
    assert ok(sqlite_client.get("/v1/campaigns"))["items"] == []


def test_nothing_of_a_refused_batch_is_stored(client):
    ok(client.post("/v1/campaigns", json=ROUZET))
    before = ok(client.post(f"{LOT}/events", json=run(1, id="taken")))
    for last, status in [(run(2, id="taken"), 409), ({"type": "void", "target": "x"}, 422)]:
        refusal(client.post(f"{LOT}/events", json=[run(20_000)] * 50 + [last]), status)
    assert ok(client.get(f"{LOT}/status")).items() <= before.items()
    assert ok(client.get(f"{LOT}/decisions"))["items"] == []


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/v1/campaigns/other/status", 404),
        ("/v1/campaigns/a%00b", 404),
        ("/v1/nothing", 404),
        (f"{LOT}/close", 405),
        (f"{LOT}/events?limit=0", 422),
        (f"{LOT}/events?cursor=99999999999999999999", 422),
        (f"{LOT}/failures?cursor=9999999999999999999_1", 422),
        ("/v1/campaigns?cursor=%00", 422),
    ],
)
def test_a_bad_address(lot, path, status):
    assert refusal(lot.get(path), status)["detail"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_is_read_as_rigs_send_it(lot, encoding):
    headers = {"content-type": "application/x-www-form-urlencoded"}
    event = '{"type": "failure", "unit": "é", "note": null, "at": "2026-03-02T08:00:00.1234567Z"}'
    assert ok(lot.post(f"{LOT}/events", content=event.encode(encoding), headers=headers))["added"]
    campaign = '{"acceptable_mtbf": 2, "limit_mtbf": 1}'.encode(encoding)
    assert lot.post("/v1/campaigns", content=campaign, headers=headers).status_code == 201
