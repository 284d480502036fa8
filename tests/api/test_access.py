"""Local mode and tokens. What each role may do on every route is in `test_roles.py`."""

import sqlite3
from contextlib import closing

import pytest
from fastapi import Request

from stopline.api.access import Sender
from stopline.api.routing import DirectRoute, TheMonitor, make_router
from tests.support.examples import LOT, ROUZET, failure, ok, run
from tests.support.server import free_port, run_stopline


def bearer(made):
    return {"Authorization": f"Bearer {made['token']}"}


@pytest.fixture
def tokens(client):
    for campaign in ("lot-42", "other"):
        ok(client.post("/v1/campaigns", json=ROUZET | {"id": campaign}))
    made = {"admin": ok(client.post("/v1/tokens", json={"name": "QA", "role": "admin"}))}
    for name, role, campaigns in [
        ("rig", "rig", ["lot-42"]),
        ("other rig", "rig", ["other"]),
        ("viewer", "viewer", None),
        ("revoked", "admin", None),
    ]:
        new = {"name": name, "role": role, "campaigns": campaigns}
        made[name] = ok(client.post("/v1/tokens", json=new, headers=bearer(made["admin"])))
    ok(client.get("/v1/whoami", headers=bearer(made["revoked"])))
    ok(client.post(f"/v1/tokens/{made['revoked']['id']}/revoke", headers=bearer(made["admin"])))
    return made


def test_a_direct_route_cannot_omit_its_access_check_or_have_a_skipped_dependency():
    async def unchecked(campaign_id: str, request: Request): ...
    async def not_a_check(campaign_id: str, request: Request, caller: TheMonitor): ...
    async def extra(campaign_id: str, request: Request, caller: Sender, monitor: TheMonitor): ...

    for endpoint in unchecked, not_a_check, extra:
        with pytest.raises(TypeError, match="access check"):
            make_router("test", DirectRoute).get("/{campaign_id}")(endpoint)


@pytest.mark.parametrize(
    ("who", "path", "code", "params"),
    [
        ("other rig", "events", "campaign_not_covered", {"campaign": "lot-42"}),
        ("viewer", "events", "read_only_token", {"role": "viewer"}),
        ("rig", "close", "admin_required", {"role": "rig"}),
    ],
)
def test_a_forbidden_request_has_a_code_and_params(client, tokens, who, path, code, params):
    problem = client.post(f"{LOT}/{path}", json=run(1), headers=bearer(tokens[who])).json()
    assert (problem["code"], problem["params"]) == (code, params)


def test_a_rig_sends_events_but_no_corrections_and_sees_only_its_own(client, tokens):
    rig = bearer(tokens["rig"])
    ok(client.post(f"{LOT}/events", json=failure(1, id="f"), headers=rig))
    for correction in ({"type": "void"}, {"type": "reclassify", "relevant": False}):
        batch = [run(1), correction | {"target": "f"}]
        assert client.post(f"{LOT}/events", json=batch, headers=rig).status_code == 403
    (event,) = ok(client.get(f"{LOT}/events", headers=rig))["items"]
    assert event["sent_by"] == tokens["rig"]["id"]
    assert [row["id"] for row in ok(client.get("/v1/campaigns", headers=rig))["items"]] == [
        "lot-42"
    ]


def test_revoking_every_token_does_not_bring_local_mode_back(client, tokens):
    admin = bearer(tokens["admin"])
    for row in sorted(
        ok(client.get("/v1/tokens", headers=admin))["items"], key=lambda r: r["name"] == "QA"
    ):
        assert "token" not in row
        ok(client.post(f"/v1/tokens/{row['id']}/revoke", headers=admin))
    assert client.get("/v1/campaigns").status_code == 401


def test_the_first_token_must_be_an_admins(sqlite_client):
    refused = sqlite_client.post("/v1/tokens", json={"name": "Wall", "role": "viewer"})
    assert refused.status_code == 409
    assert ok(sqlite_client.get("/v1/whoami"))["local_mode"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 201),
        ({"Host": "[::1]:8000"}, 201),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Origin": "https://page.example"}, 403),
        ({"Origin": "http://127.0.0.1:3000"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_local_mode_refuses_foreign_hosts_and_pages(sqlite_client, headers, status):
    assert sqlite_client.post("/v1/campaigns", json=ROUZET, headers=headers).status_code == status
    assert sqlite_client.get("/", headers=headers).is_success == (status == 201)


def test_off_loopback_the_service_will_not_start_without_an_admin_token(tmp_path):
    result = run_stopline("serve", "--host", "0.0.0.0", "--port", free_port(), cwd=tmp_path)
    assert result.returncode == 2
    assert "stopline token create --role admin" in result.stderr


def test_the_token_command_makes_and_revokes_tokens_under_a_running_service(serve, tmp_path):
    http = serve(cwd=tmp_path).http
    secret = run_stopline("token", "create", "--role", "admin", cwd=tmp_path).stdout.strip()
    listed = run_stopline("token", "list", cwd=tmp_path).stdout
    admin = bearer({"token": secret})
    assert http.get("/v1/campaigns").status_code == 401
    assert ok(http.get("/v1/whoami", headers=admin))["id"] == listed.split()[0]
    with closing(sqlite3.connect(tmp_path / "stopline.db")) as database:
        assert secret not in "".join(database.iterdump())
    assert run_stopline("token", "revoke", listed.split()[0], cwd=tmp_path).returncode == 0
    assert http.get("/v1/campaigns", headers=admin).status_code == 401
