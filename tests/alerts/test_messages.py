"""Bodies, signatures, URLs and the schedule of retries: the parts with no I/O."""

import json
import re
import time

import pytest
import standardwebhooks

from stopline.alerts import retries
from stopline.alerts.channels import discord
from stopline.alerts.endpoints import parse_url, redacted
from stopline.alerts.formats import render
from stopline.alerts.signing import new_secret, signed_headers
from stopline.errors import InvalidInput

MARKUP = (
    "# <!channel> @everyone <@U1> **bold** [click](https://a.example) www.a.example &amp;\n"
    "> `code` ||spoiler|| :smile: {{DATE(2026-01-01T00:00:00Z)}} a.example/x \u202eflipped"
)
PAGE = "https://stopline.example/campaigns/lot-42"


def chat(body_format, message, public_url="https://stopline.example/"):
    payload = json.dumps({"data": {"campaign": "lot-42", "message": message}})
    return json.loads(render(body_format, payload, public_url))


def teams_card(body):
    return body["attachments"][0]["content"]


def test_standardwebhooks_accepts_each_signer_and_refuses_a_changed_body():
    secrets = [new_secret(), new_secret()]
    body = '{"name": "Zähler"}'.encode()
    headers = signed_headers("msg_1", int(time.time()), body, secrets)
    for secret in secrets:
        assert standardwebhooks.Webhook(secret).verify(body, headers) == {"name": "Zähler"}
    with pytest.raises(standardwebhooks.WebhookVerificationError):
        standardwebhooks.Webhook(secrets[0]).verify(body + b" ", headers)


def test_an_ordinary_sentence_reaches_every_chat_unchanged_with_a_link_to_its_page():
    sentence = "Meter lot-42 (rev. B) is accepted: 15,500.5 h at 08:30. Stop the test."
    assert chat("slack", sentence)["text"] == sentence
    assert PAGE in chat("slack", sentence)["blocks"][1]["elements"][0]["text"]
    assert chat("discord", sentence)["content"] == f"{sentence}\n<{PAGE}>"
    card = teams_card(chat("teams", sentence))
    assert card["body"][0]["inlines"][0]["text"] == sentence
    assert card["actions"][0]["url"] == PAGE


@pytest.mark.parametrize("body_format", ["slack", "teams", "discord"])
def test_no_chat_gets_a_mention_or_a_link_from_a_users_text(body_format):
    body = json.dumps(chat(body_format, MARKUP, public_url=None), ensure_ascii=False)
    for live in ("@everyone", "<@U1>", "://", "www.", "a.example/x", "{{DATE", "\u202e", "\\n"):
        assert live not in body


def test_slack_gets_plain_text_and_an_escaped_fallback():
    body = chat("slack", MARKUP)
    assert body["blocks"][0]["text"]["type"] == "plain_text"
    assert body["mrkdwn"] is False
    assert "&lt;!channel&gt;" in body["text"]
    assert "&amp;amp;" in body["text"]


def test_teams_gets_a_text_run_which_it_does_not_read_as_markdown():
    (block,) = teams_card(chat("teams", MARKUP))["body"]
    assert [run["type"] for run in block["inlines"]] == ["TextRun"]


def test_discord_gets_every_mark_escaped_and_may_mention_nobody():
    body = chat("discord", MARKUP + " \\*", public_url=None)
    assert body["allowed_mentions"] == {"parse": []}
    assert not set(re.sub(r"\\.", "", body["content"])) & set("#*_~`|<>[]\\")


@pytest.mark.parametrize("filler", ["*", "@a", "🔥"])
def test_a_long_message_fits_discords_2000_characters_and_keeps_its_advice(filler):
    content = chat("discord", f"Lot 42 {filler * 5000} Stop the test.")["content"]
    assert len(content.encode("utf-16-le")) // 2 <= 2000
    assert content.startswith("Lot 42")
    assert "Stop the test." in content


@pytest.mark.parametrize(
    ("given", "posted_to"),
    [
        ("/api/webhooks/1/t?thread_id=2", "/api/v10/webhooks/1/t?thread_id=2"),
        ("/api/v9/webhooks/1/t", "/api/v9/webhooks/1/t"),
        ("/relay?to=/api/webhooks/1/t", "/relay?to=/api/webhooks/1/t"),
    ],
)
def test_a_discord_url_with_no_version_gets_one_whose_retry_after_is_in_seconds(given, posted_to):
    assert (
        discord.versioned_url(f"https://chat.example{given}") == f"https://chat.example{posted_to}"
    )


def test_retries_begin_at_about_five_seconds_and_grow_with_jitter_for_days():
    first = [retries.delay_after(1) for _ in range(100)]
    assert 4 <= min(first) < max(first) <= 6
    delays = [retries.delay_after(failed) for failed in range(1, retries.MAX_ATTEMPTS)]
    assert delays[:10] == sorted(delays[:10])
    assert sum(delays) > 2 * 86_400


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        ("120", 120),
        ("0.25", 0.25),
        ("Thu, 01 Jan 1970 00:20:00 GMT", 200),
        ("Thu Jan  1 00:20:00 1970", 200),
        ("Thu, 01 Jan 1970 00:00:01 GMT", 0),
        ("9" * 400, 86_400),
        *((nonsense, 0) for nonsense in ("", "-5", "nan", "soon", "32 Jan 99999999999 00:00 GMT")),
    ],
)
def test_retry_after_is_read_as_seconds_or_a_date_and_limited_to_a_day(header, seconds):
    assert retries.read_retry_after(header, now=1000) == seconds


@pytest.mark.parametrize(
    "url",
    [
        *("", "a.example/SECRET", "ftp://a.example/SECRET", "file:///SECRET", "http:///SECRET"),
        *("http://a.example:0/SECRET", "http://a.example:99999/SECRET", "http://[::1/SECRET"),
        *("http://a b/SECRET", "http://a..example/SECRET", "http://a.example/SECRET\n"),
        *("http://xn--/SECRET", "http://a.example/\ud800", "http://a.example/" + "SECRET" * 400),
    ],
    ids=lambda url: ascii(url[:40]),
)
def test_an_unusable_url_is_refused_without_being_quoted(url):
    with pytest.raises(InvalidInput) as refusal:
        parse_url(url)
    assert refusal.value.field == "url"
    assert "SECRET" not in f"{refusal.value.message} {refusal.value.value}"


def test_a_url_is_shown_without_its_password_path_or_query():
    assert redacted("https://me:pw@a.example:8443/T0/B0?sig=x") == "https://a.example:8443/…"
    assert redacted("https://a.example?sig=x") == "https://a.example/…"
