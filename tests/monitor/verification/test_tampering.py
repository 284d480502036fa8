"""Rows edited, removed and added behind the service's back, and what `stopline verify` says."""

import hashlib
import json
import re
import shutil
import sqlite3
import zlib
from contextlib import closing, contextmanager

import pytest

from stopline.campaign.record.chain import ChainHead, extend
from stopline.cli import main
from stopline.importing import ImportOptions
from stopline.monitor.actions.amend import amend_campaign
from stopline.monitor.actions.audit import list_acts
from stopline.monitor.actions.reopen import reopen_campaign
from stopline.monitor.imports import import_reading, read_for, undo_import
from stopline.monitor.monitor import Monitor
from stopline.monitor.verification.database_check import (
    find_tampering,
    removed_campaigns,
    stored_campaign_key,
    verify,
)
from stopline.settings import Settings
from stopline.store.all_tables import whole_schema
from stopline.store.record import chain
from tests.support.examples import at, failure, run
from tests.support.lab import Lab
from tests.support.shared import CHECKOUT

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)

TABLES = ("campaigns", "standings", "events", "decisions", "audit", "links", "imports")
WORK_UNDER_WAY = {"lanes", "stages", "stale_tallies"}
THE_ROW = "the campaign's row (its id, definition, boundary or date) was edited"
NEW_EVENT = "SELECT campaign, {}, 'x', body, target, instant, received_at, sent_by FROM events"

# Links: 1 the campaign, 2 create, 3 events 1 to 6, 4 decision 1, 5 event 7, 6 decision 2,
# 7 amend, 8 event 8, 9 decision 3, 10 close.
DAMAGE = {
    "UPDATE campaigns SET definition = replace(definition, '0.0006', '0.0007')": [THE_ROW],
    "UPDATE campaigns SET design = replace(design, '15500', '15000')": [THE_ROW],
    "UPDATE campaigns SET created_at = 1": [THE_ROW],
    "UPDATE campaigns SET closed_at = NULL": ["the campaign's closed_at was edited"],
    "UPDATE events SET body = replace(body, 'leak', 'fine')": ["event 3 ('f3') was edited"],
    "UPDATE events SET sent_by = 'tok_1' WHERE seq IN (1, 5, 8)": [
        "event 1 ('f1') was edited",
        "event 5 ('f5') was edited",
        "event 8 ('f8') was edited",
    ],
    "UPDATE events SET target = 'f1' WHERE seq = 7": ["event 7 ('r') was edited"],
    "DELETE FROM events WHERE seq = 2": ["event 2 was removed"],
    "DELETE FROM events WHERE seq = 8": ["event 8 was removed"],
    f"INSERT INTO events {NEW_EVENT.format(9)} WHERE seq = 1": ["event 9 ('x') was added"],
    f"INSERT INTO events {NEW_EVENT.format(0)} WHERE seq = 1": ["event 0 ('x') was added"],
    "UPDATE decisions SET body = replace(body, 'reject', 'accept') WHERE number = 1": [
        "decision record 1 was edited"
    ],
    "DELETE FROM decisions WHERE number <> 2": [
        "decision record 1 was removed",
        "decision record 3 was removed",
    ],
    "INSERT INTO decisions SELECT campaign, 4, body FROM decisions WHERE number = 3": [
        "decision record 4 was added"
    ],
    "UPDATE audit SET body = replace(body, 'typo', 'whim')": ["audit entry 2 ('amend') was edited"],
    "DELETE FROM audit WHERE number = 3": ["audit entry 3 was removed"],
    "INSERT INTO audit SELECT campaign, 4, action, body FROM audit WHERE number = 3": [
        "audit entry 4 ('close') was added"
    ],
    "UPDATE links SET digest = 'f' WHERE number = 5": ["link 5 of the chain, or a row of it"],
    "UPDATE links SET marks = '00000000' WHERE number = 5": ["link 5 of the chain was edited"],
    "DELETE FROM links WHERE number = 5": ["the chain lacks link 5", "event 7 ('r') was added"],
    "INSERT INTO links SELECT campaign, 11, seals, 4, '', digest FROM links WHERE number = 10": [
        "link 11 of the chain",
        "the chain was added to, from link 11 on",
    ],
    "DELETE FROM links WHERE number = 10; DELETE FROM audit WHERE number = 3": [
        "the chain's end was removed, from link 10 on"
    ],
    "DELETE FROM standings": ["the chain's head, in standings, was removed"],
}


