"""One attempt, against a real receiver on loopback."""

import asyncio
import logging
import socket
import ssl
import subprocess
from ipaddress import ip_address
from shutil import which

import pytest
import trustme

from stopline.alerts.connections import explain_connection_error
from stopline.alerts.policy import AddressPolicy
from stopline.alerts.sender import AttemptResult, Sender
from tests.support.receiver import Receiver, Reply, Tunnel


def post(url, timeout=5, proxy=None, local=True):
    async def attempt():
        sender = Sender(timeout, proxy)
        try:
            return await sender.post(url, {}, b"{}", AddressPolicy(local))
        finally:
            await sender.close()

    return asyncio.run(attempt())


@pytest.fixture
def lookups(monkeypatch):
    """Stands in for the name server: `lab.test` and `other.test` are 127.0.0.1, and no more."""
    asked = []

    def getaddrinfo(host, port, *_, **__):
        asked.append(host)
        if host not in (b"lab.test", b"other.test", "127.0.0.1"):
            raise socket.gaierror(socket.EAI_NONAME, "unknown")
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", ("127.0.0.1", port or 0))]

    monkeypatch.setattr(socket, "getaddrinfo", getaddrinfo)
    return asked


def test_a_name_is_resolved_once_so_the_address_checked_is_the_address_reached(lookups):
    with Receiver() as receiver:
        assert post(f"http://me:p%40ss@lab.test:{receiver.port}/a%2Fb?sig=1") == AttemptResult(200)
    (request,) = receiver.requests
    assert lookups == [b"lab.test"]
    assert request.path == "/a%2Fb?sig=1"
    assert request.headers["host"] == f"lab.test:{receiver.port}"
    assert request.headers["authorization"] == "Basic bWU6cEBzcw=="


def test_an_unknown_host_name_is_reported(lookups):
    assert "not found" in post("http://absent.test/").error


@pytest.fixture
def tls(tmp_path):
    """A server's context for `lab.test` and `outside.test`, whose authority is in ca.pem."""
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("lab.test", "outside.test").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    return context


def test_the_certificate_is_verified_for_the_name_in_the_url(lookups, tls, tmp_path, monkeypatch):
    with Receiver(tls=tls) as receiver:
        unknown = post(f"https://lab.test:{receiver.port}/").error
        assert "certificate was refused" in unknown
        assert "SSL_CERT_FILE" in unknown
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "absent.pem"))
        assert "SSL_CERT_FILE does not name" in post(f"https://lab.test:{receiver.port}/").error
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        assert post(f"https://lab.test:{receiver.port}/") == AttemptResult(200)
        assert "mismatch" in post(f"https://other.test:{receiver.port}/").error
    assert len(receiver.requests) == 1


@pytest.mark.skipif(not which("openssl"), reason="openssl makes the certificates")
def test_a_ca_with_no_key_usage_gets_advice_that_works(tmp_path):
    def openssl(words):
        subprocess.run(["openssl", *words.split()], cwd=tmp_path, check=True, capture_output=True)

    def connect(port):
        strict = ssl.create_default_context(cafile=tmp_path / "ca.pem")
        strict.verify_flags |= ssl.VERIFY_X509_STRICT  # as Python does from 3.13 on
        with socket.create_connection(("127.0.0.1", port)) as plain:
            strict.wrap_socket(plain, server_hostname="lab.test").close()

    new_key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout"
    openssl(f"req -x509 {new_key} ca.key -subj /CN=Lab -out ca.pem")
    openssl(
        f"req -x509 {new_key} key.pem -subj /CN=lab.test -CA ca.pem -CAkey ca.key -out cert.pem "
        "-addext subjectAltName=DNS:lab.test -addext basicConstraints=CA:FALSE"
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    with Receiver(tls=tls) as receiver:
        with pytest.raises(ssl.SSLCertVerificationError) as refusal:
            connect(receiver.port)
        advice = "keyUsage=critical,keyCertSign,cRLSign"
        assert f"again with {advice}" in explain_connection_error(
            refusal.value, "receiver", "https"
        )
        openssl(f"req -x509 -key ca.key -subj /CN=Lab -addext {advice} -out ca.pem")
        connect(receiver.port)


def test_the_named_proxy_carries_outside_names_and_tls_runs_through_it(
    lookups, tls, tmp_path, monkeypatch
):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    with Receiver(tls=tls) as receiver, Tunnel(receiver.port, login="me:p@ss") as tunnel:
        proxy = f"http://me:p%40ss@127.0.0.1:{tunnel.port}"
        assert post("https://outside.test/SECRET", proxy=proxy, local=False) == AttemptResult(200)
        assert "mismatch" in post("https://elsewhere.test/", proxy=proxy).error
        refused = post("https://outside.test/", proxy=proxy.replace("p%40ss", "wrong")).error
    assert tunnel.asked == ["outside.test:443", "elsewhere.test:443", "outside.test:443"]
    assert [request.path for request in receiver.requests] == ["/SECRET"]
    assert refused.startswith("The proxy answered 407")


def test_with_a_proxy_a_labs_own_receiver_is_still_checked_and_reached_directly(lookups):
    with Receiver() as proxy, Receiver() as receiver:
        url, through = f"http://lab.test:{receiver.port}/", f"http://127.0.0.1:{proxy.port}"
        assert "STOPLINE_WEBHOOK_ALLOW" in post(url, proxy=through, local=False).error
        assert post(url, proxy=through) == post("http://outside.test/a", proxy=through)
    assert [request.path for request in proxy.requests] == ["http://outside.test/a"]
    assert len(receiver.requests) == 1


@pytest.mark.parametrize(
    ("addresses", "outside"),
    [("", True), ("93.184.215.14", True), ("10.0.0.1", False), ("93.184.215.14 fe80::1", False)],
)
def test_a_proxy_gets_a_name_only_if_all_its_known_addresses_are_public(addresses, outside):
    assert AddressPolicy.is_outside(list(map(ip_address, addresses.split()))) is outside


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
        assert post(receiver.url) == AttemptResult(200)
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
        assert post(receiver.url) == AttemptResult(200)


@pytest.mark.parametrize(
    "reply", [Reply(404, body=b"Cannot POST /hook/SECRET"), Reply(trickle=b"/hook/SECRET\r\n\r\n")]
)
def test_a_reply_that_quotes_the_url_reaches_neither_the_error_nor_the_log(reply, caplog):
    with caplog.at_level(logging.INFO), Receiver(reply) as receiver:
        outcome = post(f"{receiver.url}/SECRET")
    assert outcome.error
    assert "SECRET" not in outcome.error + caplog.text


def test_a_closed_port_is_reported_as_a_refused_connection():
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        outcome = post(f"http://127.0.0.1:{unlistening.getsockname()[1]}/")
    assert outcome == AttemptResult(error="The connection failed: Connection refused.")
