"""A look-up must not scan a campaign's whole log, which no small test would notice."""

import sqlite3
from collections import defaultdict
from contextlib import closing

import pytest

from stopline.monitor.monitor import Monitor
from stopline.settings import Settings
from stopline.store.record import events
from stopline.store.tally import timeline

SEARCHES = {
    "(<expr>=? AND id=?)": events._BY_ID.many,
    "(<expr>=? AND target=?)": events._BY_TARGET.many,
    "events_by_target (<expr>=?": events._CORRECTIONS,
    "unit=? AND (instant,seq)<": timeline._ENTRY_BEFORE,
    "unit=? AND (instant,seq)>": timeline._UNIT_ENTRIES,
}


@pytest.mark.parametrize("search", SEARCHES)
def test_sqlite_finds_rows_through_their_index(tmp_path, search):
    path = tmp_path / "stopline.db"
    Monitor(Settings(database_url=f"sqlite:///{path}")).close()
    sql, _ = SEARCHES[search].bind("sqlite", {})
    with closing(sqlite3.connect(path)) as connection:
        plan = connection.execute(f"EXPLAIN QUERY PLAN {sql}", defaultdict(int)).fetchall()
    assert search in str(plan)
