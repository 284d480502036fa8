"""A campaign keeps the fields that its user gave, and the time zone of its dates."""

import orjson
import pytest

from stopline.campaign.record.amendment import apply_amendments
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import parse_instant
from stopline.web.pictures.axes import CalendarAxis
from stopline.web.report import analysis
from tests.support.examples import LOT, ROUZET, ok


def amend(client, **changes):
    return client.post(f"{LOT}/amend", json={"changes": changes, "note": "Corrected"})


@pytest.mark.parametrize(
    "given",
    [
        {"limit_mtbf": 60, "standard_plan": "IV-D"},
        {"target": {"b10": 1000}, "confidence": 0.8, "acceleration": {"factor": 5}},
        {"acceptable_reliability": 0.99, "limit_reliability": 0.9, "producer_risk": 0.1},
    ],
)
def test_stated_has_no_default_and_nothing_implied(client, given):
    created = ok(client.post("/v1/campaigns", json=given | {"units": None}))
    assert created["stated"] == given
    assert ok(client.get(f"/v1/campaigns/{created['id']}"))["stated"] == given
    assert Definition.from_stored(Definition(**given).to_stored()).stated() == given


def test_stated_follows_amendments_and_omits_what_a_planner_derived(client):
    given = {"id": "lot-42", "acceptable_mtbf": 5000, "limit_mtbf": 1667}
    planning = {"available_time": 672, "derived": ["consumer_risk"]}
    body = given | {"units": 25, "consumer_risk": 0.2, "planning": planning}
    ok(client.post("/v1/campaigns", json=body))
    ok(amend(client, units=None, name="Lot 42", checks="hold"))
    assert ok(client.get(LOT))["stated"] == given | {
        "name": "Lot 42",
        "planning": {"available_time": 672},
    }


@pytest.mark.parametrize("release_fields", [{}, {"checks": "hold"}], ids=["1.0", "1.1"])
def test_an_older_campaign_has_no_stated_fields_even_when_amended(release_fields):
    stored = Definition.from_stored(orjson.dumps(ROUZET | release_fields).decode())
    assert apply_amendments(stored, [{"units": 3}]).stated() is None


def test_the_report_prints_dates_in_the_campaigns_time_zone(client, monkeypatch):
    monkeypatch.setattr(analysis, "offload", lambda function, *arguments: function(*arguments))
    dates = {"started_at": "2026-03-02T00:00+01:00", "deadline": "2026-07-01T00:00+02:00"}
    ok(client.post("/v1/campaigns", json={"id": "lot-42"} | ROUZET | dates))
    assert "2026-03-01 23:00 UTC" in client.get(f"{LOT}/report").text

    refusal = amend(client, time_zone="Berlin").json()
    assert (refusal["code"], refusal["field"]) == ("unknown_time_zone", "changes.time_zone")
    ok(client.post(f"{LOT}/close"))
    ok(amend(client, time_zone="europe/berlin"))
    assert ok(client.get(LOT))["time_zone"] == "Europe/Berlin"
    report = client.get(f"{LOT}/report").text
    assert "2026-03-02 00:00 CET" in report
    assert "2026-07-01 00:00 CEST" in report


def test_a_calendar_axis_marks_local_midnight_across_a_clock_change():
    low, high = parse_instant("2026-03-28T12:00Z"), parse_instant("2026-03-30T12:00Z")
    assert CalendarAxis("", low, high, time_zone="Europe/Berlin").ticks(2) == [
        (parse_instant("2026-03-29T00:00+01:00"), "29 Mar"),
        (parse_instant("2026-03-30T00:00+02:00"), "30 Mar"),
    ]
