"""The examples in docs/importing.md do what it says."""

import re
import shlex
from pathlib import Path

import pytest

from stopline.cli import main
from stopline.importing import LAYOUTS, ROLES, ImportOptions
from tests.support.examples import ROUZET, ok
from tests.support.files import read, workbook

MANUAL = (Path(__file__).parents[2] / "docs/importing.md").read_text()
EXAMPLES = re.findall(r"^\| `(\w+)` \| [^|]+ \| `(.+)` \| (\d+), ([\d.]+) \|$", MANUAL, re.M)
SHEET, ITS_QUESTION = re.search(r"```csv\n(.+?)```\s+```\n(.+?)```", MANUAL, re.S).groups()
COMMANDS = [
    shlex.split(line, comments=True)
    for block in re.findall(r"```sh\n(.+?)```", MANUAL, re.S)
    for line in block.splitlines()
]


def test_the_manual_has_every_layout_role_and_option():
    assert {example[0] for example in EXAMPLES} == set(LAYOUTS)
    assert [
        name for name in (*ROLES, *ImportOptions.model_fields) if f"`{name}`" not in MANUAL
    ] == []


@pytest.mark.parametrize(("layout", "rows", "failures", "time"), EXAMPLES)
def test_a_layouts_example_is_read_with_no_option(layout, rows, failures, time):
    time_unit = "trials" if layout == "trials" else "h"
    file = read(rows.replace("`<br>`", "\n"), time_unit=time_unit).description
    assert (file.layout, file.failures, file.operating_time) == (layout, int(failures), float(time))


def test_the_commands_run_in_order(sqlite_client, sqlite_url, tmp_path, monkeypatch, capsys):
    ok(sqlite_client.post("/v1/campaigns", json=ROUZET))
    monkeypatch.setenv("STOPLINE_DATABASE_URL", sqlite_url)
    monkeypatch.chdir(tmp_path)
    rows = [["Unit", "Total hours", "Result"], ["U1", 310, "Fail"], ["U2", 900, "Pass"]]
    Path("log.xlsx").write_bytes(workbook(Log=rows))
    Path("log.csv").write_text(SHEET)

    assert main(["import", "lot-42", "log.csv"]) == 2
    assert " ".join(ITS_QUESTION.split()) in capsys.readouterr().err
    for program, *arguments in COMMANDS:
        if program == "curl":
            address = arguments[-1].removeprefix("http://127.0.0.1:8000")
            ok(sqlite_client.post(address, content=Path(arguments[1][1:]).read_bytes()))
        else:
            assert main(arguments) == 0, (arguments, capsys.readouterr().err)
    assert "hours from 'Total hours', failures from 'Result'" in capsys.readouterr().out
