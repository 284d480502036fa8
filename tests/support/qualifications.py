"""Small campaigns whose verdict one event sets, for the tests of qualifications."""

from tests.support.examples import ROUZET, failure, ok, run

PASS = run(15500, id="pass")
FAIL = [failure(1, id=f"f{n}") for n in range(6)]
QUALIFICATION = "/v1/qualifications/q"


def add_campaigns(http, *ids, **fields):
    for campaign in ids:
        ok(http.post("/v1/campaigns", json=ROUZET | {"id": campaign} | fields))


def qualify(http, *ids, **fields):
    return ok(http.post("/v1/qualifications", json={"id": "q", "campaigns": list(ids)} | fields))


def send(http, campaign, events):
    return ok(http.post(f"/v1/campaigns/{campaign}/events", json=events))


def amend(http, note="Repeated.", **changes):
    return http.post(f"{QUALIFICATION}/amend", json={"changes": changes, "note": note})


def subscribe(http, url, **fields):
    """Subscribe to the alerts of qualifications, and return a function that lists those queued."""
    events = [f"qualification.{kind}" for kind in ("decided", "confirmed", "revised")]
    webhook = ok(http.post("/v1/webhooks", json={"url": url, "events": events} | fields))
    path = f"/v1/webhooks/{webhook['id']}/deliveries?limit=1000"
    return lambda: ok(http.get(path))["items"][::-1]
