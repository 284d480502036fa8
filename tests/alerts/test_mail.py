"""Email: the letter, one attempt against a real mail server, and the whole way from an event."""

import asyncio
import json
import socket
import ssl
from types import SimpleNamespace

import pytest
import trustme

from stopline.alerts.attempt import AttemptResult
from stopline.alerts.channels.mail import MailChannel as Channel
from stopline.alerts.channels.mail_message import build_email
from stopline.alerts.endpoints import recipients
from stopline.alerts.outbox import TEST_TYPE
from stopline.errors import InvalidInput
from stopline.settings import Settings
from tests.support.examples import LOT, ROUZET, at, failure, ok, run
from tests.support.mailbox import Mail, Mailbox
from tests.support.server import free_port, wait_until

SENDER = "Prüflabor <stopline@lab.example>"
HEADERS = "From To Subject Date Message-ID Auto-Submitted Content-Type"

pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH while", "ignore:Session.login_data")


def delivery(alert_type="decision.reached", **changes):
    data = {"campaign": "lot-42", "name": "Meters", "message": "Meters: Stop the test."}
    data |= {"decision": "accept", "provisional": False, "outcome": "", "warnings": []}
    data |= changes
    payload = json.dumps({"timestamp": "2026-03-26T09:12:44.120331Z", "data": data})
    return SimpleNamespace(id="msg_1", webhook="wh_1", type=alert_type, payload=payload)


def written(*arguments, **changes):
    sender, to = ("", "s@lab.example"), ["a@lab.example"]
    return Mail("", [], build_email(delivery(*arguments, **changes), sender, to, None), False)


def send(port, start="smtp://", to="a@lab.example", **settings):
    return send_all([delivery()], port, start, to, **settings)[0]


def send_all(deliveries, port, start="smtp://", to="a@lab.example", **settings):
    """Hand the deliveries to one channel at the same time."""
    settings = {"smtp_url": f"{start}127.0.0.1:{port}", "mail_from": SENDER} | settings
    channel, webhook = Channel(Settings(**settings)), SimpleNamespace(url=f"mailto:{to}")

    async def together():
        return await asyncio.gather(*(channel.deliver(webhook, each) for each in deliveries))

    return asyncio.run(together())


