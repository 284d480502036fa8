"""The compose file's topology as plain processes: nginx, two replicas and PostgreSQL."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager, suppress

import httpx
import pytest
import yaml

from tests.support.examples import ROUZET, ok
from tests.support.load import Rigs, assert_counted_once
from tests.support.server import Server, environment, free_port, wait_until
from tests.support.shared import CHECKOUT

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
TOKEN = "a-secret-for-this-test"
SIGNED = {"Authorization": f"Bearer {TOKEN}"}


@contextmanager
def proxy(folder, replicas):
    port, site = free_port(), (CHECKOUT / "deploy/nginx.conf").read_text()
    site = site.replace("listen 8000", f"listen 127.0.0.1:{port}")
    for number, replica in enumerate(replicas, 1):
        site = site.replace(f"replica-{number}:8000", f"127.0.0.1:{replica.port}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    main = (
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ {folders} {site} }}"
    )
    (folder / "nginx.conf").write_text(main)
    nginx = subprocess.Popen([NGINX, "-e", folder / "log", "-c", folder / "nginx.conf"])
    try:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as http:

            def is_ready():
                with suppress(httpx.TransportError):
                    return http.get("/readyz").is_success

            wait_until(is_ready)
            yield http
    finally:
        nginx.kill()
        nginx.wait()


@pytest.mark.skipif(NGINX is None, reason="nginx is not installed")
def test_two_replicas_behind_one_port_survive_the_loss_of_one(postgres_url, tmp_path):
    first, second = (Server(postgres_url, admin_token=TOKEN).start(wait=False) for _ in range(2))
    with first, second:
        first.wait_until_up()
        second.wait_until_up()
        with proxy(tmp_path, [first, second]) as http:
            assert http.post("/v1/campaigns", json=ROUZET).status_code == 401
            ok(http.post("/v1/campaigns", json=ROUZET, headers=SIGNED))
            with Rigs(str(http.base_url), headers=SIGNED) as rigs:
                rigs.wait_for_more(60)
                for replica in (first, second):
                    metrics = replica.http.get("/metrics", headers=SIGNED).text
                    assert float(re.search(r"^stopline_events_total (.*)", metrics, re.M)[1]) > 0
                first.kill()
                rigs.wait_for_more(60)
            second.kill()
            away = http.get("/readyz")
            assert (away.json()["status"], away.headers["retry-after"]) == (503, "2")
    assert_counted_once(postgres_url, rigs.acknowledged)


def test_the_images_health_check_tells_a_live_service_from_a_dead_one(serve, sqlite_url):
    dockerfile = (CHECKOUT / "Dockerfile").read_text()
    _, *arguments = json.loads(re.search(r"HEALTHCHECK[^\[]*(\[.*\])", dockerfile)[1])
    server = serve(sqlite_url)

    def check():
        command = [sys.executable, *arguments]
        return subprocess.run(command, env=environment(port=server.port), capture_output=True)

    assert check().returncode == 0
    server.kill()
    assert check().returncode == 1
    assert re.findall(r"^USER (.*)", dockerfile, re.M) == ["10001"]


def test_the_compose_file_has_no_default_secret_and_publishes_only_the_proxy():
    services = yaml.safe_load((CHECKOUT / "docker-compose.yml").read_text())["services"]
    secrets = [
        value
        for service in services.values()
        for name, value in service.get("environment", {}).items()
        if "PASSWORD" in name or "TOKEN" in name
    ]
    assert len(secrets) == 5
    assert all(re.fullmatch(r"\$\{\w+:\?.*\}", value) for value in secrets)
    assert [name for name, service in services.items() if "ports" in service] == ["proxy"]
