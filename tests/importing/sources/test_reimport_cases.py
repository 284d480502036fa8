"""Sequences of imports that release 1.1 got wrong. `reimports.json` has the steps."""

import json
from pathlib import Path

from stopline.monitor.verification.database_check import verify
from tests.support.examples import ok

CASES = json.loads(Path(__file__).with_name("reimports.json").read_text())


def take_step(http, path, step):
    if "import" in step:
        return http.post(f"{path}/import?{step['query']}", content=step["import"])
    if "undo" in step:
        return http.post(f"{path}/imports/{step['undo']}/undo")
    events = ok(http.get(f"{path}/events"))["items"]
    target = next(event["id"] for event in events if step["act_on"].items() <= event.items())
    field = "target" if step["with"]["type"] in ("void", "reclassify") else "replaces"
    return http.post(f"{path}/events", json=step["with"] | {field: target})


def test_each_case_has_its_one_outcome(client, monitor, subtests):
    for number, case in enumerate(CASES):
        with subtests.test(case["name"]):
            ok(client.post("/v1/campaigns", json=case["campaign"] | {"id": f"case-{number}"}))
            for step in case["steps"]:
                check_step(client, f"/v1/campaigns/case-{number}", step)
            assert verify(monitor, f"case-{number}") == []


def check_step(http, path, step):
    before = ok(http.get(f"{path}/status"))
    reply = take_step(http, path, step)
    if code := step.get("refused"):
        assert (reply.status_code, reply.json()["code"]) == (409, code)
        assert ok(http.get(f"{path}/status"))["digest"] == before["digest"]
        return
    status = ok(reply)
    assert status | step.get("expect", {}) == status
    if "adds" in step:
        assert status["revision"] - before["revision"] == step["adds"]
