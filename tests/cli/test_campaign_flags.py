"""The flags that `create`, `amend`, `plan` and `replay` share, and their help."""

import re

import pytest

from stopline.cli import main

HEADINGS = [
    "requirement, as one target",
    "or the requirement, as a good and a bad level",
    "or a specification: lots of parts that each run for a set time",
    "the test",
    "acceleration and wear-out",
    "decision rule",
    "continuous monitoring",
    "checks and alerts",
]


@pytest.mark.parametrize(
    ("command", "headings"),
    [
        ("create", HEADINGS),
        ("plan", HEADINGS[:-1]),
        ("replay", [*HEADINGS, "reading the file"]),
        ("amend", ["the test", "checks and alerts"]),
    ],
)
def test_the_help_has_a_short_usage_line_and_the_shared_headings(command, headings, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    text = capsys.readouterr().out
    assert text.splitlines()[1] == ""
    assert re.findall(r"^(\w.*):$", text.partition("\noptions:\n")[2], re.MULTILINE) == headings
