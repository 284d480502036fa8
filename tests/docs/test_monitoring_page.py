"""The worked example of docs/monitoring.md prints what the page says, with its exit codes."""

import re
import shlex
from pathlib import Path

import httpx
import pytest

from stopline.cli import main
from stopline.client import Rig

PAGE = (Path(__file__).parents[2] / "docs/monitoring.md").read_text()


@pytest.fixture
def url(serve, sqlite_url, tmp_path, monkeypatch):
    monkeypatch.setenv("STOPLINE_URL", url := serve(sqlite_url).url)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return url


def test_the_example_runs_from_its_plan_to_its_acknowledgement(url, capsys):
    last_codes = []
    for commands, shown in re.findall(r"```sh\n(.*?)```\n\n```text\n(.*?)\n```", PAGE, re.S):
        for command in commands.split("\n\n"):
            code = main(shlex.split(command.replace("\\\n", ""))[1:])
            printed = " ".join(capsys.readouterr().out.split())
            assert code == 0 or command.startswith("stopline status")
        last_codes.append(code)
        for excerpt in shown.split("\n…\n"):
            assert " ".join(excerpt.split()) in printed
    assert last_codes == [0, 10, 11]

    assert main(["periods", "ort"]) == 0
    assert re.search(r"2026-09 +64,000 +8 ", capsys.readouterr().out)

    with Rig("ort", url=url, spool="second.spool") as rig:
        rig.operating_time(33600, failures=9)
        assert (rig.status().is_alarm, rig.status().cusum["alarms"]) == (True, 2)
        assert main(["list"]) == 0
        assert re.search(r"ort +alarm ", capsys.readouterr().out)
        Path("log.csv").write_bytes(httpx.get(f"{url}/v1/campaigns/ort/events.csv").content)
        assert rig.acknowledge(note="A second cause").state == "acknowledged"
        assert (rig.status().is_alarm, rig.status().verdict) == (False, "continue")

    requirement = "--acceptable-mtbf 50000 --limit-mtbf 25000 --rule cusum --checks warn"
    main(["replay", "log.csv", *requirement.split()])
    assert "governs  alarm at 134,400 h with 17 failures" in capsys.readouterr().out
