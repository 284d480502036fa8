"""docs/tutorial.md leads to a signed report, and prints what the page says."""

import re
import shlex
from pathlib import Path

from stopline.cli import main
from tests.support.shared import CHECKOUT


def test_the_tutorial_ends_with_a_signed_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for setting in ("STOPLINE_URL", "STOPLINE_DATABASE_URL"):
        monkeypatch.delenv(setting, raising=False)
    page = (CHECKOUT / "docs/tutorial.md").read_text(encoding="utf-8")

    for language, block in re.findall(r"```(\w+)\n(.*?)\n```", page, re.S):
        if language == "csv":
            Path("log.csv").write_text(block + "\n")
        elif language == "sh":
            for command in block.splitlines():
                assert main(shlex.split(command)[1:]) == 0, (command, capsys.readouterr().err)
        elif language == "text":
            printed = capsys.readouterr().out
            for excerpt in block.split("\n…\n"):
                assert excerpt in printed

    report = Path("psu-1-report.html").read_text(encoding="utf-8")
    for text in ("Signed in Stopline", "approver", "Power lab", "Typing error"):
        assert text in report
