import pytest

from stopline.cli import main
from tests.support.examples import at, run


@pytest.fixture
def stopline(lot, monkeypatch):
    monkeypatch.setenv("STOPLINE_URL", lot.url)
    monkeypatch.setenv("STOPLINE_TOKEN", lot.token)
    return lambda command, *words: main([command, lot.id, *map(str, words)])


def test_flags_become_the_events_fields(stopline, lot, capsys):
    assert stopline("send", "operating_time", "--duration", 9, "--failures", 2, "--undated") == 0
    assert stopline("send", "failure", "--found", "--relevant", "no", "--id", "f") == 0
    first, second = lot.events()
    assert (first["duration"], first["failures"], "at" in first) == (9, 2, False)
    assert (second["found"], second["relevant"], "at" in second) == (True, False, True)
    assert f"f: acknowledged\n{lot.id}: continue\n" in capsys.readouterr().out
    assert stopline("send", "--duration", 9) == 2


def test_a_failure_sent_in_an_outage_is_counted_before_the_next_verdict(
    stopline, lot, dead_url, capsys
):
    lot.post(run(100))
    assert stopline("send", "failure", "--url", dead_url) == 0
    assert "Events kept for the next `send` or `status`: 1" in capsys.readouterr().err
    assert stopline("status") == 11
    assert lot.totals() == (100, 1)


def test_a_refused_failure_keeps_an_accept_provisional_until_it_is_resolved(stopline, lot, capsys):
    lot.post(run(15500))
    assert stopline("send", "failure", "--duration", -1, "--id", "f") == 2
    assert "--dismiss f" in capsys.readouterr().err
    assert (stopline("send"), stopline("status")) == (2, 12)
    assert (stopline("send", "--dismiss", "f"), stopline("status")) == (0, 0)
    assert stopline("status", "--spool", "mistyped") == 2


def test_following_once_gives_the_verdicts_code_and_names_options_as_flags(
    stopline, lot, tmp_path, capsys
):
    log = tmp_path / "oven.csv"
    assert stopline("follow", log, "--once") == 2
    log.write_text("type,at,duration\nfailure,2026-03-02 08:00,5\nfail")
    assert stopline("follow", log) == 2
    assert "--timezone=" in capsys.readouterr().err
    assert stopline("follow", log, "--once", "--timezone", "UTC") == 11
    printed = capsys.readouterr()
    assert f"Events sent: 1.\n{lot.id}: continue\n" in printed.out
    assert "waits for its line break: 'fail'" in printed.err
    lot.close()
    assert stopline("follow", log, "--until-final") == 13


def test_a_replacement_keeps_the_date_of_the_event_that_it_corrects(stopline, lot):
    lot.post({"type": "failure", "id": "f", "at": at(4)}, run(16, id="a", at=at(10)))
    correct = "--duration", 10, "--replaces", "a", "--reason", "Misread.", "--id", "b"
    assert [stopline("send", "operating_time", *correct) for _ in range(2)] == [0, 0]
    assert lot.totals() == (10, 1)
    assert [(e.get("reason"), "at" in e) for e in lot.events()[2:]] == [("Misread.", False)]
    assert stopline("send", "operating_time", "--duration", 9, "--replaces", "a") == 2
