"""`stopline backup`, `stopline copy`, and the databases that released versions wrote."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from stopline.cli import main
from stopline.monitor.access import Access
from stopline.monitor.monitor import Monitor
from stopline.monitor.queries import iter_events, list_decisions, read_status
from stopline.monitor.verification.database_check import campaign_ids, verify
from stopline.settings import Settings
from stopline.store.alerts import deliveries
from tests.support.examples import ROUZET, ok, run
from tests.support.lab import Lab
from tests.support.load import Rigs

RELEASED = sorted(Path(__file__).with_name("released").glob("*.db"))


def test_a_backup_under_load_holds_all_that_was_acknowledged_before(
    serve, sqlite_url, tmp_path, monkeypatch
):
    server, backup = serve(sqlite_url), tmp_path / "backup.db"
    ok(server.http.post("/v1/campaigns", json=ROUZET))
    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    with Rigs(server.url) as rigs:
        rigs.wait_for_more(50)
        before = set(rigs.acknowledged)
        assert main(["backup", str(backup)]) == 0
    assert main(["backup", str(backup)]) == main(["backup", str(tmp_path / "no/such.db")]) == 2
    with closing(Monitor(Settings(database_url=str(backup)))) as restored:
        assert {event["id"] for event in iter_events(restored, "lot-42")} >= before
        assert verify(restored, "lot-42") == []


def test_a_backup_before_an_upgrade_leaves_both_files_as_the_old_release_wrote_them(
    tmp_path, monkeypatch
):
    live, backup = shutil.copy(RELEASED[0], tmp_path), tmp_path / "backup.db"
    monkeypatch.setenv("STOPLINE_DATABASE_URL", live)
    assert main(["backup", str(backup)]) == 0
    for path in live, backup:
        with closing(sqlite3.connect(path)) as database:
            assert database.execute("SELECT * FROM alembic_version").fetchall() == [("0002",)]


def assert_holds(found, saved):
    """A later release may add fields, and reword sentences."""
    if isinstance(saved, dict):
        for name in saved.keys() - {"explanation", "message"}:
            assert_holds(found[name], saved[name])
    elif isinstance(saved, list):
        for pair in zip(found, saved, strict=True):
            assert_holds(*pair)
    else:
        assert found == (pytest.approx(saved, rel=1e-6) if isinstance(saved, float) else saved)


@pytest.mark.parametrize("released", RELEASED, ids=lambda path: path.stem)
def test_a_released_database_opens_whole_and_moves_to_either_kind(
    released, database_url, tmp_path, monkeypatch
):
    saved = json.loads(released.with_suffix(".json").read_text())
    monkeypatch.setenv("STOPLINE_DATABASE_URL", str(shutil.copy(released, tmp_path / "old.db")))
    assert main(["verify"]) == main(["copy", database_url]) == 0
    assert main(["copy", database_url]) == 2

    with closing(Monitor(Settings(database_url=database_url))) as monitor:
        assert list(campaign_ids(monitor)) == sorted(saved["campaigns"])
        for campaign, expected in saved["campaigns"].items():
            assert verify(monitor, campaign) == []
            assert_holds(read_status(monitor, campaign), expected["status"])
            assert_holds(list(iter_events(monitor, campaign)), expected["events"])
            assert_holds(list_decisions(monitor, campaign, None, 100), expected["decisions"])
        assert Access(monitor).caller(saved["viewer_token"]).role == "viewer"
        with monitor.database.read() as tx:
            assert deliveries.count_by_state(tx) == saved["deliveries"]

        lab = Lab(monitor)
        lab.campaign = "lot-42"
        assert lab.post(run(20_000))["decision"] == "accept"
        lab.create()
        assert lab.post(run(1))["revision"] == 1
