import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from stopline.client import Backlog, SpoolError
from stopline.errors import NotFound

RIG_PROGRAM = """
import sys
from stopline.client import Rig
campaign, spool, url, token, unit, count = sys.argv[1:]
with Rig(campaign, spool=spool, url=url, token=token, wait=0) as rig:
    for number in range(int(count)):
        print(rig.operating_time(1, unit=unit, id=f"{unit}{number}").id, flush=True)
"""

# A cache of one page makes SQLite write to the file before the commit, which never comes.
TORN_WRITE = """
import os, sqlite3, sys
db = sqlite3.connect(sys.argv[1])
db.execute("PRAGMA cache_size = 1")
db.execute("UPDATE events SET body = zeroblob(500000)")
os._exit(0)
"""


def start_rig(lot, spool, unit, count):
    arguments = map(str, [lot.id, spool, lot.url, lot.token, unit, count])
    command = [sys.executable, "-c", RIG_PROGRAM, *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def test_a_rig_killed_at_work_loses_no_call_that_returned(open_rig, lot, spool):
    with start_rig(lot, spool, "a", 900) as program:
        returned = [program.stdout.readline().strip() for _ in range(40)]
        program.kill()
        returned += program.stdout.read().split()
    assert open_rig().flush(30) == Backlog()
    assert lot.ids() in (returned, [*returned, f"a{len(returned)}"])


def test_a_torn_write_is_rolled_back(open_rig, lot, spool, dead_url):
    offline = open_rig(url=dead_url)
    ids = [offline.failure().id for _ in range(3)]
    offline.close(0)
    whole = spool.read_bytes()
    subprocess.run([sys.executable, "-c", TORN_WRITE, spool], check=True)
    assert spool.read_bytes() != whole
    assert open_rig().flush(30) == Backlog()
    assert lot.ids() == ids


def test_processes_and_threads_share_a_spool_and_each_keeps_its_order(open_rig, lot, spool):
    programs = [start_rig(lot, spool, unit, 25) for unit in "ab"]
    rig = open_rig(wait=0)

    def report(unit):
        for number in range(25):
            rig.operating_time(1, unit=unit, id=f"{unit}{number}")

    with ThreadPoolExecutor() as threads:
        first_lines = [program.stdout.readline() for program in programs]
        list(threads.map(report, "cd"))
    for program in programs:
        program.communicate(timeout=60)
    assert first_lines == ["a0\n", "b0\n"]
    assert rig.status(60).operating_time == 100
    ids = lot.ids()
    for unit in "abcd":
        assert [each for each in ids if each[0] == unit] == [f"{unit}{n}" for n in range(25)]


def test_one_lots_events_never_go_to_the_next(open_rig, lot, plan_lot, dead_url, caplog):
    open_rig(url=dead_url).failure()
    assert open_rig(plan_lot().create().id).status().failures == 0
    assert f"1 unacknowledged events of {lot.id}" in caplog.text
    assert open_rig().status().failures == 1


def test_only_acknowledged_events_are_ever_forgotten(open_rig, monkeypatch):
    monkeypatch.setattr("stopline.client.spool.ACKNOWLEDGED_KEPT", 2)
    rig = open_rig()
    refused, oldest, *kept = rig.failure(-1), rig.heartbeat(), rig.heartbeat(), rig.heartbeat()
    assert [rig.receipt(each.id) for each in [refused, *kept]] == [refused, *kept]
    with pytest.raises(NotFound):
        rig.receipt(oldest.id)


def test_a_file_that_is_no_spool_is_refused_and_left_as_it_was(open_rig, tmp_path):
    text, database = tmp_path / "log.csv", tmp_path / "other.db"
    text.write_text("unit,hours\n" * 100)
    with closing(sqlite3.connect(database)) as db:
        db.execute("CREATE TABLE events (id)")
    for path in (text, database):
        before = path.read_bytes()
        with pytest.raises(SpoolError, match=path.name):
            open_rig(spool=path)
        assert path.read_bytes() == before
    with pytest.raises(SpoolError):
        open_rig(spool=text / "rig.spool")
