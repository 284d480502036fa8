"""Everyday mistakes, each with its right outcome. The expected values are model-labelled."""

import json
from pathlib import Path

import pytest

from stopline.errors import InvalidInput
from tests.support.lab import NO_PLAN

CASES = [
    case
    for name in ("cases.json", "verdicts.json", "reviews.json")
    for case in json.loads(Path(__file__).with_name(name).read_text())
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_an_everyday_mistake_ends_in_no_final_wrong_verdict(lab, case):
    lab.create(**NO_PLAN | case["campaign"])
    for step in case["steps"]:
        if "refusal_names" in step:
            with pytest.raises(InvalidInput, match=step["refusal_names"]):
                lab.post(*step["post"])
            continue
        if "waive" in step:
            status = lab.waive(step["waive"])
        elif "close" in step:
            status = lab.close()
        else:
            status = lab.post(*step["post"] if isinstance(step["post"], list) else [step["post"]])
        expected = dict(step["expect"])
        if "doubt" in expected:
            code, codes = expected.pop("doubt"), [doubt["code"] for doubt in status["doubts"]]
            assert code in codes if code else not codes
        warnings = [each["code"] for each in status["warnings"]]
        if "warning" in expected:
            assert expected.pop("warning") in warnings
        assert expected.pop("no_warning", None) not in warnings
        assert {name: status[name] for name in expected} == expected
