"""Webhooks' URLs and secrets under STOPLINE_SECRET_KEY."""

from contextlib import closing

import pytest
from fastapi.testclient import TestClient
from standardwebhooks import Webhook

from stopline.alerts.encryption import WrongSecretKey
from stopline.api.app import create_app
from stopline.cli import main
from stopline.monitor.monitor import Monitor
from stopline.monitor.webhook_encryption import check_secret_key
from stopline.monitor.webhooks import NewWebhook, create_webhook, list_webhooks, send_test
from stopline.settings import Settings
from stopline.store.alerts import webhooks
from tests.support.examples import ok
from tests.support.server import run_stopline, wait_until

KEY, OTHER_KEY = "k" * 32, "o" * 32
URL = "http://127.0.0.1/CHAT-SECRET"


def with_key(monitor, key):
    return closing(Monitor(Settings(database_url=monitor.settings.database_url, secret_key=key)))


def stored(monitor):
    with monitor.database.read() as tx:
        return " ".join(f"{w.url} {w.secret} {w.old_secrets}" for w in webhooks.list_all(tx))


@pytest.fixture
def seal(monitor, monkeypatch):
    def run(key, *flags):
        monkeypatch.setenv("STOPLINE_DATABASE_URL", monitor.settings.database_url)
        monkeypatch.setenv("STOPLINE_SECRET_KEY", key)
        return main(["seal", *flags])

    return run


def test_with_a_key_new_secrets_are_encrypted_and_unencrypted_ones_still_work(
    monitor, receiver, caplog
):
    clear = create_webhook(monitor, NewWebhook(url=f"{receiver.url}/clear"), local=True)
    with (
        with_key(monitor, KEY) as keyed,
        TestClient(create_app(keyed), base_url="http://127.0.0.1") as client,
    ):
        made = ok(client.post("/v1/webhooks", json={"url": f"{receiver.url}/CHAT-SECRET"}))
        rotated = ok(client.post(f"/v1/webhooks/{made['id']}/rotate"))
        assert {row["url"] for row in ok(client.get("/v1/webhooks"))["items"]} == {made["url"]}
        for webhook_id in (made["id"], clear.id):
            ok(client.post(f"/v1/webhooks/{webhook_id}/test"))
        requests = {request.path: request for request in receiver.wait_for(2)}
        check_secret_key(keyed)
    assert "Run `stopline seal`" in caplog.text
    assert ("CHAT-SECRET" in stored(monitor), stored(monitor).count("whsec_")) == (False, 1)
    signers = {
        "/hook/clear": [clear.secret],
        "/hook/CHAT-SECRET": [made["secret"], rotated["secret"]],
    }
    for path, secrets in signers.items():
        for secret in secrets:
            assert Webhook(secret).verify(requests[path].body, requests[path].headers)


def test_the_seal_command_leaves_no_plain_copy_changes_the_key_and_can_be_undone(
    monitor, seal, tmp_path
):
    webhook = create_webhook(monitor, NewWebhook(url=URL), local=True)
    assert (seal(""), seal(KEY)) == (2, 0)
    on_disk = b"".join(file.read_bytes() for file in tmp_path.glob("stopline.db*"))
    for secret in ("CHAT-SECRET", webhook.secret):
        assert secret.encode() not in on_disk + stored(monitor).encode()
    assert (seal(OTHER_KEY), seal(f"{OTHER_KEY}, {KEY}")) == (2, 0)
    with with_key(monitor, KEY) as old, pytest.raises(WrongSecretKey, match="does not decrypt it"):
        check_secret_key(old)
    assert seal(OTHER_KEY, "--undo") == 0
    assert list_webhooks(monitor, "", 10) == [webhook]


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_with_no_key_the_service_says_so_and_has_a_way_out(client, monitor, seal):
    with with_key(monitor, KEY) as keyed:
        encrypted = create_webhook(keyed, NewWebhook(url=URL), local=True)
    send_test(monitor, encrypted.id)
    path = f"/v1/webhooks/{encrypted.id}/deliveries"
    told = wait_until(lambda: ok(client.get(path))["items"][0]["last_error"])
    refused = run_stopline("serve", "--port", 0, database_url=monitor.settings.database_url)
    assert "STOPLINE_SECRET_KEY is not set" in told
    assert (refused.returncode, refused.stderr) == (2, f"stopline: {told}\n")

    clear = create_webhook(monitor, NewWebhook(url=URL), local=True)
    assert seal("", "--remove-unreadable") == 0
    assert list_webhooks(monitor, "", 10) == [clear]
