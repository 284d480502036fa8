"""Concurrent writers, and `stopline verify`."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from stopline.campaign.record.events import parse_events
from stopline.cli import main
from stopline.monitor.ingest import ingest
from stopline.monitor.monitor import Monitor
from stopline.monitor.verification.database_check import verify
from tests.support.examples import at, failure, run
from tests.support.lab import Lab


@pytest.fixture
def lab(monitor):
    lab = Lab(monitor)
    lab.create(id="lot-42", started_at=at(0))
    return lab


def test_concurrent_writers_to_one_campaign_lose_and_double_nothing(lab):
    def rig(number):
        # Each has connections of its own, as a process would, and a twin that sends the same.
        unit = str(number // 2)
        with closing(Monitor(lab.monitor.settings)) as monitor:
            events = [failure(1, id=f"{unit}-{n}", unit=unit, at=at(n)) for n in range(1, 51)]
            return sum(ingest(monitor, "lot-42", parse_events([event])).added for event in events)

    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(rig, range(8))) == 200
    assert (lab.status()["operating_time"], lab.status()["failures"]) == (200, 200)
    assert verify(lab.monitor, "lot-42") == []


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        ("UPDATE failures SET ticks = '5' WHERE seq = 1", "failure 1: stored"),
        ("DELETE FROM timeline WHERE seq = 2", "event 2: stored None"),
        ("UPDATE timeline SET body = '[1,'", "cannot be read"),
        ("DELETE FROM units", "unit a: stored None"),
        ("UPDATE standings SET state = replace(state, 'accept', 'reject')", "state crossings"),
    ],
)
def test_verify_reports_and_repairs_damage_to_derived_rows(
    lab, monkeypatch, capsys, damage, finding
):
    before = lab.post(failure(10, unit="a"), run(20_000, unit="a"))
    monkeypatch.setenv("STOPLINE_DATABASE_URL", lab.monitor.settings.database_url)
    assert main(["verify"]) == 0
    with lab.monitor.database.engine.connect() as connection:
        connection.exec_driver_sql(damage)
    assert main(["verify"]) == 1
    assert finding in capsys.readouterr().out
    assert main(["verify", "--repair"]) == main(["verify"]) == 0
    after = lab.status()
    assert after["digest"] != before["digest"]
    assert after | {"digest": None} == before | {"digest": None}


@pytest.mark.parametrize("seq", [1, 2])
def test_verify_does_not_repair_a_log_that_has_lost_an_event(lab, monkeypatch, seq):
    lab.post(failure(10), run(20))
    monkeypatch.setenv("STOPLINE_DATABASE_URL", lab.monitor.settings.database_url)
    with lab.monitor.database.engine.connect() as connection:
        connection.exec_driver_sql(f"DELETE FROM events WHERE seq = {seq}")
    assert (main(["verify"]), main(["verify", "--repair"])) == (1, 2)


def test_verify_does_not_take_a_missing_file_for_an_empty_database(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["verify"]) == 2
    assert "There is no database" in capsys.readouterr().err
