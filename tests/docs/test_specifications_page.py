"""The worked example of docs/specifications.md prints what the page says."""

import json
import re
import shlex
from pathlib import Path

import httpx

from stopline.cli import main
from stopline.client import Rig

PAGE = (Path(__file__).parents[2] / "docs/specifications.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


def test_the_example_runs_from_its_plan_to_its_accept(
    serve, sqlite_url, tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("STOPLINE_URL", url := serve(sqlite_url).url)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    Path("htol.csv").write_text(blocks("csv")[0])

    def run(command):
        assert main(shlex.split(command.replace("\\\n", ""))[1:]) == 0, command
        printed = capsys.readouterr().out
        assert not re.search("MTBF|censored|[Rr]ule", printed), printed
        return " ".join(printed.split())

    for commands, shown in zip(blocks("sh"), blocks("text"), strict=True):
        printed = [run(command) for command in commands.split("\n\n")][-1]
        assert " ".join(shown.split()) in printed
    assert "at most 51.09 FIT" in run("stopline estimates htol")
    assert "1,000 h" in run("stopline replay htol.csv --lots 3 --units 77 --duration 1000")
    for command in ("list", "close htol", "export htol", "verify htol.zip"):
        run(f"stopline {command}")

    campaign, event = map(json.loads, blocks("json"))
    httpx.post(f"{url}/v1/campaigns", json=campaign | {"id": "second"}).raise_for_status()
    with Rig("second", url=url, spool="second.spool") as rig:
        assert rig.send(event).state == "acknowledged"
        rig.readout(lot="A", age=1000, on_test=77, failures=1)
        status = rig.status()
    assert (status.verdict, status.spec["lots"][0]["failures"]) == ("reject", 1)
