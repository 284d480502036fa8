"""Tokens that expire, and a retry of the request that creates one."""

from stopline.campaign.record.instants import parse_instant
from stopline.monitor.access import Access
from stopline.settings import Settings
from tests.support.examples import at, ok

ADMIN = {"name": "QA", "role": "admin"}


def set_clock(client, hours):
    client.app.state.monitor.clock = lambda: parse_instant(at(hours))


def test_an_expired_token_gets_401_and_local_mode_does_not_come_back(client, monitor):
    set_clock(client, 0)
    made = ok(client.post("/v1/tokens", json=ADMIN | {"expires_at": "2026-03-02T11:00:00+01:00"}))
    admin = {"Authorization": f"Bearer {made['token']}"}
    assert ok(client.get("/v1/whoami", headers=admin))["expires_at"] == at(2)

    set_clock(client, 2)
    refused = client.get("/v1/whoami", headers=admin)
    assert (refused.status_code, refused.json()["code"]) == (401, "token_expired")
    assert refused.json()["params"] == {"expires_at": at(2)}
    assert client.get("/v1/whoami").status_code == 401
    assert not Access(monitor).is_local()

    # The rigs' tokens still work, so the service must still start.
    monitor.settings = Settings(host="0.0.0.0")
    Access(monitor).check_safe_to_serve()


def test_the_list_gives_each_tokens_state(sqlite_client):
    client = sqlite_client
    set_clock(client, 0)
    client.headers["Authorization"] = f"Bearer {ok(client.post('/v1/tokens', json=ADMIN))['token']}"
    for name, hours in ("Guest", 1), ("Intern", 9):
        ok(
            client.post(
                "/v1/tokens", json={"name": name, "role": "viewer", "expires_at": at(hours)}
            )
        )
    set_clock(client, 5)
    rows = ok(client.get("/v1/tokens"))["items"]
    assert {row["name"]: (row["state"], row["expires_at"]) for row in rows} == {
        "QA": ("active", None),
        "Guest": ("expired", at(1)),
        "Intern": ("active", at(9)),
    }


def test_a_past_or_unclear_expiry_is_refused_and_local_mode_stays(sqlite_client):
    for expires_at in ("2020-01-01T00:00:00Z", "2999-01-01", "soon"):
        refused = sqlite_client.post("/v1/tokens", json=ADMIN | {"expires_at": expires_at})
        assert (refused.status_code, refused.json()["field"]) == (422, "expires_at")
    assert ok(sqlite_client.get("/v1/whoami"))["local_mode"]


def test_a_request_with_its_own_secret_can_be_repeated(client):
    new = ADMIN | {"token": "stopline_" + "5c" * 32}
    assert client.post("/v1/tokens", json=ADMIN | {"token": "stopline_short"}).status_code == 422
    client.headers["Authorization"] = f"Bearer {new['token']}"
    assert ok(client.post("/v1/tokens", json=new)) == ok(client.post("/v1/tokens", json=new))
    changed = client.post("/v1/tokens", json=new | {"role": "viewer"})
    assert (changed.status_code, changed.json()["code"]) == (409, "token_exists")
    assert len(ok(client.get("/v1/tokens"))["items"]) == 1
