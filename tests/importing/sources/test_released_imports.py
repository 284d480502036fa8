"""Imports that releases 1.0 and 1.1 made become sources.

Those releases wrote `released_imports.db`. Its campaigns were given:

- `from-1-0`, by release 1.0: the first two rows of GAPS, and then all three.
- `dated`: LOG; a ruling that excuses its failure; LOG with 152 corrected to 52; a void by hand of
  the row with 153, under the id `undo-1`.
- `undone`: GAPS; GAPS with 120 corrected to 210; the undo of that correction.
- `ids`: IDS; its undo; IDS again; IDS with its last failure excused.
"""

import shutil
from contextlib import closing
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from stopline.api.app import create_app
from stopline.monitor.monitor import Monitor
from stopline.monitor.verification.database_check import campaign_ids, verify
from stopline.settings import Settings
from stopline.store.copying import copy_into
from tests.support.examples import ok
from tests.support.files import totals

GAPS = "gap\n300\n120\n75\n"
LOG = """Date,Unit,Hours run,Failures,Comments
2026-03-02,P1,150,0,
2026-03-02,P2,151,1,fan stall
2026-03-09,P1,52,0,
2026-03-09,P2,153,0,
"""
IDS = "id,type,duration,relevant\na,operating_time,50,\nb,failure,20,yes\nc,failure,70,yes\n"


@pytest.fixture
def upgraded(monitor, tmp_path):
    """Sends a request to a campaign of the upgraded database, after it has been copied."""
    file = shutil.copy(Path(__file__).with_name("released_imports.db"), tmp_path / "old.db")
    with closing(Monitor(Settings(database_url=str(file)))) as old:
        copy_into(old.database, monitor.database)
    with TestClient(create_app(monitor), base_url="http://127.0.0.1/v1/campaigns") as http:
        yield http
        assert [verify(monitor, campaign) for campaign in campaign_ids(monitor)] == [[]] * 4


def send(http, campaign, text, **query):
    return http.post(f"{campaign}/import", content=text, params=query)


def sources(http, campaign):
    return {each["name"]: each["imports"] for each in ok(http.get(f"{campaign}/sources"))["items"]}


def counts(reply):
    return reply["added"], reply["replaced"], reply["withdrawn"]


def test_two_versions_that_release_1_0_imported_become_one_source(upgraded):
    assert sources(upgraded, "from-1-0") == {"import 1": [1], "import 2": [2]}
    assert ok(send(upgraded, "from-1-0", GAPS))["import"] is None
    assert totals(ok(send(upgraded, "from-1-0", GAPS + "5\n", source="import 1"))) == (4, 500)
    assert sources(upgraded, "from-1-0") == {"import 1": [1, 2, 3]}


def test_a_corrected_log_keeps_its_ruling_and_its_void_in_another_time_zone(upgraded):
    assert sources(upgraded, "dated") == {"log.csv": [1, 2]}
    assert ok(send(upgraded, "dated", LOG, timezone="Europe/Berlin"))["import"] is None
    grown = LOG + "2026-03-16,P1,100,0,\n"
    query = {"source": "log.csv", "timezone": "Europe/London"}
    assert send(upgraded, "dated", grown, **query).json()["code"] == "file_changed"
    reply = ok(send(upgraded, "dated", grown, **query, on_change="apply"))
    assert (counts(reply), totals(reply)) == ((1, 3, 0), (0, 453))
    ok(upgraded.post("dated/imports/3/undo"))
    assert totals(ok(upgraded.post("dated/imports/2/undo"))) == (0, 453)


def test_rows_that_release_1_1_restored_are_rows_of_their_source(upgraded):
    assert ok(send(upgraded, "undone", GAPS, source="gaps.csv"))["added"] == 0
    reply = ok(send(upgraded, "undone", GAPS.replace("120", "12"), on_change="apply"))
    assert (counts(reply), totals(reply)) == ((0, 1, 0), (3, 387))
    for number in (4, 3, 1):
        reply = ok(upgraded.post(f"undone/imports/{number}/undo"))
    assert totals(reply) == (0, 0)


def test_a_ruling_that_came_from_the_file_goes_with_the_file(upgraded):
    assert sources(upgraded, "ids") == {"ids.csv (2)": [2, 3]}
    assert ok(send(upgraded, "ids", IDS.replace("70,yes", "70,no")))["import"] is None
    reply = ok(send(upgraded, "ids", IDS.replace("20,", "25,"), on_change="apply"))
    assert totals(reply) == (2, 145)
