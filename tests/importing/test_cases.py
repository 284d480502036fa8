"""Sheets as labs keep them. The totals in cases.json are model-labelled, and checked by sums.

A case is read at once, or is `refused` with a code, or is a `conflict` with `import_first`. With
its `answer`, and with its complete `mapping`, it must give the `right` totals.
"""

import json
from pathlib import Path

import pytest

from tests.support.examples import ok

FOLDER = Path(__file__).with_name("cases")
CASES = json.loads((FOLDER / "cases.json").read_text())
PARTS = 4


@pytest.mark.parametrize("part", range(PARTS))
def test_each_sheet_has_its_one_outcome(client, part):
    for case in CASES[part::PARTS]:
        check_outcome(client, case)
        if "mapping" in case:
            reply = ok(send(client, new_campaign(client, case), case["file"], case["mapping"]))
            assert totals(reply) == case["right"], case["file"]


def check_outcome(client, case):
    lot, name, query = new_campaign(client, case), case["file"], case.get("query", "")
    if "import_first" in case:
        ok(send(client, lot, case["import_first"], query))
    if "refused" in case or "conflict" in case:
        before, refusal = ok(client.get(f"{lot}/events")), send(client, lot, name, query)
        assert refusal.status_code == (409 if "conflict" in case else 422), name
        assert ok(client.get(f"{lot}/events")) == before, name
        if "refused" in case:
            assert refusal.json()["code"] == case["refused"], name
            assert any(text in refusal.json()["detail"] for text in case["naming"]), name
        if "answer" not in case:
            return
        query = "&".join(filter(None, (query, case["answer"])))
    reply = send(client, lot, name, query)
    assert reply.is_success, (name, reply.text)
    assert totals(reply.json()) == case["right"], name
    assert ok(send(client, lot, name, query))["added"] == 0, name


def new_campaign(client, case):
    definition = {"acceptable_mtbf": 5000, "limit_mtbf": 1667} | case.get("campaign", {})
    return "/v1/campaigns/" + ok(client.post("/v1/campaigns", json=definition))["id"]


def send(client, lot, name, query):
    return client.post(f"{lot}/import?{query}", content=(FOLDER / name).read_bytes())


def totals(reply):
    return {name: reply[name] for name in ("operating_time", "failures")}
