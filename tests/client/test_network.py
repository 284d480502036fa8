"""Certificates, proxies, redirects and sub-paths. Every peer is on loopback."""

import base64
import selectors
import socket
import ssl
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from shutil import which
from urllib.parse import urlsplit

import pytest

from stopline.cli import main
from stopline.client import Connection, WrongSetting
from stopline.client.server import Server
from stopline.client.transport import proxy_for
from stopline.errors import InvalidInput, Unauthenticated, Unavailable
from tests.client.pages import recipe

LAB = "stopline.lab.example"


@pytest.fixture(autouse=True)
def _no_network_settings(monkeypatch):
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)


class Echo(BaseHTTPRequestHandler):
    """Notes each request. As a proxy, it tunnels to `tunnel_to` whatever host was asked for."""

    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b'{"status": "ok"}')

    def do_CONNECT(self):
        self.server.requests.append((self.path, self.headers))
        self.send_response(200)
        self.end_headers()
        with (
            socket.create_connection(self.server.tunnel_to) as far,
            selectors.DefaultSelector() as ends,
        ):
            ends.register(self.connection, selectors.EVENT_READ, far)
            ends.register(far, selectors.EVENT_READ, self.connection)
            while (ready := ends.select(10)) and (data := ready[0][0].fileobj.recv(65536)):
                ready[0][0].data.sendall(data)

    def log_message(self, *_):
        pass


