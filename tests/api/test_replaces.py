"""`replaces` corrects an event in one step: its rules, its refusals, and what people see."""

import re
from html import unescape

import pytest

from stopline.monitor.verification.archive_check import check_archive
from stopline.monitor.verification.database_check import verify
from tests.support.examples import ROUZET, at

BASE = "/v1/campaigns/lot"


@pytest.fixture
def api(sqlite_client):
    assert sqlite_client.post("/v1/campaigns", json=ROUZET | {"id": "lot"}).status_code == 201
    return sqlite_client


def post(api, *events):
    reply = api.post(f"{BASE}/events", json=list(events))
    assert reply.status_code == 200, reply.text
    assert verify(api.app.state.monitor, "lot") == []
    return reply.json()


def refusal(api, *events):
    before = api.get(f"{BASE}/status").json()["revision"]
    reply = api.post(f"{BASE}/events", json=list(events))
    assert reply.status_code == 422, reply.text
    assert api.get(f"{BASE}/status").json()["revision"] == before
    return reply.json()


def items(api, what):
    return api.get(f"{BASE}/{what}").json()["items"]


def run(id_, duration, **fields):
    return {"type": "operating_time", "id": id_, "duration": duration, **fields}


def void(target):
    return {"type": "void", "target": target}


def excuse(target):
    return {"type": "reclassify", "target": target, "relevant": False, "note": "The rig's fault."}


def test_a_replacement_keeps_its_position_in_an_undated_log(api):
    post(api, run("a", 161.3), {"type": "failure", "id": "f"}, run("b", 50))
    assert post(api, run("a2", 100, replaces="a"))["operating_time"] == 150
    assert [each["operating_time"] for each in items(api, "failures")] == [100]
    listed = [
        (e["id"], e.get("replaces"), e["replaced_by"], e["voided"]) for e in items(api, "events")
    ]
    assert (listed[0], listed[3]) == (("a", None, "a2", True), ("a2", "a", None, False))


def test_a_replacement_keeps_the_date_unless_it_gives_one(api):
    post(api, run("a", 10, at=at(10)), {"type": "failure", "id": "f", "at": at(4)})
    post(api, {"type": "failure", "id": "g", "replaces": "f", "at": at(6)})
    post(api, {"type": "failure", "id": "h", "replaces": "g", "note": "Fan."})
    assert [(f["id"], f["operating_time"]) for f in items(api, "failures")] == [("h", 6)]


def test_a_retry_changes_nothing_and_a_chain_may_come_in_any_order_in_one_batch(api):
    chain = run("c", 3, replaces="b"), run("a", 1), run("b", 2, replaces="a")
    assert post(api, *chain)["operating_time"] == 3
    again = post(api, *chain)
    assert (again["operating_time"], again["added"]) == (3, 0)


@pytest.mark.parametrize(
    ("change", "counted"),
    [({}, 0), ({"failures": 1}, 0), ({"failures": 3}, 3), ({"unit": "B"}, 2)],
)
def test_a_ruling_carries_over_to_the_same_unit_with_no_more_failures(api, change, counted):
    original = run("a", 10, unit="A", failures=2)
    post(api, original, excuse("a"))
    corrected = original | {"id": "b", "duration": 20, "replaces": "a"} | change
    assert post(api, corrected)["failures"] == counted
    assert len(items(api, "failures")[0]["reviews"]) == (not counted)
    assert post(api, original | {"id": "c", "replaces": "b"})["failures"] == 0


def test_a_late_ruling_on_a_replaced_event_applies_or_is_refused(api):
    post(api, run("a", 10, failures=1), run("b", 20, failures=1, replaces="a"))
    assert post(api, excuse("a"))["failures"] == 0
    post(api, run("c", 20, failures=2, replaces="b"))
    assert refusal(api, excuse("a"))["code"] == "target_already_replaced"


def test_voiding_a_replacement_brings_nothing_back_but_replacing_it_does(api):
    post(api, run("a", 10, failures=1), excuse("a"), run("b", 20, failures=1, replaces="a"))
    assert post(api, void("b"))["operating_time"] == 0
    status = post(api, run("c", 10, failures=1, replaces="b"))
    assert (status["operating_time"], status["excused_failures"]) == (10, 1)


def test_a_waiver_never_carries_over(api):
    post(api, run("a", 24, unit="A", at=at(24)))
    (doubt,) = post(api, run("b", 2400, unit="A", at=at(48)))["doubts"]
    assert post(api, {"type": "waive", "target": doubt["id"], "note": "Right."})["doubts"] == []
    (doubt,) = post(api, run("c", 2400, unit="A", replaces="b", note="Again."))["doubts"]
    assert (doubt["code"], doubt["events"]) == ("impossible_time", ["c"])


