"""The failure record, the review and the logbook, through the API and in the report."""

from xml.etree import ElementTree

import pytest

from tests.support.examples import at

PATH = "/v1/campaigns/lot"
LOT = {"id": "lot", "target": {"mtbf": 1000}, "allowed_failures": 1}
MARKUP = '<b onclick="x">&</b>'


@pytest.fixture
def api(sqlite_client):
    created = sqlite_client.post("/v1/campaigns", json=LOT | {"ignored_severities": ["minor"]})
    assert created.status_code == 201
    return sqlite_client


def post(client, *events):
    reply = client.post(f"{PATH}/events", json=list(events))
    assert reply.status_code == 200, reply.text
    return reply.json()


def failure(**fields):
    return {"type": "failure", "duration": 100, **fields}


@pytest.mark.parametrize(
    ("event", "field", "code"),
    [
        (failure(mode="m" * 201), "mode", "invalid_value"),
        (failure(severity="s" * 51), "severity", "invalid_value"),
        (failure(reference="r" * 2001), "reference", "invalid_value"),
        (failure(action="a" * 2001), "action", "invalid_value"),
        (failure(pending="later"), "pending", "invalid_value"),
        (failure(mode="two\nlines"), "mode", "control_characters"),
        (failure(severty="minor"), "severty", "unknown_field"),
        ({"type": "start", "mode": "fan"}, "mode", "field_not_for_type"),
        ({"type": "operating_time", "duration": 1, "mode": "x"}, "mode", "no_failure_to_describe"),
        ({"type": "reclassify", "target": "f", "pending": False}, "relevant", "missing_field"),
        ({"type": "note", "note": " "}, "note", "missing_field"),
        ({"type": "note", "note": "x", "duration": 5}, "duration", "field_not_for_type"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_value_is_refused_by_name(api, event, field, code):
    problem = api.post(f"{PATH}/events", json=event).json()
    assert (problem["status"], problem["field"], problem["code"]) == (422, field, code)


def test_blank_fields_are_the_same_event_as_none(api):
    post(api, failure(id="f"))
    blank = failure(id="f", mode=" ", severity="", reference=None, action="", pending=False)
    assert post(api, blank)["duplicates"] == 1


def test_the_planner_takes_ignored_severities_and_an_amendment_does_not(api):
    plan = {"target": {"mtbf": 1000}, "ignored_severities": ["minor"]}
    assert api.post("/v1/plans", json=plan).status_code == 200
    assert api.get(PATH).json()["stated"]["ignored_severities"] == ["minor"]
    changes = {"changes": {"ignored_severities": ["major"]}, "note": "To pass."}
    assert api.post(f"{PATH}/amend", json=changes).json()["code"] == "field_not_amendable"


def test_the_review_lists_pending_failures_first_and_counts_modes_in_any_case(client):
    client.post("/v1/campaigns", json=LOT | {"ignored_severities": ["minor"]})
    post(
        client,
        failure(id="own", relevant=False),
        failure(id="led", unit="A", mode="LED dim", severity="Minor"),
        failure(id="fan1", unit="A", mode="Fan stall", severity="major", action="New bearing"),
        failure(id="fan2", unit="B", mode="fan  STALL", pending=True),
    )
    review = client.get(f"{PATH}/review").json()
    pending, unreviewed = review["awaiting"]
    assert (pending["id"], unreviewed["id"]) == ("fan2", "own")
    assert pending["if_counted"] == {"decision": "reject", "accept_at": None}
    accept_at = pytest.approx(3889.72, abs=0.01)  # 1000 χ²(0.9; 4) / 2
    assert pending["if_excused"] == {"decision": "continue", "accept_at": accept_at}
    fan, led, none = review["modes"]
    assert fan == {"mode": "Fan stall", "failures": 2, "counted": 2, "pending": 1, "units": 2} | {
        "repeated": True,
        "actions": ["New bearing"],
    }
    assert (led["counted"], led["repeated"], none["mode"]) == (0, False, None)
    assert review["severities"] == ["minor", "major"]
    assert client.get("/v1/campaigns").json()["items"][0]["pending_failures"] == 1


def test_a_failure_is_found_by_the_id_of_any_of_its_versions(api):
    post(api, failure(id="other"), failure(id="old"), failure(id="new", replaces="old", mode="Fan"))
    for asked, modes in (("old", ["Fan"]), ("new", ["Fan"]), ("unknown", [])):
        rows = api.get(f"{PATH}/failures", params={"id": asked}).json()["items"]
        assert [row["mode"] for row in rows] == modes


def _placed_notes(client):
    notes = client.get(f"{PATH}/notes").json()["items"]
    return [(note["number"], note["note"], note["operating_time"]) for note in notes]


def test_a_note_in_a_dated_log_is_placed_by_its_date(client):
    client.post("/v1/campaigns", json=LOT | {"started_at": at(0)})
    post(client, {"type": "note", "note": "Now"})
    post(client, {"type": "operating_time", "duration": 100, "at": at(100)})
    post(client, {"type": "note", "note": "Power cut", "at": at(25)})
    post(client, {"type": "note", "note": "Typo", "id": "n"}, {"type": "void", "target": "n"})
    assert _placed_notes(client) == [(1, "Power cut", 25), (2, "Now", 100)]
    second_page = client.get(f"{PATH}/notes", params={"cursor": 1}).json()["items"]
    assert [note["note"] for note in second_page] == ["Now"]


def test_a_note_in_an_undated_log_is_placed_after_the_events_before_it(api):
    note = {"type": "note", "note": "Firmware 4.2", "at": at(1)}
    post(api, note | {"note": "First"}, failure(), note, {"type": "operating_time", "duration": 7})
    assert _placed_notes(api) == [(1, "First", 0), (2, "Firmware 4.2", 100)]


def test_the_chart_and_the_report_show_the_texts_as_text(api):
    texts = dict.fromkeys(("mode", "severity", "reference", "action"), MARKUP)
    post(api, failure(id="f", pending=True, **texts), {"type": "note", "note": MARKUP + "\x01"})
    post(api, {"type": "reclassify", "target": "f", **texts}, failure(severity="minor", mode="LED"))
    chart = ElementTree.fromstring(api.get(f"{PATH}/chart.svg").text)
    assert f"Note 1: {MARKUP}\ufffd" in chart.itertext()
    report = api.get(f"{PATH}/report").text
    assert "<b " not in report
    for shown in ('id="awaiting"', 'id="modes"', 'id="logbook"', "Mode: LED", "severity ignored"):
        assert shown in report
    assert "<dt>Severities not counted</dt><dd>minor</dd>" in report


def test_only_an_http_reference_is_a_link_in_the_report(api):
    others = ["javascript:alert(1)//https://x", "data:text/html,x", "//example.com", "FRACAS-7"]
    post(api, *(failure(reference=each) for each in ["HTTPS://example.com/7?a=1&b=2", *others]))
    report = api.get(f"{PATH}/report").text
    assert report.count("<a ") == 1
    assert '<a href="HTTPS://example.com/7?a=1&amp;b=2"' in report
