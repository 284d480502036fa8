"""What `stopline verify` says of a qualification's rows, and that copies keep them."""

import sqlite3
from contextlib import closing

import pytest

from stopline.cli import main
from stopline.monitor.monitor import Monitor
from stopline.monitor.qualifications.queries import read_qualification
from stopline.monitor.verification.qualification_check import verify_qualification
from stopline.settings import Settings
from tests.support.examples import ok
from tests.support.qualifications import FAIL, PASS, add_campaigns, amend, qualify, send

AUDIT = "qualification_audit"
TAMPERING = {
    f"UPDATE {AUDIT} SET body = replace(body, 'Repeated', 'Lost')": "audit entry 3 was edited",
    f"DELETE FROM {AUDIT} WHERE number = 2": "audit entry 2 was removed",
    f"DELETE FROM {AUDIT} WHERE number = 4": "does not end on the stored digest",
    f"DELETE FROM {AUDIT}": "does not end on the stored digest",
    "DELETE FROM qualifications": "was removed or cannot be read",
    "UPDATE links SET digest = 'other' WHERE campaign = 2": "a digest that b never had",
}
REPAIRABLE = {
    "UPDATE qualifications SET state = json_set(state, '$.removed', json('[]'))": "removed: stored",
    "DELETE FROM qualification_members": "members: stored []",
}


@pytest.fixture
def document(sqlite_client, sqlite_url, monkeypatch):
    """A qualification that was created, rejected, amended and accepted."""
    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    add_campaigns(sqlite_client, "a", "b")
    qualify(sqlite_client, "a", "b")
    send(sqlite_client, "a", PASS)
    send(sqlite_client, "b", FAIL)
    return ok(amend(sqlite_client, campaigns=["a"]))


def test_each_change_outside_the_service_is_named(document, tmp_path, monkeypatch, capsys):
    for number, (change, finding) in enumerate((TAMPERING | REPAIRABLE).items()):
        copy = tmp_path / f"{number}.db"
        with (
            closing(sqlite3.connect(tmp_path / "stopline.db")) as source,
            closing(sqlite3.connect(copy)) as database,
        ):
            source.backup(database)
            database.executescript(change)
        monkeypatch.setenv("STOPLINE_DATABASE_URL", str(copy))
        assert main(["verify"]) == 1, change
        assert finding in capsys.readouterr().out, change
        assert main(["verify", "q", "--repair"]) == (0 if change in REPAIRABLE else 2), change


def test_a_printed_digest_is_found_after_the_record_has_grown(document, sqlite_client, capsys):
    ok(amend(sqlite_client, name="New"))
    assert main(["verify", "q", "--digest", document["digest"][:16]]) == 0
    assert "It covers 4 of 5 audit entries." in capsys.readouterr().out
    assert main(["verify", "--qualification", "q", "--digest", "0" * 16]) == 1
    assert main(["verify", "--qualification", "a"]) == 2


def test_a_backup_and_a_copy_to_postgres_keep_it_whole(document, tmp_path, postgres_url):
    for command, target in ("backup", str(tmp_path / "backup.db")), ("copy", postgres_url):
        assert main([command, target]) == 0
        with closing(Monitor(Settings(database_url=target))) as copied:
            assert read_qualification(copied, "q") == document
            assert verify_qualification(copied, "q") == []