@contextmanager
def echo(certificates=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Echo) as server:
        server.requests, server.address = [], f"127.0.0.1:{server.server_port}"
        if certificates:
            tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            tls.load_cert_chain(certificates / "server.crt", certificates / "server.key")
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def issue(folder, script):
    if not which("openssl"):
        pytest.skip("openssl is not installed")
    script = script.replace(f"DNS:{LAB}", f"DNS:{LAB},IP:127.0.0.1")
    subprocess.run(["sh", "-ec", script], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def lab_ca(tmp_path_factory):
    return issue(tmp_path_factory.mktemp("ca"), recipe("openssl"))


def change_default_context(monkeypatch, change):
    create = ssl.create_default_context

    def changed():
        change(context := create())
        return context

    monkeypatch.setattr(ssl, "create_default_context", changed)


def as_python_3_13(context):
    context.verify_flags |= ssl.VERIFY_X509_STRICT


def test_the_manuals_ca_is_trusted_once_named_even_on_loopback(lab_ca, monkeypatch):
    change_default_context(monkeypatch, as_python_3_13)
    with echo(lab_ca) as server:
        with pytest.raises(WrongSetting, match="SSL_CERT_FILE") as refusal:
            Server(f"https://{server.address}").json("GET", "healthz")
        assert "server is running" not in refusal.value.message
        monkeypatch.setenv("SSL_CERT_FILE", str(lab_ca / "ca.crt"))
        assert Server(f"https://{server.address}").json("GET", "healthz") == {"status": "ok"}
        with pytest.raises(WrongSetting, match="a host name that the certificate lists"):
            Server(f"https://localhost:{server.server_port}").json("GET", "healthz")


def test_a_ca_in_the_systems_store_is_trusted(lab_ca, monkeypatch):
    def load_the_store(context, *_):
        context.load_verify_locations(lab_ca / "ca.crt")

    monkeypatch.setattr(ssl.SSLContext, "load_default_certs", load_the_store)
    with echo(lab_ca) as server:
        assert Server(f"https://{server.address}").json("GET", "healthz") == {"status": "ok"}


def test_a_ca_with_no_key_usage_gets_advice_on_how_to_correct_it(tmp_path, monkeypatch):
    usage = "-addext keyUsage=critical,keyCertSign,cRLSign"
    assert usage in recipe("openssl")
    old_ca = issue(tmp_path, recipe("openssl").replace(usage, ""))
    monkeypatch.setenv("SSL_CERT_FILE", str(old_ca / "ca.crt"))
    change_default_context(monkeypatch, as_python_3_13)
    with echo(old_ca) as server, pytest.raises(WrongSetting, match="keyCertSign,cRLSign"):
        Server(f"https://{server.address}").json("GET", "healthz")


def test_a_proxy_gets_its_password_and_not_what_goes_through_its_tunnel(lab_ca, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(lab_ca / "ca.crt"))
    with echo() as proxy, echo(lab_ca) as server:
        proxy.tunnel_to = server.server_address
        monkeypatch.setenv("ALL_PROXY", f"http://me:p%40ss@{proxy.address}")
        for scheme in ("http", "https"):
            Server(f"{scheme}://{LAB}/a", "secret").json("GET", "healthz")
    (plain, first), (tunnel, second) = proxy.requests
    ((path, inner),) = server.requests
    assert (plain, tunnel, path) == (f"http://{LAB}/a/healthz", f"{LAB}:443", "/a/healthz")
    password = f"Basic {base64.b64encode(b'me:p@ss').decode()}"
    assert [each["Proxy-Authorization"] for each in (first, second, inner)] == [
        *[password] * 2,
        None,
    ]
    assert (second["Authorization"], inner["Authorization"]) == (None, "Bearer secret")
    assert inner["Host"] == LAB


def test_the_systems_bypass_list_is_honoured(monkeypatch):
    monkeypatch.setattr("urllib.request.getproxies", lambda: {"http": "proxy.example:3128"})
    monkeypatch.setattr("urllib.request.proxy_bypass", lambda host: host == LAB)
    assert proxy_for(urlsplit(f"http://{LAB}:8000")) is None
    assert proxy_for(urlsplit("http://other.example")).netloc == "proxy.example:3128"


@pytest.mark.parametrize("bypass", ["*", ".lab.example", f"other, {LAB}:8000"])
def test_no_proxy_is_honoured(monkeypatch, bypass):
    monkeypatch.setenv("HTTP_PROXY", "http://proxy.example:3128")
    assert proxy_for(urlsplit(f"http://{LAB}:8000"))
    monkeypatch.setenv("NO_PROXY", bypass)
    assert proxy_for(urlsplit(f"http://{LAB}:8000")) is None


def test_a_proxy_of_another_kind_is_named_without_its_password(monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", "socks5://me:secret@proxy.example")
    with pytest.raises(WrongSetting, match="HTTP_PROXY") as refusal:
        proxy_for(urlsplit(f"http://{LAB}"))
    assert "secret" not in refusal.value.message


@pytest.mark.parametrize("code", [301, 302, 307, 308])
def test_a_redirect_names_the_new_address_and_the_events_stay(open_rig, lot, gateway, capsys, code):
    def redirect(route):
        gateway.faults = [(code, "", {"Location": f"{lot.url}/lab/v1/campaigns/{lot.id}/{route}"})]
        gateway.faults *= 50

    redirect("status")
    assert main(["status", lot.id, "--url", gateway.url, "--wait"]) == 2
    assert f"set STOPLINE_URL or --url to {lot.url}/lab." in capsys.readouterr().err
    redirect("events")
    rig = open_rig(url=gateway.url)
    rig.failure()
    left = rig.flush(600)
    assert (left.spooled, left.refused, lot.ids()) == (1, 0, [])
    assert f"{lot.url}/lab." in left.problem


def test_a_sub_path_and_a_password_in_the_url_reach_the_server():
    with echo() as server, pytest.raises(Unavailable, match="not as Stopline does"):
        Connection("a/b é", f"http://me:pw@{server.address}/test lab/stopline/").status()
    ((path, headers),) = server.requests
    assert path == "/test%20lab/stopline/v1/campaigns/a%2Fb%20%C3%A9/status"
    assert headers["Authorization"] == f"Basic {base64.b64encode(b'me:pw').decode()}"


def test_a_refusal_is_heard_though_the_body_was_not_all_sent(lot):
    with pytest.raises(Unauthenticated):
        Connection(lot.id, lot.url, "wrong").import_file(b"x" * 20_000_000, {}, 30)


@pytest.mark.parametrize(
    "url",
    ["lab:8000", "ftp://lab", "http://", "http://a b", "http://a:x", "http://a?b", "http://a..b"],
)
def test_what_is_no_address_is_refused_before_any_call(url):
    with pytest.raises(InvalidInput, match="server's address"):
        Server(url)
