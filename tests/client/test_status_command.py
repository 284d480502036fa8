import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from stopline.cli import main
from stopline.client import Connection
from tests.support.examples import at, failure, run
from tests.support.server import environment, wait_until


def status(lot, *options):
    return main(["status", lot.id, "--url", lot.url, "--token", lot.token, *options])


@pytest.mark.parametrize(
    ("events", "closed", "verdict", "code"),
    [
        ([run(15500)], False, "accept", 0),
        ([failure(1)] * 6, False, "reject", 10),
        ([run(15499)], False, "continue", 11),
        ([run(15500, unit="a", at=at(1))], False, "provisional", 12),
        ([failure(1, unit="a", at=at(1))] * 6, False, "provisional", 12),
        ([run(15500, unit="a", at=at(1))], True, "accept", 0),
        ([run(15499)], True, "undecided", 13),
    ],
)
def test_each_verdict_has_its_own_exit_code(plan_lot, capsys, events, closed, verdict, code):
    lot = plan_lot(units=2).create()
    lot.post(*events)
    if closed:
        lot.close()
    assert status(lot) == code
    assert capsys.readouterr().out.startswith(f"{lot.id}: {verdict}\n")
    assert status(lot, "--json", "--wait", "--timeout", "0") == code
    printed = json.loads(capsys.readouterr().out)
    assert (printed["verdict"], printed["closed"]) == (verdict, closed)


def test_an_error_is_never_taken_for_a_verdict(lot, plan_lot, gateway, dead_url, capsys):
    lot.post(run(15500))
    gateway.faults = [(200, "<h1>Welcome</h1>"), (200, {"campaign": lot.id, "outcome": "new"})]
    codes = [
        status(plan_lot()),
        status(plan_lot(), "--wait"),
        status(lot, "--token", "wrong", "--wait"),
        status(lot, "--token", "naïve"),
        status(lot, "--url", dead_url),
        status(lot, "--url", dead_url, "--wait", "--timeout", "0"),
        status(lot, "--url", "127.0.0.1"),
        status(lot, "--url", gateway.url),
        status(lot, "--url", gateway.url),
        status(lot, "--timeout", "5"),
        main(["status", "", "--url", lot.url]),
    ]
    printed = capsys.readouterr()
    assert (set(codes), printed.out) == ({2}, "")
    assert printed.err.count("stopline: ") == len(codes)


def test_waiting_outlasts_an_outage_and_a_provisional_accept(plan_lot, gateway, monkeypatch):
    monkeypatch.setattr("stopline.cli.rig.status._POLL_SECONDS", 0.01)
    lot = plan_lot(units=2).create()
    lot.post(run(15500, unit="a", at=at(1)))
    gateway.faults = ["lose the reply", (503, "Away")]
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(status, lot, "--url", gateway.url, "--wait", "--timeout", "30")
        wait_until(lambda: len(gateway.arrivals) > 3)
        lot.post(*[failure(0, unit="b", at=at(0))] * 6)
        assert waiting.result() == 10


def test_the_command_reads_its_variables_and_loads_no_server(lot):
    lot.post(run(15500))
    code = f"import sys, stopline.cli as c; print(c.main(['status', '{lot.id}']), *sys.modules)"
    variables = environment(url=lot.url, token=lot.token)
    printed = subprocess.check_output([sys.executable, "-c", code], env=variables, text=True)
    exit_code, *loaded = printed.splitlines()[-1].split()
    assert exit_code == "0"
    assert not {
        "scipy",
        "numpy",
        "fastapi",
        "sqlalchemy",
        "stopline.monitor",
        "pydantic",
        "httpx",
        "sqlite3",
    } & set(loaded)


def test_a_doubt_is_printed_with_the_verdict_that_it_holds_until_it_is_waived(
    plan_lot, open_rig, capsys
):
    lot = plan_lot(units=1, started_at=at(0)).create()
    rig = open_rig(lot.id)
    rig.operating_time(24000, unit="A1", at=at(24), id="typo")
    (doubt,) = rig.status().doubts
    assert (doubt.code, doubt.holds, doubt.holds_now) == ("impossible_time", "accept", True)
    assert "typo" in doubt.events
    assert status(lot) == 12
    printed = capsys.readouterr().out
    assert f"Doubt {doubt.id} (holds this verdict)" in printed
    assert printed.count(doubt.message) == 1
    assert rig.waive(doubt.id, note="One rig reports a thousand parts").state == "acknowledged"
    assert (status(lot), rig.status().open_doubts) == (0, 0)
    assert [each["waived"] for each in Connection(lot.id, lot.url, lot.token).doubts()] == [True]


def test_an_accept_shows_its_excused_failures_and_its_warnings(plan_lot, open_rig, capsys):
    lot = plan_lot(units=1, replacement=False).create()
    lot.post(failure(1, unit="a", relevant=False), run(15500, unit="b"))
    told = open_rig(lot.id).status()
    assert told.excused_failures == 1
    assert "more_units_than_declared" in [each.code for each in told.warnings]
    status(lot)
    printed = capsys.readouterr().out
    assert "excused" in printed
    assert all(printed.count(each.message) == 1 for each in told.warnings)


def test_someone_counting_trials_reads_of_no_mtbf_and_no_hours(plan_lot, open_rig, capsys):
    # 0.9 ** 22 is the first power of 0.9 below 0.1.
    lot = plan_lot(kind="trials", target={"reliability": 0.9}, confidence=0.9).create()
    rig = open_rig(lot.id)
    for passed, code in [(np.int64(21), 11), (1, 0)]:
        assert rig.trials(passed=passed).state == "acknowledged"
        assert status(lot) == code
    assert (rig.status().operating_time, rig.status().time_unit) == (22, "trials")
    printed = capsys.readouterr().out
    assert "22 trials" in printed
    assert not re.search(r"MTBF|\bh\b|hour|operating time", printed)
