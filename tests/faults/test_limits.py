"""Each stated limit is refused by a server that has little memory to spare."""

import io
import resource
import sys
import zipfile

import openpyxl
import psutil
import pytest

from tests.support.examples import LOT, ROUZET, ok, run
from tests.support.server import Server

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")

SPARE_BYTES = 300_000_000
MEGABYTE = b" " * 1_000_000


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    with Server(cwd=tmp_path_factory.mktemp("limits")) as server:
        ok(server.http.post("/v1/campaigns", json=ROUZET))
        cap = psutil.Process(server.process.pid).memory_info().data + SPARE_BYTES
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (cap, cap))
        yield server.http
        assert ok(server.http.get(f"{LOT}/status"))["revision"] == 0


def assert_refused(reply, limit):
    assert reply.status_code in (413, 422), reply.text
    assert limit in reply.json()["detail"]


def test_10000_events_a_request(http):
    assert_refused(http.post(f"{LOT}/events", json=[run(1)] * 10_001), "10,000 events")
    assert_refused(http.post(f"{LOT}/events", content=b"[" + b"{}," * 3_000_000 + b"{}]"), "10,000")


@pytest.mark.parametrize("path", [f"{LOT}/events", "/v1/campaigns", "/v1/plans"])
def test_10_mb_a_request_whether_or_not_its_length_is_declared(http, path):
    assert_refused(http.post(path, content=MEGABYTE * 10 + b"{}"), "10 MB")
    assert_refused(http.post(path, content=iter([MEGABYTE] * 400)), "10 MB")


def test_50_mb_a_file(http):
    assert_refused(http.post(f"{LOT}/import", content=iter([MEGABYTE] * 400)), "50 MB")


def test_a_small_xlsx_that_unpacks_huge(http):
    clean, huge = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(clean)
    with (
        zipfile.ZipFile(clean) as source,
        zipfile.ZipFile(huge, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            with target.open(name, "w") as part:
                part.write(source.read(name))
                for _ in range(600 if name.endswith("sheet1.xml") else 0):
                    part.write(MEGABYTE)
    assert len(huge.getvalue()) < len(MEGABYTE)
    assert_refused(http.post(f"{LOT}/import", content=huge.getvalue()), "MB")


def test_100000_units(http):
    assert_refused(http.post("/v1/campaigns", json=ROUZET | {"units": 100_001}), "100000")
    file = "time,state,count\n10,S,2000000000\n"
    assert_refused(http.post(f"{LOT}/import", content=file), "100,000")


def test_1000_failures_to_reject(http):
    close_call = {"acceptable_mtbf": 1.000001, "limit_mtbf": 1}
    assert_refused(http.post("/v1/campaigns", json=close_call), "1,000")


def test_risks_from_a_thousandth_to_below_a_half(http):
    assert_refused(http.post("/v1/campaigns", json=ROUZET | {"consumer_risk": 1e-300}), "0.001")
    assert_refused(http.post("/v1/campaigns", json=ROUZET | {"consumer_risk": 0.5}), "0.5")