@pytest.fixture
def lab(monitor, monkeypatch):
    """A closed reject, with rows in every table of the record."""
    monkeypatch.setenv("STOPLINE_DATABASE_URL", monitor.settings.database_url)
    lab = Lab(monitor)
    lab.create(id="lot-42")
    lab.post(*(failure(10, id=f"f{n}", note="leak" if n == 3 else None) for n in range(1, 7)))
    lab.post({"id": "r", "type": "reclassify", "target": "f2", "relevant": False})
    amend_campaign(monitor, "lot-42", {"name": "Lot 42"}, "typo")
    lab.post(failure(10, id="f8"))
    assert lab.close()["outcome"] == "rejected"
    return lab


def execute(lab, *statements):
    with lab.monitor.database.engine.connect() as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


@contextmanager
def damaged(lab, statements, tables=TABLES):
    execute(lab, *(f"CREATE TABLE kept_{table} AS SELECT * FROM {table}" for table in tables))
    execute(lab, *statements.split("; "))
    yield
    with lab.monitor.database.write() as tx:
        for table in reversed(tables):
            tx._cursor.execute(f"DELETE FROM {table}")
        for table in tables:
            tx._cursor.execute(f"INSERT INTO {table} SELECT * FROM kept_{table}")
            tx._cursor.execute(f"DROP TABLE kept_{table}")


def test_each_edited_removed_or_added_row_is_named_and_no_other(lab):
    for statements, expected in DAMAGE.items():
        with damaged(lab, statements):
            found = verify(lab.monitor, "lot-42")
            assert len(found) == len(expected), (statements, found)
            assert all(map(str.startswith, found, expected)), (statements, found)
    assert verify(lab.monitor, "lot-42") == []


def import_sheet(lab, sheet):
    reading = read_for(lab.monitor, lab.campaign, sheet.encode(), ImportOptions())
    import_reading(lab.monitor, lab.campaign, reading, file_name="oven.csv")


def test_each_edited_removed_or_added_import_is_named(lab):
    reopen_campaign(lab.monitor, "lot-42", "two more sheets")
    for unit in "AB":
        import_sheet(lab, f"unit,type,duration\n{unit},operating_time,5\n")
    undo_import(lab.monitor, "lot-42", 2, None, "wrong lot")
    copy = "SELECT campaign, 3, 1, 1, 3, digest, headings, roles, facts, undone FROM imports"
    for statement, finding in {
        "UPDATE imports SET last_seq = 1 WHERE number = 1": "import 1 was edited",
        "UPDATE imports SET facts = replace(facts, 'oven', 'x') WHERE number = 2": "import 2 was e",
        "UPDATE imports SET undone = NULL": "import 2 was edited",
        "UPDATE imports SET undone = replace(undone, 'wrong', 'right')": "import 2 was edited",
        "UPDATE imports SET facts = '{'": "the list of imports was edited",
        "DELETE FROM imports WHERE number = 1": "import 1 was removed",
        f"INSERT INTO imports {copy} WHERE number = 1": "import 3 was added",
    }.items():
        with damaged(lab, statement):
            (found,) = verify(lab.monitor, "lot-42")
            assert found.startswith(finding)
    assert verify(lab.monitor, "lot-42") == []


def test_a_file_that_release_1_0_imported_is_checked_against_its_events(tmp_path):
    path = shutil.copy(CHECKOUT / "tests/store/released/0002.db", tmp_path)
    with closing(sqlite3.connect(path)) as database, database:
        as_imported = "id = 'file-' || printf('%020d', seq) || '-1'"
        database.execute(f"UPDATE events SET {as_imported}")
    with closing(Monitor(Settings(database_url=path))) as monitor, monitor.database.write() as tx:
        key = stored_campaign_key(tx, "ages")
        record = chain.record(tx, key)
        assert find_tampering(tx, key, record) == []
        tx._cursor.execute("UPDATE imports SET first_seq = 0 WHERE number = 1")
        assert find_tampering(tx, key, record) == ["import 1 was edited"]


