"""Writers that share one SQLite commit are still each all or nothing."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from stopline.errors import InvalidInput, Unavailable
from stopline.store.database import Database
from stopline.store.schema import migrate
from stopline.store.tables import decisions
from tests.support.server import wait_until


@pytest.fixture
def database(sqlite_url):
    with closing(Database(sqlite_url)) as opened:
        migrate(opened)
        yield opened


def on_disk(database):
    with closing(sqlite3.connect(database.url.database)) as other:
        return [number for (number,) in other.execute("SELECT number FROM decisions ORDER BY 1")]


def write_as_one_group(database, errors):
    """Each writer adds its number and raises its error. Gives what each saw on disk, or raised."""
    queue, has_begun = database._sqlite_writer._queue, []

    def writer(number):
        with database.write() as tx:
            tx.insert(decisions, [(1, number, "{}")])
            has_begun.append(number)
            if number + 1 < len(errors):
                wait_until(lambda: queue)
            if errors[number]:
                raise errors[number]
        return on_disk(database)

    with ThreadPoolExecutor(len(errors)) as pool:
        writers = []
        for number in range(len(errors)):
            writers.append(pool.submit(writer, number))
            wait_until(lambda: len(has_begun) == len(writers))
    return [type(each.exception()) if each.exception() else each.result() for each in writers]


def test_no_writer_returns_before_the_shared_commit(database):
    assert write_as_one_group(database, [None] * 3) == [[0, 1, 2]] * 3


def test_a_refused_writer_takes_back_only_its_own_work(database):
    refusal = InvalidInput("no")
    outcomes = write_as_one_group(database, [refusal, None, refusal, None, refusal])
    assert outcomes == [InvalidInput, [1, 3], InvalidInput, [1, 3], InvalidInput]


def test_a_failure_of_the_database_is_told_to_every_writer_in_the_group(database):
    full = sqlite3.OperationalError("database or disk is full")
    assert write_as_one_group(database, [None, None, full, None]) == [*[Unavailable] * 3, [3]]
