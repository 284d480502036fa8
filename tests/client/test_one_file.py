"""stopline-rig.pyz, downloaded from a real server and run with nothing installed."""

import shutil
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from stopline.campaign.record.events import EventFields, EventType
from stopline.cli.rig.follow import IMPORT_OPTIONS
from stopline.cli.rig.send import FIELDS, TYPES
from stopline.importing import ImportOptions
from tests.support.examples import LOT, ROUZET, ok
from tests.support.server import environment, wait_until

PYENV = Path.home() / ".pyenv" / "versions"
AS_A_LIBRARY = """
import importlib, pkgutil, sys
sys.path.insert(0, sys.argv[1])
import stopline
for module in pkgutil.walk_packages(stopline.__path__, "stopline."):
    importlib.import_module(module.name)
from stopline.client import Rig
with Rig(sys.argv[2], spool="rig.spool", url=sys.argv[3], token=sys.argv[4], wait=30) as rig:
    print(rig.failure(3).state, rig.failure(-1).state, rig.status().failures)
"""


@pytest.fixture(scope="module", params=["this", "3.8"])
def python(request):
    if request.param == "this":
        return [sys.executable, "-S", "-I"]
    for path in filter(None, [*PYENV.glob("3.8*/bin/python"), shutil.which("python3.8")]):
        if subprocess.run([path, "-V"], capture_output=True).stdout.startswith(b"Python 3.8"):
            return [path, "-S", "-I"]
    pytest.skip("There is no Python 3.8 on PATH or in ~/.pyenv.")


@pytest.fixture(scope="module")
def pyz(shared_server, tmp_path_factory):
    reply = shared_server.http.get("/client/stopline-rig.pyz", headers={"Authorization": ""})
    assert (reply.status_code, reply.headers["content-type"]) == (200, "application/zip")
    assert len(reply.content) < 5_000_000
    path = tmp_path_factory.mktemp("download") / "stopline-rig.pyz"
    path.write_bytes(reply.content)
    return path


def test_it_follows_a_file_through_kills_of_both_sides(python, pyz, serve, sqlite_url, tmp_path):
    server, log, output = serve(sqlite_url), tmp_path / "oven.csv", tmp_path / "output"
    ok(server.http.post("/v1/campaigns", json=ROUZET))

    @contextmanager
    def following():
        command = [*python, pyz, "follow", "lot-42", log, "--until-final", "--every", "0.02"]
        with output.open("w") as out:
            process = subprocess.Popen(
                command, env=environment(url=server.url), stdout=out, stderr=out
            )
        try:
            yield process
        finally:
            process.kill()
            process.wait()

    def append(text):
        with log.open("a") as stream:
            stream.write(text)

    def totals():
        with suppress(httpx.TransportError):
            status = ok(server.http.get(f"{LOT}/status"))
            return status["operating_time"], status["failures"]

    hundred_hours = "operating_time,1\n" * 100
    append(f"type,duration\n{hundred_hours}fail")
    with following():
        wait_until(lambda: totals() == (100, 0))
        append(f"ure,0\n{hundred_hours}")
    with following() as follower:
        wait_until(lambda: totals() == (200, 1))
        append(hundred_hours)
        server.kill()
        wait_until(lambda: "No reply" in output.read_text())
        assert follower.poll() is None
    append(hundred_hours)
    log.rename(tmp_path / "oven.csv.1")
    append(f"type,duration\n{hundred_hours}")
    with following() as follower:
        wait_until(lambda: "No reply" in output.read_text())
        server.start()
        wait_until(lambda: totals() == (500, 1))
        append("operating_time,15000\n")
        assert follower.wait(60) == 0
    assert totals() == (15500, 1)
    assert "lot-42: accept" in output.read_text()


def test_it_sends_and_tells_the_verdict(python, pyz, lot):
    def run(*words):
        variables = environment(url=lot.url, token=lot.token)
        return subprocess.run([*python, pyz, *words], env=variables, capture_output=True, text=True)

    assert run("send", lot.id, "failure", "--duration", "5").returncode == 0
    told = run("status", lot.id)
    assert (told.returncode, told.stdout.split("\n")[0]) == (11, f"{lot.id}: continue")
    assert lot.totals() == (5, 1)


def test_it_can_be_put_on_the_path(python, pyz, lot, tmp_path):
    command = [*python, "-c", AS_A_LIBRARY, pyz, lot.id, lot.url, lot.token]
    assert subprocess.check_output(command, cwd=tmp_path, text=True) == "acknowledged refused 1\n"


def test_its_flags_keep_up_with_the_server():
    assert IMPORT_OPTIONS.keys() == ImportOptions.model_fields.keys()
    assert {"type", *FIELDS} == EventFields.__annotations__.keys() - {"by_service"}
    assert set(TYPES) == set(EventType.__args__)
