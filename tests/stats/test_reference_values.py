"""Published and independently computed figures."""

import csv
from pathlib import Path

import numpy as np
import pytest

from stopline.stats import BoundaryRow, Requirement, design_rules

ROUZET = Requirement(1 / 2e-4, 1 / 6e-4)
WORKED_EXAMPLE = design_rules(ROUZET, accept_time=15_500, reject_failures=6)


def reference(name):
    with (Path(__file__).parent / "reference" / name).open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("rule", "p_accept", "expected_time"),
    [
        ("truncated_censored", [0.905666, 0.098650, 9.7e-9], [15_201.95, 9_721.04, 3_000.00]),
        ("wald", [0.931279, 0.103475, 1.77e-5], [10_383.64, 8_124.42, 1_546.72]),
    ],
)
def test_rouzets_worked_example(rule, p_accept, expected_time):
    chances, times = WORKED_EXAMPLE.rules[rule].curves(np.array([2e-4, 6e-4, 20e-4]))
    assert chances[:2] == pytest.approx(p_accept[:2], abs=5e-7)
    assert chances[2] == pytest.approx(p_accept[2], rel=6e-3)
    assert times == pytest.approx(expected_time, abs=0.005)


def test_the_default_rounding_keeps_both_risks():
    design = design_rules(ROUZET)
    assert (design.accept_time, design.reject_failures) == (pytest.approx(15_759.49, abs=0.005), 6)
    assert design.warnings == ()


@pytest.mark.parametrize(
    "row", reference("forecasts.csv"), ids=lambda row: "-".join(list(row.values())[:4])
)
def test_forecasts_match_the_reference_recursion(row):
    rule = WORKED_EXAMPLE.rules[row["rule"]]
    forecast = rule.forecast(float(row["operating_time"]), int(row["failures"]))
    outlook = forecast if row["basis"] == "predictive" else getattr(forecast, row["basis"])
    assert outlook.p_accept == pytest.approx(float(row["p_accept"]), rel=2e-7, abs=1e-8)
    assert outlook.expected_remaining == pytest.approx(float(row["expected_remaining"]), rel=2e-7)


@pytest.mark.parametrize(
    ("ratio", "risk", "time", "failures"),
    [
        (2, 0.05, 15.7, 23),
        (2, 0.1, 9.4, 14),
        (2.5, 0.05, 7.7, 13),
        (2.5, 0.1, 4.7, 8),
        (3, 0.05, 4.7, 9),
        (3, 0.1, 3.1, 6),
        (4, 0.05, 2.6, 6),
        (4, 0.1, 1.7, 4),
        (5, 0.05, 1.9, 5),
        (5, 0.1, 1.1, 3),
    ],
)
def test_nearest_rounding_gives_rouzets_ten_plans(ratio, risk, time, failures):
    design = design_rules(Requirement(1, 1 / ratio, risk, risk), rounding="nearest")
    assert design.reject_failures == failures
    assert design.accept_time == pytest.approx(time, abs=0.1)


@pytest.mark.parametrize("row", reference("standard_plan_risks.csv"), ids=lambda row: row["plan"])
def test_standard_plans_have_their_reference_risks_and_times(row):
    limit = 400
    requirement = Requirement(float(row["ratio"]) * limit, limit)
    rule = design_rules(requirement, rule="standard", standard_plan=row["plan"]).rules["standard"]
    assert len(rule.rows()) == int(row["reject_failures"])
    for risk in ("producer_risk", "consumer_risk"):
        assert getattr(rule.performance, risk) == pytest.approx(float(row[risk]), abs=5.1e-6)
    for time in ("max_time", "expected_time_at_acceptable", "expected_time_at_limit"):
        assert getattr(rule.performance, time) / limit == pytest.approx(float(row[time]), abs=6e-5)


@pytest.mark.parametrize("number", range(1, 9))
def test_a_sequential_plan_typed_in_as_printed_is_the_standard_plan(number):
    printed = [
        BoundaryRow(
            int(row["failures"]),
            float(row["accept_at"]) if row["accept_at"] else None,
            float(row["reject_until"]) if row["reject_until"] else None,
        )
        for row in reference("standard_sequential_plans.csv")
        if row["gjb899a_plan"] == str(number)
    ]
    custom = design_rules(Requirement(2, 1), rule="custom", boundary=printed)
    standard = design_rules(Requirement(2, 1), rule="standard", standard_plan=number)
    assert standard.rules["standard"].rows() == custom.rules["custom"].rows() == printed[:-1]
