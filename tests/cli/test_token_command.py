"""`stopline token` warns before alerts or admin access are lost."""

import re
from datetime import UTC, datetime

from stopline import cli
from tests.support.examples import ok


def test_the_first_token_names_stopped_webhooks_and_the_last_admin_is_noticed(
    sqlite_client, sqlite_url, monkeypatch, capsys
):
    def warnings_of(*arguments):
        assert cli.main(("token", *arguments)) == 0
        return capsys.readouterr().err

    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    # No alert is raised, so nothing connects to this address.
    ok(sqlite_client.post("/v1/webhooks", json={"name": "Bench", "url": "http://127.0.0.1/hook"}))
    first, second = (warnings_of("create", "--role", "admin") for _ in range(2))
    assert "the webhook Bench gets no more alerts" in first
    assert "Bench" not in second

    one, other = (re.search(r"Made (\S+)", text)[1] for text in (first, second))
    assert warnings_of("revoke", one) == ""
    assert "No admin token is left" in warnings_of("revoke", other)


def test_a_token_expires_at_a_time_or_after_some_days(
    sqlite_client, sqlite_url, monkeypatch, capsys
):
    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    create = "token", "create", "--role", "admin"
    assert cli.main((*create, "--expires-at", "2020-01-01T00:00:00Z")) == cli.EXIT_REFUSED
    assert cli.main((*create, "--expires-at", "2999-01-01T01:00:00+01:00")) == 0
    assert cli.main((*create, "--days", "30")) == 0
    admin = {"Authorization": f"Bearer {capsys.readouterr().out.split()[-1]}"}
    rows = ok(sqlite_client.get("/v1/tokens", headers=admin))["items"]
    soonest = min(datetime.fromisoformat(row["expires_at"]) for row in rows)
    assert (soonest - datetime.now(UTC)).days == 29
    assert cli.main(("token", "list")) == 0
    assert "active   *  admin  (until 2999-01-01T00:00:00Z)" in capsys.readouterr().out