@pytest.mark.parametrize(
    ("events", "code", "field"),
    [
        ([run("x", 1, replaces="nothing")], "unknown_target", "[0].replaces"),
        ([run("x", 1, replaces="a")], "target_already_replaced", "[0].replaces"),
        ([void("a")], "target_already_replaced", "[0].target"),
        (
            [run("x", 1, replaces="b"), run("y", 1, replaces="b")],
            "target_already_replaced",
            "[1].replaces",
        ),
        ([run("x", 1, replaces="x")], "replacement_cycle", "[0].replaces"),
        (
            [run("x", 1, replaces="y"), run("y", 1, replaces="x")],
            "replacement_cycle",
            "[0].replaces",
        ),
        (
            [void("b") | {"id": "v"}, run("x", 1, replaces="v")],
            "target_is_a_correction",
            "[1].replaces",
        ),
        ([void("b") | {"replaces": "b"}], "field_not_for_type", "[0].replaces"),
        ([run("x", 1, reason="Typo.")], "missing_field", "[0].replaces"),
        ([run("x", 1, replaces="b\0")], "control_characters", "[0].replaces"),
    ],
)
def test_a_replacement_that_cannot_apply_is_refused(api, events, code, field):
    post(api, run("a", 1), run("b", 2, replaces="a"))
    problem = refusal(api, *events)
    assert (problem["code"], problem["field"]) == (code, field)


def test_a_correction_that_makes_a_meter_fall_names_the_newest_readings(api):
    reading = {"type": "operating_time"}
    post(api, reading | {"id": "a", "meter": 10}, reading | {"id": "b", "meter": 20})
    post(api, reading | {"id": "b2", "meter": 25, "replaces": "b"})
    params = refusal(api, reading | {"id": "a2", "meter": 30, "replaces": "a"})["params"]
    assert (params["earlier_event"], params["later_event"]) == ("a2", "b2")


@pytest.mark.parametrize("is_first", [True, False])
def test_a_voided_event_does_not_move_undated_ones(api, is_first):
    meter = {"type": "operating_time", "unit": "B"}
    post(api, {"type": "heartbeat", "id": "h", "at": at(4000)}, *[void("h")] * is_first)
    post(api, meter | {"at": at(0), "meter": 10}, meter | {"duration": 48})
    status = post(api, meter | {"at": at(100), "meter": 100}, *[void("h")] * (not is_first))
    assert status["operating_time"] == 90


@pytest.mark.parametrize(("before", "after"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_a_mistyped_waiver_is_refused_whatever_it_is_sent_with(api, before, after):
    waiver = {"type": "waive", "target": "typo", "note": "Checked."}
    problem = refusal(api, *[run("a", 1)] * before, waiver, *[run("b", 1)] * after)
    assert (problem["code"], problem["field"]) == ("unknown_doubt", f"[{before}].target")


def test_a_whole_log_may_waive_a_doubt_that_it_later_ends(api):
    log = [run("a", 24, unit="A", at=at(24)), run("b", 2400, unit="A", at=at(48))]
    (doubt,) = post(api, *log)["doubts"]
    log += [{"type": "waive", "target": doubt["id"], "note": "Right."}, void("b")]
    api.post("/v1/campaigns", json=ROUZET | {"id": "copy"})
    assert api.post("/v1/campaigns/copy/events", json=log).json()["operating_time"] == 24


def test_a_rig_may_not_replace(api):
    post(api, run("a", 1))
    admin = api.post("/v1/tokens", json={"name": "Ana", "role": "admin"}).json()["token"]
    api.headers["authorization"] = f"Bearer {admin}"
    rig = api.post("/v1/tokens", json={"name": "Oven", "role": "rig", "campaigns": ["lot"]}).json()
    headers = {"authorization": f"Bearer {rig['token']}"}
    reply = api.post(f"{BASE}/events", json=run("b", 2, replaces="a"), headers=headers)
    assert (reply.status_code, reply.json()["field"]) == (403, "replaces")


def test_the_report_has_one_line_for_each_correction_and_the_archive_verifies(api, tmp_path):
    admin = api.post("/v1/tokens", json={"name": "Ana", "role": "admin"}).json()["token"]
    api.headers["authorization"] = f"Bearer {admin}"
    post(api, run("a", 161.3, unit="PSU-7", at="2025-09-14T12:00:00Z"))
    post(api, run("b", 100, unit="PSU-7", replaces="a", reason="Misread <meter>."), void("b"))
    post(api, run("c", 100, unit="PSU-8", replaces="b", note="Wrong unit."))
    report = api.get(f"{BASE}/report").text
    table = report.split('id="corrected"')[1].split("</table>")[0]
    cells = re.findall(r"<td[^>]*>(.*?)</td>", table)
    assert [unescape(cell) for cell in cells[::2]] == [
        "PSU-7, 14 Sep: 161.3 h corrected to 100 h",
        "PSU-7, 14 Sep: 100 h restored after it was voided; unit “PSU-7” corrected to “PSU-8”",
    ]
    assert cells[1].endswith("by Ana: <q>Misread &lt;meter&gt;.</q>")
    assert cells[3].endswith("by Ana: <q>Wrong unit.</q>")
    assert 'id="withdrawn"' not in report
    (tmp_path / "lot.zip").write_bytes(api.get(f"{BASE}/archive").content)
    check = check_archive(tmp_path / "lot.zip")
    assert (check.differences, check.status["operating_time"]) == ([], 100)


def test_an_export_imports_back(api):
    post(api, run("a", 161.3), run("b", 100, replaces="a", reason="=Misread."))
    api.post("/v1/campaigns", json=ROUZET | {"id": "copy"})
    reply = api.post("/v1/campaigns/copy/import", content=api.get(f"{BASE}/events.csv").content)
    assert reply.json()["operating_time"] == 100
    assert api.get("/v1/campaigns/copy/events").json()["items"][1]["reason"] == "=Misread."