@pytest.fixture(autouse=True)
def tls(tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    return context


@pytest.mark.parametrize(
    ("alert_type", "changes", "subject"),
    [
        ("decision.reached", {}, "Meters (lot-42): accept - decision reached"),
        ("decision.revised", {"name": "lot-42"}, "lot-42: accept - decision revised"),
        (
            "doubt.raised",
            {"provisional": True},
            "Meters (lot-42): provisional accept - doubt raised",
        ),
        ("campaign.at_risk", {"decision": "continue"}, "Meters (lot-42): continue - at risk"),
        ("campaign.closed", {"outcome": "undecided"}, "Meters (lot-42): undecided - closed"),
        ("unit.silent", {"name": "Ω" * 200}, f"{'Ω' * 60}… (lot-42): accept - unit silent"),
    ],
)
def test_the_subject_gives_the_campaign_and_the_verdict(alert_type, changes, subject):
    assert written(alert_type, **changes).message["subject"] == subject


@pytest.mark.parametrize(
    "text",
    [
        *(f"a{end}Bcc: x@lab.example" for end in ("\r\n", "\n", "\x85", "\u2028", "\r\n.\r\n")),
        "=?utf-8?q?a=0D=0ABcc:_x@lab.example?=",
        "Zähler " * 300,
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_a_users_text_adds_no_header_and_travels_as_short_ascii_lines(text):
    mail = written(name=text, message=text, note=f"{text}!")
    assert mail.message.keys() == [*HEADERS.split(), "Content-Transfer-Encoding", "MIME-Version"]
    assert mail.message["subject"].endswith("(lot-42): accept - decision reached")
    assert mail.message.get_content().split()[: len(text.split())] == text.split()
    assert mail.raw.isascii()
    assert max(map(len, mail.raw.split(b"\r\n"))) <= 80


def test_a_mailto_url_lists_addresses():
    listed = "MAILTO:a+b@lab.example, o%27neil@prüf.example,a+b@lab.example"
    assert recipients(listed) == ["a+b@lab.example", "o'neil@xn--prf-ioa.example"]


@pytest.mark.parametrize(
    "listed",
    [
        *("", "lab", "a@", "a@b..example", "a@b.example,", "a@b.example;c@b.example"),
        *("a@b.example?bcc=c@b.example", "?to=a@b.example", "A <a@b.example>", "ä@b.example"),
        *("a@b.example%0D%0ADATA", "a@b.example\n", "a@\ud800", "//a@b.example"),
        ",".join(f"a{number}@b.example" for number in range(21)),
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_anything_but_addresses_is_refused(listed):
    with pytest.raises(InvalidInput) as refusal:
        recipients(f"mailto:{listed}")
    assert refusal.value.field == "url"


@pytest.mark.parametrize(("scheme", "option"), [("smtp", "tls_context"), ("smtps", "ssl_context")])
def test_a_password_travels_under_tls(tls, scheme, option):
    with Mailbox(password="p@ss/1", **{option: tls}) as box:
        assert send(box.port, f"{scheme}://me@lab:p%40ss%2F1@") == AttemptResult(250)
        wrong = send(box.port, f"{scheme}://me:SECRET@")
    assert box.logins[0] == ("me@lab", "p@ss/1")
    assert [mail.encrypted for mail in box.mails] == [True]
    assert wrong.error == (
        "The mail server refused the login (535 5.7.8). "
        "Check the user and the password in STOPLINE_SMTP_URL."
    )


def test_with_no_starttls_mail_goes_in_the_clear_but_a_password_does_not():
    with Mailbox() as box:
        assert "offers no STARTTLS" in send(box.port, "smtp://me:SECRET@").error
        assert "speaks smtps on this port" in send(box.port, "smtps://").error
        assert send(box.port) == AttemptResult(250)
    assert (box.logins, [mail.encrypted for mail in box.mails]) == ([], [False])


def test_starttls_is_used_where_offered_and_an_unknown_certificate_stops_the_mail(tls, tmp_path):
    with Mailbox(tls_context=tls) as box:
        assert send(box.port) == AttemptResult(250)
        trustme.CA().cert_pem.write_to_path(tmp_path / "ca.pem")
        refused = send(box.port).error
        assert "mail server's certificate was refused" in refused
        assert "STOPLINE_SMTP_TLS=unverified" in refused
        assert send(box.port, smtp_tls="unverified") == AttemptResult(250)
        assert send(box.port, smtp_tls="none") == AttemptResult(250)
    assert [mail.encrypted for mail in box.mails] == [True, True, False]


@pytest.mark.parametrize("mode", ["unverified", "none"])
def test_a_password_needs_a_verified_certificate(mode):
    with pytest.raises(ValueError, match="needs a verified certificate"):
        Settings(smtp_url="smtp://me:SECRET@mail.example", mail_from=SENDER, smtp_tls=mode)


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        ("550 5.7.30 Basic authentication is not supported", "(550 5.7.30). Password logins"),
        ("535 5.7.139 Unsuccessful for SECRET", "(535 5.7.139). Password logins"),
        ("534 5.7.9 Application-specific password required", "Use an app password"),
        ("454 4.7.0 Try again later", "(454 4.7.0). It reports a temporary problem"),
    ],
)
def test_a_refused_login_gives_its_codes_and_what_to_do(tls, reply, said):
    with Mailbox(password="right", tls_context=tls) as box:
        box.login_reply = reply
        error = send(box.port, "smtp://me:SECRET@").error
    assert (said in error, "SECRET" in error) == (True, False)


def test_after_a_refused_login_only_a_test_alert_logs_in_again(tls):
    with Mailbox(password="right", tls_context=tls) as box:
        send(box.port, "smtp://me:wrong@")
        per_attempt = len(box.logins)
        alerts = [delivery()] * 10 + [delivery(TEST_TYPE)]
        results = send_all(alerts, box.port, "smtp://me:wrong@")
    assert [result.status for result in results] == [535] * 11
    assert len(box.logins) == 3 * per_attempt


def test_mails_share_one_connection_at_a_time():
    with Mailbox() as box:
        box.seconds_to_reply = 0.02
        assert send_all([delivery()] * 8, box.port) == [AttemptResult(250)] * 8
    assert box.most_at_once == 1


def test_the_greeting_is_a_full_domain_name_or_an_address_literal():
    with Mailbox() as box:
        send(box.port, public_url="https://stopline.lab.example/tests")
        send(box.port, public_url="http://PRÜFSTAND1:8000")
        send(box.port, public_url="http://127.0.0.1:8000", mail_from="stopline@lab")
    assert box.greetings == ["stopline.lab.example", "lab.example", "[127.0.0.1]"]


def test_a_relay_that_answers_after_the_lease_would_end_gets_one_copy(serve, sqlite_url):
    with Mailbox() as box:
        box.seconds_to_reply = 7  # a lease lasts the webhook timeout and 5 s
        mail = {"smtp_url": f"smtp://127.0.0.1:{box.port}", "mail_from": SENDER}
        http, _ = (serve(sqlite_url, webhook_timeout=0.1, **mail).http for _ in range(2))
        webhook = ok(http.post("/v1/webhooks", json={"url": "mailto:a@lab.example"}))
        hook = f"/v1/webhooks/{webhook['id']}"
        ok(http.post(f"{hook}/test"))
        wait_until(lambda: ok(http.get(f"{hook}/deliveries"))["items"][0]["state"] == "delivered")
    assert len(box.mails) == 1


def test_an_address_refused_permanently_is_skipped_and_one_refused_temporarily_is_retried():
    with Mailbox() as box:
        box.refusals = {"left@lab.example": "550 No such user", "busy@lab.example": "450 Later"}
        assert send(box.port, to="a@lab.example,busy@lab.example").error.endswith("450 Later.")
        assert send(box.port, to="left@lab.example").error.endswith("550 No such user.")
        partly = send(box.port, to="left@lab.example,a@lab.example")
    assert (partly.error, "left@lab.example: 550" in partly.warning) == (None, True)
    assert [mail.to for mail in box.mails] == [["a@lab.example"]]


def test_a_server_that_never_greets_meets_the_deadline():
    with socket.create_server(("127.0.0.1", 0)) as mute:
        outcome = send(mute.getsockname()[1], mail_timeout=0.1)
    assert outcome.error == "The mail server did not answer within 0.1 s."


def test_mailto_is_refused_at_once_with_no_mail_server_or_with_a_chats_format(sqlite_client):
    for fields, named in [({}, "STOPLINE_SMTP_URL"), ({"format": "slack"}, "Leave format out")]:
        refusal = sqlite_client.post("/v1/webhooks", json={"url": "mailto:a@lab.example"} | fields)
        assert (refusal.status_code, named in refusal.json()["detail"]) == (422, True)


def test_doubts_and_actions_are_mailed_in_words_and_an_old_filter_gets_none(serve, sqlite_url):
    with Mailbox() as box:
        http = serve(sqlite_url, smtp_url=f"smtp://127.0.0.1:{box.port}", mail_from=SENDER).http
        lot = ROUZET | {"name": "lot-42", "units": 1, "started_at": at(0)}
        ok(http.post("/v1/campaigns", json=lot))
        filters = {"all": None, "old": ["decision.reached"], "doubts": ["doubt.raised"]}
        for reader, events in filters.items():
            ok(http.post("/v1/webhooks", json={"url": f"mailto:{reader}@lab", "events": events}))
        mistyped = [run(10, unit="A", at=at(10)), run(16000, unit="A", at=at(20))]
        ok(http.post(f"{LOT}/events", json=mistyped))
        ok(http.post(f"{LOT}/amend", json={"changes": {"at_risk_below": 0.1}, "note": "Agreed"}))
        for act in ("close", "archive", "restore", "reopen"):
            ok(http.post(f"{LOT}/{act}", json={"note": "Agreed"}))
        wait_until(lambda: 'state="pending"} 0.0' in http.get("/metrics").text)
    got = {each: [m.message for m in box.mails if m.to == [f"{each}@lab"]] for each in filters}
    assert [letter["subject"].removeprefix("lot-42: ") for letter in got["all"]] == [
        "provisional accept - decision reached",
        "provisional accept - doubt raised",
        "provisional accept - amended",
        "accept in doubt - decision confirmed",
        "accept in doubt - closed",
        "accept in doubt - archived",
        "accept in doubt - restored",
        "provisional accept - decision revised",
        "provisional accept - reopened",
    ]
    assert "Note: Agreed" in got["all"][-1].get_content()
    assert [letter["subject"] for letter in got["old"]] == [got["all"][0]["subject"]]
    (doubt,) = got["doubts"]
    assert "16,000 h" in doubt.get_content()


def test_an_email_arrives_after_an_outage_of_the_mail_server_and_kill_9(serve, database_url):
    port, url = free_port(), "mailto:a@lab.example,b@lab.example"
    settings = {"public_url": "https://lab.example", "root_path": "/stopline", "mail_from": SENDER}
    server = serve(database_url, smtp_url=f"smtp://127.0.0.1:{port}", **settings)
    ok(server.http.post("/v1/campaigns", json=ROUZET | {"name": "Zähler"}))
    webhook = ok(server.http.post("/v1/webhooks", json={"url": url}))
    hook = f"/v1/webhooks/{webhook['id']}"
    ok(server.http.post(f"{LOT}/events", json=[failure(5000, note="Seal leak"), run(11000)]))
    stuck = wait_until(lambda: ok(server.http.get(f"{hook}/deliveries"))["items"][-1]["last_error"])
    assert (webhook["url"], stuck) == (url, "The connection failed: Connection refused.")
    server.kill()
    with Mailbox(port=port) as box:
        server.start()
        ok(server.http.post(f"{hook}/enable"))  # spares the wait for the retry
        box.wait_for(2)
        ok(server.http.post(f"{hook}/test"))
        failed, decided, test = box.wait_for(3)
    assert (decided.sender, decided.to) == ("stopline@lab.example", url[7:].split(","))
    assert decided.message["from"] == SENDER
    assert decided.message["subject"] == "Zähler (lot-42): accept - decision reached"
    assert "https://lab.example/stopline/campaigns/lot-42" in decided.message.get_content()
    assert "Note: Seal leak" in failed.message.get_content()
    assert test.message["subject"] == "A test from Stopline"