def test_no_table_that_holds_a_campaigns_rows_escapes_the_check(lab):
    lab.create(id="dated", started_at=at(0))
    lab.post(*(run(1, unit=f"A{n % 7}", at=at(n)) for n in range(1, 300)), failure(unit="a-1"))
    import_sheet(lab, "unit,type,duration\nB,operating_time,16000\n")
    own = {t.name for t in whole_schema().sorted_tables if "campaign" in t.primary_key.columns}
    for table in own - WORK_UNDER_WAY:
        with damaged(lab, f"DELETE FROM {table}", [table]):
            assert verify(lab.monitor, "dated"), table
    assert verify(lab.monitor, "dated") == []


def test_a_campaign_that_was_removed_or_added_is_named(lab, capsys):
    with damaged(lab, "DELETE FROM standings; DELETE FROM campaigns"):
        assert main(["verify"]) == 1
        assert "lot-42: its row in campaigns was removed" in capsys.readouterr().out
    execute(lab, "INSERT INTO campaigns SELECT 2, 'twin', definition, design, 1, 1 FROM campaigns")
    assert main(["verify"]) == 1
    assert re.search("twin: the campaign's row .* was added", capsys.readouterr().out)
    assert removed_campaigns(lab.monitor) == []


@on_sqlite
def test_repair_will_not_turn_an_edited_record_into_a_verdict(lab, capsys):
    before = lab.status()
    execute(lab, "UPDATE events SET body = replace(body, 'true', 'false') WHERE seq = 1")
    assert main(["verify", "--repair"]) == 2
    assert "fails its digest check: event 1 ('f1') was edited" in capsys.readouterr().err
    assert lab.status() == before


@pytest.mark.parametrize(
    ("damage", "was"),
    [
        ("UPDATE standings SET state = replace(state, 'reject', 'accept')", "accepted (70 h, 6"),
        ("UPDATE standings SET state = '{', watch = '{'", "unreadable"),
    ],
)
def test_repair_shows_a_change_of_verdict_and_records_it(lab, capsys, damage, was):
    history = lab.history()
    execute(lab, damage)
    assert main(["verify", "--repair"]) == 0
    act = list_acts(lab.monitor, "lot-42", None, 10)[-1]
    assert f"CHANGED from {was}" in act["summary"]
    assert act["summary"].endswith("to rejected (70 h, 6 failures).")
    assert act["summary"] in capsys.readouterr().out
    assert (act["action"], act["by"].endswith("(command line)")) == ("repair", True)
    assert lab.history() == history


@on_sqlite
def test_a_printed_digest_catches_somebody_who_rewrote_the_whole_chain(lab, capsys):
    printed = lab.status()["digest"]
    amend_campaign(lab.monitor, "lot-42", {"name": "Lot 43"}, "later")
    assert main(["verify", "lot-42", "--digest", printed[:16].upper()]) == 0
    assert "It covers 8 events" in capsys.readouterr().out

    execute(lab, "UPDATE events SET body = replace(body, 'leak', 'fine')")
    with lab.monitor.database.write() as tx:
        record, head = chain.record(tx, 1), ChainHead()
        tx._cursor.execute("DELETE FROM links")
        for link in record.links:
            rows = [row for row in record.rows[link.table] if row[0] in link.checksums_by_row()]
            head = chain.add_links(tx, 1, head, link.table, rows)
    old = record.links[-1].digest
    execute(lab, f"UPDATE standings SET head = replace(head, '{old}', '{head.digest}')")
    assert main(["verify", "lot-42"]) == 0
    assert main(["verify", "lot-42", "--digest", printed]) == 1
    assert "NOT in the chain" in capsys.readouterr().out


def test_links_are_as_the_manual_states():
    rows = [(number, f'é "{number}"\n', None) for number in range(5, 1006)]
    head, links = extend(ChainHead("ab", 7), "events", rows)
    lines = [json.dumps(row, ensure_ascii=False, separators=",:") for row in rows]
    digest = "ab"
    for part in (lines[:1000], lines[1000:]):
        text = "".join(f"{line}\n" for line in (digest, "events", *part))
        digest = hashlib.sha256(text.encode()).hexdigest()
    assert (head.digest, head.links) == (digest, 9)
    assert links[1] == (9, "events", 1005, f"{zlib.crc32(lines[-1].encode()):08x}", digest)
