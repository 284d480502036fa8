"""What monitors, proxies and other sites' pages expect: HEAD, a sub-path and CORS."""

import re

import pytest
from fastapi.testclient import TestClient

from stopline.api.app import create_app
from stopline.monitor.monitor import Monitor
from stopline.settings import Settings
from tests.support.examples import LOT, ROUZET, ok

PORTAL = "https://portal.example"
PREFLIGHT = {
    "origin": PORTAL,
    "access-control-request-method": "POST",
    "access-control-request-headers": "authorization, content-type",
}


@pytest.fixture
def client_with(sqlite_url):
    def make(**settings):
        app = create_app(Monitor(Settings(database_url=sqlite_url, **settings)))
        return TestClient(app, base_url="http://127.0.0.1")

    return make


def test_head_gets_the_headers_of_get_and_no_body(client_with):
    client = client_with()
    ok(client.post("/v1/campaigns", json=ROUZET))
    for path in ("/", "/healthz", "/readyz", f"{LOT}/status", "/static/icon.svg", "/absent"):
        head, get = client.head(path), client.get(path)
        assert (head.status_code, head.headers, head.content) == (get.status_code, get.headers, b"")
    assert client.head("/metrics").status_code == 200
    assert client.head(f"{LOT}/close").status_code == 405


@pytest.mark.parametrize("passed_on", ["", "/lab/stopline"])
def test_under_a_sub_path_whether_or_not_the_proxy_strips_it(client_with, passed_on):
    client = client_with(root_path="/lab/stopline")
    created = client.post(f"{passed_on}/v1/campaigns", json=ROUZET)
    assert created.headers["location"] == f"/lab/stopline{LOT}"
    slashed = client.get(f"{passed_on}{LOT}/", follow_redirects=False)
    assert slashed.headers["location"] == f"http://127.0.0.1/lab/stopline{LOT}"
    links = re.findall(r"""["'](/[\w/.-]+\.\w+)["']""", client.get(f"{passed_on}/docs").text)
    assert len(links) == 4
    for link in links:
        assert link.startswith("/lab/stopline/")
        assert client.head(passed_on + link.removeprefix("/lab/stopline")).status_code == 200
    assert ok(client.get(f"{passed_on}/openapi.json"))["servers"] == [{"url": "/lab/stopline"}]


def test_a_listed_origin_may_call_once_tokens_are_required(client_with):
    client = client_with(cors_origins="https://Portal.example:443/, http://other.example:3000")
    refused = client.options("/v1/campaigns", headers=PREFLIGHT)
    assert (refused.status_code, refused.json()["code"]) == (403, "foreign_origin")
    assert "access-control-allow-origin" not in refused.headers

    token = ok(client.post("/v1/tokens", json={"name": "Lab", "role": "admin"}))["token"]
    allowed = client.options("/v1/campaigns", headers=PREFLIGHT)
    assert (allowed.status_code, allowed.headers["access-control-allow-origin"]) == (200, PORTAL)
    assert "authorization" in allowed.headers["access-control-allow-headers"]
    for bearer, status in ((token, 200), ("wrong", 401)):
        headers = {"origin": PORTAL, "authorization": f"Bearer {bearer}"}
        reply = client.get("/v1/campaigns", headers=headers)
        assert (reply.status_code, reply.headers["access-control-allow-origin"]) == (status, PORTAL)
        assert "ETag" in reply.headers["access-control-expose-headers"]
    stranger = client.options("/v1/campaigns", headers=PREFLIGHT | {"origin": "https://x.example"})
    assert "access-control-allow-origin" not in stranger.headers
    assert (stranger.status_code, stranger.json()["code"]) == (400, "cors_not_allowed")
    assert stranger.json()["params"] == {"origin": "https://x.example", "method": "POST"}


def test_no_other_origin_may_call_by_default(client_with):
    reply = client_with(admin_token="a-secret-for-this-test").options("/", headers=PREFLIGHT)
    assert "access-control-allow-origin" not in reply.headers
