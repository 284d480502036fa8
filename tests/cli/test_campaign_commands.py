"""A campaign's life at the command line, on a server and on the database itself."""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from stopline import cli
from stopline.web.report import analysis
from tests.support.examples import at

CREATE = ["create", "lot-42", "--acceptable-mtbf", "5000", "--limit-mtbf", "1667"]


@pytest.fixture(params=["database", "server"])
def stopline(request, sqlite_url, serve, tmp_path, monkeypatch, capsys):
    if request.param == "server":
        monkeypatch.setenv("STOPLINE_URL", serve(sqlite_url).url)
    else:
        monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(analysis, "offload", lambda function, *arguments: function(*arguments))

    def run(*arguments, code=0):
        assert cli.main(arguments) == code, capsys.readouterr()
        return "".join(capsys.readouterr())

    return run


def test_estimates_leads_with_the_one_sided_bound(stopline, tmp_path):
    stopline(*CREATE)
    assert "The data give no bound." in stopline("estimates", "lot-42")
    (tmp_path / "log.csv").write_text("type,duration\noperating_time,1000\n")
    stopline("import", "lot-42", "log.csv")
    # With no failure the bounds are 1,000 h / -ln(0.2), and two-sided 1,000 h / -ln(0.1).
    printed = stopline("estimates", "lot-42", "--confidence", "0.8")
    assert printed.startswith("The data give an MTBF of at least 621.33")
    assert "from all the data: 434.29" in printed
    assert json.loads(stopline("estimates", "lot-42", "--json"))["confidence"] == 0.9
    assert "write 0.9 for 90 %" in stopline("estimates", "lot-42", "--confidence", "90", code=2)


def test_from_creating_to_the_customers_file(stopline, tmp_path):
    assert "lot-42: created" in stopline(*CREATE, "--units", "25", "--detail", "customer=A=B")
    assert "its units is 25" in stopline(*CREATE, code=2)
    (tmp_path / "body.json").write_text('{"acceptable_mtbf": 9, "limit_mtbf": 3, "name": "Old"}')
    assert json.loads(stopline("create", "x", "--from", "body.json", "--json"))["name"] == "Old"

    amend = "amend", "lot-42", "--name", "Pumps", "--clear", "units", "--note", "typo"
    assert "nothing was stored" in stopline(*amend, "--dry-run")
    assert "Pumps" not in stopline("list")
    stopline(*amend)
    assert "cannot be amended" in stopline(*amend, "--clear", "limit-mtbf", code=2)
    assert "closed, undecided" in stopline("close", "lot-42", "--note", "rig needed")
    assert [line.split()[0] for line in stopline("list").splitlines()] == ["ID", "x", "lot-42"]
    assert [row["name"] for row in json.loads(stopline("list", "a=b", "--json"))] == ["Pumps"]
    stopline("archive", "lot-42")
    assert "No campaign" in stopline("list", "--closed")
    stopline("restore", "lot-42")
    assert "open, running" in stopline("reopen", "lot-42", "--note", "too soon")
    assert "units from 25 to none.\n    typo" in stopline("audit", "lot-42")

    assert "Saved lot-42-report.html" in stopline("report", "lot-42")
    assert "Pumps" in (tmp_path / "lot-42-report.html").read_text()
    assert "exists already" in stopline("report", "lot-42", code=2)
    assert "no campaign 'lot-43'" in stopline("export", "lot-43", code=2)
    stopline("export", "lot-42")
    assert [path.name for path in tmp_path.glob("*.zip")] == ["lot-42.zip"]
    assert "no difference" in stopline("verify", "lot-42.zip")


@pytest.mark.parametrize("stopline", ["database"], indirect=True)
def test_a_campaign_closed_in_doubt_never_reads_as_plainly_accepted(stopline, monkeypatch):
    stopline(*CREATE, "--units", "1", "--started-at", at(0))
    Path("oven.csv").write_text(f"unit,type,duration,at\nA,operating_time,24000,{at(24)}\n")
    stopline("import", "lot-42", "oven.csv")
    closed = stopline("close", "lot-42")
    assert closed.startswith("lot-42: closed, accepted in doubt\n")
    assert (closed.count("24,000 h in"), "(favours accept)" in closed) == (1, True)
    headings, row = map(str.split, stopline("list").replace(" h ", " ").splitlines())
    assert row[headings.index("DOUBTS")] == "1"
    stopline("export", "lot-42")
    assert "closed, accepted in doubt" in stopline("verify", "lot-42.zip")
    monkeypatch.setenv("STOPLINE_URL", "http://127.0.0.1:8000")
    assert "stopline.db, not the server" in stopline("verify", "lot-42")


def test_every_command_in_the_help_runs_and_every_command_is_in_the_help(capsys):
    for name, (module, _) in cli._COMMANDS.items():
        with pytest.raises(SystemExit, match="0"):
            cli.main([name, "--help"])
        assert f"usage: stopline {name}" in capsys.readouterr().out
        commands = cli.argparse.ArgumentParser().add_subparsers()
        import_module(module).register(commands)
        assert commands.choices.keys() <= cli._COMMANDS.keys()


def test_help_and_status_start_without_the_services_libraries():
    program = """if True:
        import contextlib, sys
        from stopline.cli import main
        for arguments in ["--help"], ["status", "--help"], ["list", "--help"]:
            with contextlib.suppress(SystemExit):
                main(arguments)
        sys.exit(str({"pydantic", "numpy", "sqlalchemy"} & sys.modules.keys()))
    """
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stderr == "set()\n"
