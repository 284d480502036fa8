"""Every route and every type of event, against every role.

A new route or type must be added to a table here, or the tests fail.
"""

import re
from typing import get_args

import pytest

from stopline.campaign.record.events import EventType
from stopline.campaign.record.instants import DAY, format_instant
from stopline.store.tokens import Role
from tests.support.examples import LOT, ROUZET, ok

ADMINS = {"admin"}
CORRECTORS = ADMINS | {"technician", "technician of lot-42"}
SENDERS = CORRECTORS | {"rig"}
READERS = SENDERS | {"viewer", "viewer of lot-42"}
SIGNED_IN = READERS | {"other rig", "other technician", "other viewer"}
ANYONE = SIGNED_IN | {"no token", "revoked", "expired"}

C = "/v1/campaigns/{campaign_id}"
QUALIFICATION = "/v1/qualifications/{qualification_id}"
HOOK = "/v1/webhooks/{webhook_id}"


def each(method, prefix, names):
    return [f"{method} {prefix}/{name}" for name in names.split()]


ROUTES = [
    (ANYONE, each("GET", "", "healthz readyz client/stopline-rig.pyz")),
    (SIGNED_IN, [*each("GET", "/v1", "campaigns whoami rules"), "POST /v1/plans"]),
    ({"admin", "technician", "viewer"}, ["GET /metrics"]),
    (READERS, each("GET", C, "review notes alarms periods plots/periods.svg")),
    (READERS, [f"GET {C}", *each("GET", C, "status events events.csv decisions failures doubts")]),
    (READERS, each("GET", C, "units imports sources estimates audit signatures report archive")),
    (READERS, each("GET", C, "chart.svg plots/lifetimes.svg plots/mtbf.svg plots/units.svg")),
    (READERS - {"rig"}, [f"POST {C}/sign"]),
    (SENDERS, each("POST", C, "events import import/read import/known sources/claim")),
    (CORRECTORS, [f"POST {C}/imports/{{import_id}}/undo"]),
    (ADMINS, ["POST /v1/campaigns", *each("POST", C, "close amend reopen archive restore")]),
    (SIGNED_IN, ["GET /v1/qualifications"]),
    (READERS, [f"GET {QUALIFICATION}", *each("GET", QUALIFICATION, "audit report")]),
    (ADMINS, ["POST /v1/qualifications", f"POST {QUALIFICATION}/amend"]),
    (ADMINS, ["GET /v1/tokens", *each("POST", "/v1", "tokens tokens/{token_id}/revoke")]),
    (ADMINS, ["GET /v1/webhooks", "POST /v1/webhooks", f"GET {HOOK}", f"DELETE {HOOK}"]),
    (ADMINS, each("GET", HOOK, "deliveries deliveries/{delivery_id}")),
    (ADMINS, each("POST", HOOK, "remove enable rotate test")),
    (ADMINS, each("POST", f"{HOOK}/deliveries/{{delivery_id}}", "resend skip")),
]

# By type: who may send it, and its other fields. "own" is an event of the same sender.
EVENTS = {
    "operating_time": (SENDERS, {"duration": 1}),
    "failure": (SENDERS, {}),
    "start": (SENDERS, {}),
    "stop": (SENDERS, {}),
    "heartbeat": (SENDERS, {}),
    "trials": (SENDERS, {"passed": 1}),
    "note": (SENDERS, {"note": "Power cut"}),
    "readout": (SENDERS, {"age": 1, "on_test": 1}),
    "void": (CORRECTORS, {"target": "own"}),
    "reclassify": (ADMINS, {"target": "own", "mode": "fan stall"}),
    "waive": (ADMINS, {"target": "own", "note": "It is right."}),
    "acknowledge": (ADMINS, {"note": "Seen"}),
}


@pytest.fixture
def client(sqlite_client):
    return sqlite_client


@pytest.fixture
def headers(client):
    """The headers of each caller in ANYONE."""
    monitor = client.app.state.monitor
    for campaign in ("lot-42", "other"):
        ok(client.post("/v1/campaigns", json=ROUZET | {"id": campaign}))
    ok(client.post("/v1/qualifications", json={"id": "1", "campaigns": ["lot-42"]}))
    now = monitor.clock()
    tokens = {
        "admin": {"role": "admin"},
        "revoked": {"role": "admin"},
        "expired": {"role": "admin", "expires_at": format_instant(now + DAY)},
        "technician": {"role": "technician"},
        "technician of lot-42": {"role": "technician", "campaigns": ["lot-42"]},
        "viewer": {"role": "viewer"},
        "viewer of lot-42": {"role": "viewer", "campaigns": ["lot-42"]},
        "rig": {"role": "rig", "campaigns": ["lot-42"]},
    }
    for role in set(get_args(Role)) - {"admin"}:
        tokens[f"other {role}"] = {"role": role, "campaigns": ["other"]}
    found = {"no token": {}}
    for name, fields in tokens.items():
        made = ok(
            client.post("/v1/tokens", json={"name": name, **fields}, headers=found.get("admin"))
        )
        found[name] = {"Authorization": f"Bearer {made['token']}"}
        if name == "revoked":
            ok(client.post(f"/v1/tokens/{made['id']}/revoke", headers=found["admin"]))
    monitor.clock = lambda: now + DAY
    assert found.keys() == ANYONE
    return found


def assert_access(reply, who, allowed, what):
    if who in allowed:
        assert reply.status_code < 500, (what, who)
        assert reply.status_code not in (401, 403), (what, who)
    else:
        assert reply.status_code == (403 if who in SIGNED_IN else 401), (what, who)


def test_every_route_with_every_role(client, headers):
    paths = client.app.openapi()["paths"]
    served = {f"{method.upper()} {path}" for path, methods in paths.items() for method in methods}
    assert served == {route for _, routes in ROUTES for route in routes}
    for allowed, routes in ROUTES:
        for route in routes:
            method, path = re.sub(r"{\w+}", "1", route.replace("{campaign_id}", "lot-42")).split()
            for who in sorted(ANYONE):
                reply = client.request(method, path, json={}, headers=headers[who])
                assert_access(reply, who, allowed, route)


def test_every_type_of_event_with_every_role(client, headers):
    assert EVENTS.keys() == set(get_args(EventType))
    for who in sorted(READERS):
        for kind, (allowed, fields) in EVENTS.items():
            batch = [{"type": "start", "id": "own"}, {"type": kind, **fields}]
            reply = client.post(f"{LOT}/events?dry_run=true", json=batch, headers=headers[who])
            assert_access(reply, who, allowed, kind)
        batch = [{"type": "start", "id": "own"}, {"type": "start", "replaces": "own"}]
        reply = client.post(f"{LOT}/events?dry_run=true", json=batch, headers=headers[who])
        assert_access(reply, who, CORRECTORS, "replaces")
