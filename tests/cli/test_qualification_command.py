"""`stopline qualification`, on a server and on the database, and the manual's example."""

import re
import shlex

import pytest

from stopline.cli import main
from stopline.client import Qualifications
from stopline.errors import NotFound
from tests.support.examples import at, ok, run
from tests.support.qualifications import FAIL, PASS, add_campaigns, send
from tests.support.shared import CHECKOUT


@pytest.fixture
def stopline(capsys, monkeypatch, tmp_path):
    """Run a command line, and return its exit code and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def call(line):
        code = main(shlex.split(line))
        return code, "".join(capsys.readouterr())

    return call


def test_the_manuals_example_prints_what_the_page_says(stopline, serve, sqlite_url, monkeypatch):
    monkeypatch.setenv("STOPLINE_URL", serve(sqlite_url).url)
    monkeypatch.setenv("HOME", ".")
    page = (CHECKOUT / "docs/qualifications.md").read_text()
    steps = re.findall(r"```sh\n(.*?)\n```\n\n```text\n(.*?)```", page, re.S)
    assert len(steps) == 2
    for commands, shown in steps:
        for line in commands.splitlines():
            code, printed = stopline(line.removeprefix("stopline "))
            assert code in (0, 10, 11), printed
        assert printed == shown
    assert stopline("qualification report ldo-7") == (0, "Saved ldo-7-qualification.html.\n")
    assert stopline("qualification list regulator")[1].split()[4:6] == ["ldo-7", "accepted"]
    assert "Added thb-2. Removed thb." in stopline("qualification audit ldo-7")[1]
    status = Qualifications().status("ldo-7")
    assert (status.is_final, status.campaigns) == (True, {"htol": "accept", "thb-2": "accept"})
    with pytest.raises(NotFound):
        Qualifications().report("a/b")


def test_the_exit_code_gives_the_verdict(stopline, sqlite_client, sqlite_url, monkeypatch):
    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    codes = {"accept": 0, "reject": 10, "continue": 11, "provisional": 12, "undecided": 13}
    add_campaigns(sqlite_client, "accept", "reject", "continue", "undecided")
    add_campaigns(sqlite_client, "provisional", units=2)
    send(sqlite_client, "accept", PASS)
    send(sqlite_client, "reject", FAIL)
    send(sqlite_client, "provisional", run(15500, unit="1", at=at(0)))
    ok(sqlite_client.post("/v1/campaigns/undecided/close"))
    for verdict, code in codes.items():
        assert stopline(f"qualification create q-{verdict} {verdict}")[0] == 0
        result, printed = stopline(f"qualification status q-{verdict} --wait --timeout 0")
        assert (result, printed.splitlines()[0]) == (code, f"q-{verdict}: {verdict}")
    assert stopline("qualification status typo")[0] == 2


def test_an_amendment_may_be_run_twice_but_not_with_a_typo(
    stopline, sqlite_client, sqlite_url, monkeypatch
):
    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    add_campaigns(sqlite_client, "a", "b")
    stopline("qualification create q a")
    first, second = (stopline("qualification amend q --add b --remove a --note Why") for _ in "12")
    assert first == second
    assert first[1].endswith("Removed a (running): Why\n")
    refused = stopline("qualification amend q --remove bb --note Why")
    assert refused == (2, "stopline: 'bb' is not in q, which has b.\n")
    assert stopline("qualification audit q")[1].count("(command line)") == 2
    assert "Tests removed" in stopline("qualification report q -o -")[1]
