"""`stopline import` with sources, and its dialogue on a terminal."""

import json
import sys
from pathlib import Path

import pytest

from tests.cli.test_campaign_commands import CREATE, stopline  # noqa: F401

SHEET = "Date,Unit,Hours run,Trips\n03/04/2026 08:00,A,{},2\n05/04/2026 08:00,A,50,0\n"


@pytest.fixture
def run(stopline):  # noqa: F811
    stopline(*CREATE)
    return stopline


def type_on_a_terminal(monkeypatch, *answers):
    remaining = list(answers)
    monkeypatch.setattr("builtins.input", lambda prompt: print(prompt) or remaining.pop(0))
    for stream in (sys.stdin, sys.stdout):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    return remaining


def test_a_terminal_is_asked_once_and_the_source_keeps_the_answers(run, monkeypatch):
    command = "import", "lot-42", "log.csv", "--source", "oven"
    Path("log.csv").write_text(SHEET.format(100))
    assert '--columns="Trips=failures"' in run(*command, code=2)

    left = type_on_a_terminal(monkeypatch, "failures", "dym", "dmy", "UTC", "Trips", "yes")
    printed = run(*command)
    assert left == []
    assert "Totals: 1 unit, 2 failures, 150 h" in printed
    assert "New source 'oven'. Events: 2 added." in printed

    Path("log.csv").write_text(SHEET.format(90))
    type_on_a_terminal(monkeypatch, "1", "no")
    assert "Nothing was imported." in run(*command, code=2)
    assert "--on-change=apply" in run(*command, "--yes", code=2)
    type_on_a_terminal(monkeypatch, "1", "y")
    assert "Events: 0 added, 1 replaced, 1 unchanged." in run(*command)

    assert "Source 'oven'; replaced 1." in run("imports", "lot-42")
    assert "--date-order=dmy" in run("imports", "lot-42", "--sources")
    (source,) = json.loads(run("imports", "lot-42", "--sources", "--json"))
    assert (source["name"], source["imports"]) == ("oven", [1, 2])
    assert json.loads(source["options"]["columns"])["Trips"] == "failures"

    type_on_a_terminal(monkeypatch, "new data", "yes")
    assert "Operating time: 280 h" in run(
        "import",
        "lot-42",
        "log.csv",
        "--source",
        "oven 2",
        "--columns",
        "Trips=failures",
        "--date-order",
        "dmy",
        "--timezone",
        "UTC",
    )
