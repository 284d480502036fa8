"""One attempt, against a real receiver on loopback."""

import asyncio
import logging
import socket
import ssl
import subprocess
from shutil import which

import pytest

from stopline.alerts.policy import AddressPolicy
from stopline.alerts.sender import Outcome, Sender
from tests.support.receiver import Receiver, Reply


def post(url, timeout=5):
    async def attempt():
        sender = Sender(timeout)
        try:
            return await sender.post(url, {}, b"{}", AddressPolicy(local=True))
        finally:
            await sender.close()

    return asyncio.run(attempt())


@pytest.fixture
def lookups(monkeypatch):
    """Stands in for the name server: `lab.test` and `other.test` are 127.0.0.1, and no more."""
    asked = []

    def getaddrinfo(host, *_, **__):
        asked.append(host)
        if host not in (b"lab.test", b"other.test"):
            raise socket.gaierror(socket.EAI_NONAME, "unknown")
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", ("127.0.0.1", 0))]

    monkeypatch.setattr(socket, "getaddrinfo", getaddrinfo)
    return asked


def test_a_name_is_resolved_once_so_the_address_checked_is_the_address_reached(lookups):
    with Receiver() as receiver:
        assert post(f"http://me:p%40ss@lab.test:{receiver.port}/a%2Fb?sig=1") == Outcome(200)
    (request,) = receiver.requests
    assert lookups == [b"lab.test"]
    assert request.path == "/a%2Fb?sig=1"
    assert request.headers["host"] == f"lab.test:{receiver.port}"
    assert request.headers["authorization"] == "Basic bWU6cEBzcw=="


def test_an_unknown_name_is_told_as_such(lookups):
    assert "not found" in post("http://absent.test/").error


@pytest.mark.skipif(not which("openssl"), reason="openssl makes the certificate")
def test_the_certificate_is_verified_for_the_name_in_the_url(lookups, tmp_path, monkeypatch):
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 "
        "-subj /CN=lab.test -addext subjectAltName=DNS:lab.test -keyout key.pem -out cert.pem"
    )
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    with Receiver(tls=tls) as receiver:
        assert "certificate was refused" in post(f"https://lab.test:{receiver.port}/").error
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert.pem"))
        assert post(f"https://lab.test:{receiver.port}/") == Outcome(200)
        assert "mismatch" in post(f"https://other.test:{receiver.port}/").error
    assert len(receiver.requests) == 1


def test_a_redirect_is_a_failure_and_is_not_followed():
    with Receiver() as elsewhere, Receiver(Reply(307, {"location": elsewhere.url})) as receiver:
        outcome = post(receiver.url)
    assert outcome.status == 307
    assert "not followed" in outcome.error
    assert elsewhere.requests == []


def test_a_proxy_in_the_environment_is_not_used(monkeypatch):
    with Receiver() as proxy, Receiver() as receiver:
        monkeypatch.setenv("HTTP_PROXY", f"http://127.0.0.1:{proxy.port}")
        monkeypatch.setenv("NO_PROXY", "")
        assert post(receiver.url) == Outcome(200)
    assert (len(proxy.requests), len(receiver.requests)) == (0, 1)


def test_the_deadline_is_for_the_whole_attempt_so_trickled_headers_do_not_extend_it():
    with Receiver(Reply(trickle=b"HTTP/1.1 200 OK\r\nx-slow: ")) as receiver:
        assert post(receiver.url, 0.3).error == "The receiver did not answer within 0.3 s."


@pytest.mark.parametrize(
    "reply",
    [
        Reply(trickle=b"HTTP/1.1 200 OK\r\n\r\n"),
        Reply(body=b"x" * 5_000_000),
        Reply(headers={"content-encoding": "gzip"}, body=b"not gzip"),
        Reply(headers={"content-length": "1000"}),
    ],
    ids=["endless", "huge", "undecodable", "cut short"],
)
def test_a_200_is_a_success_whatever_its_body(reply):
    with Receiver(reply) as receiver:
        assert post(receiver.url) == Outcome(200)


@pytest.mark.parametrize(
    "reply", [Reply(404, body=b"Cannot POST /hook/SECRET"), Reply(trickle=b"/hook/SECRET\r\n\r\n")]
)
def test_a_reply_that_quotes_the_url_reaches_neither_the_error_nor_the_log(reply, caplog):
    with caplog.at_level(logging.INFO), Receiver(reply) as receiver:
        outcome = post(f"{receiver.url}/SECRET")
    assert outcome.error
    assert "SECRET" not in outcome.error + caplog.text


def test_a_closed_port_is_told_as_a_refused_connection():
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        outcome = post(f"http://127.0.0.1:{unlistening.getsockname()[1]}/")
    assert outcome == Outcome(error="The connection failed: Connection refused.")
