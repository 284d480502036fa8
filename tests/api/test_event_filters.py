"""The list of events can be filtered by unit and by type."""

import pytest

from stopline.monitor import queries
from tests.support.examples import LOT, ROUZET, ok, run


@pytest.mark.parametrize(("order", "ids"), [("asc", "0 4 8"), ("desc", "8 4 0")])
def test_one_units_events_are_paged_through(sqlite_client, monkeypatch, order, ids):
    monkeypatch.setattr(queries, "_SCAN_PAGE_SIZE", 3)
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
    log = [run(1, id=str(number), unit="AaBC"[number % 4]) for number in range(12)]
    ok(sqlite_client.post(f"{LOT}/events", json=log))

    query = {"unit": "A", "order": order, "limit": 2}
    first = ok(sqlite_client.get(f"{LOT}/events", params=query))
    last = ok(sqlite_client.get(f"{LOT}/events", params=query | {"cursor": first["next_cursor"]}))
    assert [event["id"] for event in first["items"] + last["items"]] == ids.split()
    assert last["next_cursor"] is None
    assert ok(sqlite_client.get(f"{LOT}/events?unit=A&id=1"))["items"] == []


def test_events_are_filtered_by_type_across_pages(sqlite_client):
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
    events = [
        {"id": "f", "type": "failure"},
        {"id": "r", "type": "reclassify", "target": "f", "relevant": False},
        {"id": "t", "type": "operating_time", "duration": 1},
        {"id": "v", "type": "void", "target": "t"},
    ]
    ok(sqlite_client.post(f"{LOT}/events", json=events))
    url = f"{LOT}/events?type=reclassify&type=void&order=desc&limit=1"
    first = ok(sqlite_client.get(url))
    second = ok(sqlite_client.get(f"{url}&cursor={first['next_cursor']}"))
    assert [event["id"] for event in first["items"] + second["items"]] == ["v", "r"]
    assert second["next_cursor"] is None
    assert sqlite_client.get(f"{LOT}/events?type=ruling").status_code == 422
