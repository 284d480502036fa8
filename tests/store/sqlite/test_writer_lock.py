"""Writers of one SQLite file get the lock in turn. Each lock object stands for a process."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import exc

from stopline.errors import Unavailable
from stopline.store.database import Database
from stopline.store.sqlite.writer_lock import BlockingLock, PollingLock, WriterLock
from tests.support.server import wait_until

HOLDER = """
import fcntl, sys
file = open(sys.argv[1], "a")
fcntl.flock(file, fcntl.LOCK_EX)
print(flush=True)
input()
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "stopline.db").touch()
    return tmp_path / "stopline.db"


@pytest.fixture(params=[BlockingLock, PollingLock])
def lock(request):
    return request.param


def is_locked(path):
    probe = PollingLock(path, 0o600)
    return not probe.acquire(0) or probe.release()


def test_a_writer_who_has_just_finished_goes_behind_one_who_waits(file, lock):
    busy, patient, order = WriterLock(file, lock), WriterLock(file, lock), []

    def write(writer):
        with writer.acquire(20):
            order.append(writer)

    with ThreadPoolExecutor(1) as pool:
        for _ in range(10):
            with busy.acquire(20):
                waiting = pool.submit(write, patient)
                wait_until(lambda: is_locked(f"{file}-next"), pause=0.001)
            write(busy)
            waiting.result()
    assert order == [patient, busy] * 10


def test_waits_that_are_given_up_neither_pile_up_nor_keep_the_turn(file, lock):
    holder, late, threads = (
        WriterLock(file, lock),
        WriterLock(file, lock),
        set(threading.enumerate()),
    )
    with holder.acquire(0):
        assert set(threading.enumerate()) <= threads
        for _ in range(5):
            with pytest.raises(exc.TimeoutError), late.acquire(0.01):
                pytest.fail("Two had the turn.")
        assert len(set(threading.enumerate()) - threads) <= 1
    for writer in (holder, late, holder):
        with writer.acquire(20):
            assert is_locked(f"{file}-turn")


def test_a_frozen_waiter_does_not_stop_the_others(file, lock):
    frozen = lock(file.with_name("stopline.db-next"), 0o600)
    assert frozen.acquire(0)
    with WriterLock(file, lock).acquire(0.01):
        assert is_locked(f"{file}-turn")


def test_a_write_is_refused_at_the_deadline_and_a_kill_frees_the_turn(file, monkeypatch):
    command = [sys.executable, "-S", "-c", HOLDER, f"{file}-turn"]
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder,
        closing(Database(str(file))) as database,
    ):
        holder.stdout.readline()
        with monkeypatch.context() as hurried:
            hurried.setattr("stopline.store.sqlite.writer.LOCK_WAIT_SECONDS", 0.05)
            with pytest.raises(Unavailable, match="busy"), database.write():
                pytest.fail("It wrote out of turn.")
        holder.kill()
        with database.write():
            assert is_locked(f"{file}-turn")


def test_a_lock_file_that_cannot_be_opened_costs_only_fairness(file, caplog):
    file.with_name("stopline.db-turn").mkdir()
    with closing(Database(str(file))) as database:
        for _ in range(2):
            with database.write():
                pass
    assert caplog.text.count("writer lock is unavailable") == 1
