"""The README's command for Windows. tests/service/test_installed.py runs its curl calls."""

import sys

from tests.support.examples import LOT, ROUZET, ok
from tests.support.server import Server
from tests.support.shared import CHECKOUT


def test_the_package_serves_when_run_as_a_module(tmp_path):
    assert "py -m stopline serve" in (CHECKOUT / "README.md").read_text(encoding="utf-8")
    with Server(command=[sys.executable, "-m", "stopline", "serve"], cwd=tmp_path) as server:
        ok(server.http.post("/v1/campaigns", json=ROUZET))
        # Estimates run in a spawned process, which must not start a second server.
        assert server.http.get(f"{LOT}/estimates").status_code == 200
