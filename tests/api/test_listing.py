"""Searching, filtering and sorting the list of campaigns."""

import pytest

from tests.support.examples import ROUZET, at, failure, ok, run

CAMPAIGNS = {
    "e": ({"name": "Pumps~100%", "deadline": at(90_000)}, []),
    "d": ({"name": "Öfen_3", "details": {"customer": "ACME GmbH"}}, [run(16_000)]),
    "c": ({"name": "pumps, spare", "deadline": at(80_000)}, [failure(1)] * 5),
    "b": ({}, []),
    "a": ({"name": "Zeta"}, []),
}
LISTS = {
    "": "bcde",
    "order=desc": "edcb",
    "archived=true": "a",
    "closed=true": "b",
    "closed=false&attention=false": "e",
    "attention=true": "cd",
    "outcome=accepted": "d",
    "sort=attention": "dceb",
    "sort=name": "bced",
    "sort=created&order=desc": "bcde",
    "sort=updated": "edcb",
    "sort=deadline": "cebd",
    "search=PUMPS": "ce",
    "search=acme+öFEN": "d",
    "search=acme+pumps": "",
    "search=%25": "e",
    "search=_": "d",
    "search=/": "",
    "search=zeta&archived=true": "a",
}


@pytest.fixture
def listed(client):
    for name, (fields, events) in CAMPAIGNS.items():
        ok(client.post("/v1/campaigns", json=ROUZET | {"id": name} | fields))
        ok(client.post(f"/v1/campaigns/{name}/events", json=events))
    for act in ("b/close", "a/close", "a/archive"):
        ok(client.post(f"/v1/campaigns/{act}"))

    def page_by_page(query):
        found, cursor = "", ""
        while cursor is not None:
            asked = client.build_request("GET", f"/v1/campaigns?limit=1&{query}")
            page = ok(client.get(asked.url.copy_add_param("cursor", cursor)))
            found, cursor = found + "".join(row["id"] for row in page["items"]), page["next_cursor"]
        return found

    return page_by_page


def test_every_search_filter_and_sort_can_be_paged(client, listed):
    assert {query: listed(query) for query in LISTS} == LISTS
    page = ok(client.get("/v1/campaigns?limit=3"))
    assert [row["attention"] for row in page["items"]] == [None, "at_risk", "decided"]
    assert page["next_cursor"] == "d"
    assert client.get("/v1/campaigns?sort=attention&cursor=d").json()["field"] == "cursor"

    ok(client.post("/v1/campaigns/a/reopen", json={"note": "why"}))
    ok(client.post("/v1/campaigns/a/amend", json={"changes": {"name": "Pumps"}, "note": "why"}))
    assert listed("search=pumps&sort=name") == "ace"

    admin = ok(client.post("/v1/tokens", json={"name": "QA", "role": "admin"}))
    client.headers["Authorization"] = f"Bearer {admin['token']}"
    new = {"name": "Customer", "role": "viewer", "campaigns": ["e", "d", "gone"]}
    client.headers["Authorization"] = f"Bearer {ok(client.post('/v1/tokens', json=new))['token']}"
    assert (listed("sort=attention"), listed("search=pumps")) == ("de", "e")


@pytest.mark.parametrize("sort", ["name", "attention", "deadline"])
def test_names_and_ties_are_in_natural_order_on_every_page(client, sort):
    names = ["Lot 2", "lot 009", "Lot 10", "Lot 10b"]
    for campaign_id, name in zip("dbca", names, strict=True):
        ok(client.post("/v1/campaigns", json=ROUZET | {"id": campaign_id, "name": name}))
    found, cursor = [], ""
    while cursor is not None:
        page = ok(client.get("/v1/campaigns", params={"sort": sort, "limit": 1, "cursor": cursor}))
        found, cursor = found + [row["name"] for row in page["items"]], page["next_cursor"]
    assert found == names
