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
