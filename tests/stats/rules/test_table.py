"""The `RULES` table, and the text that each rule gives."""

from dataclasses import astuple

import pytest

from stopline.stats import RULES, Boundary, Requirement, design_rules
from stopline.stats.planning import Resources, compare_rules
from stopline.stats.rules.entry import DesignedBoundary, RuleEntry

USUAL = design_rules(Requirement(5000, 5000 / 3), accept_time=15_500, reject_failures=6).rules


def test_one_line_in_the_table_adds_a_rule_to_designs_and_to_the_comparison(monkeypatch):
    def design_boundary(base, _):
        return DesignedBoundary(Boundary.fixed(2 * base.accept_time, 1))

    entry = RuleEntry("strict", "Strict", "No failure.", design_boundary=design_boundary)
    monkeypatch.setitem(RULES, "strict", entry)
    answer = compare_rules(Requirement(10, 1), Resources())
    assert (list(answer.rules)[-1], answer.rules["strict"].label) == ("strict", "Strict")
    assert answer.rules["strict"].boundary[0].accept_at == pytest.approx(2 * answer.accept_time)


@pytest.mark.parametrize(
    ("name", "state", "words"),
    [
        ("truncated_censored", ("accept", 15_500, 1), "the accept line, 15,500 h, with 1 failure"),
        ("truncated_censored", ("reject", 90, 6), "at 90 h, and the plan allows no more than 5"),
        ("truncated", ("reject", 15_500, 7), "ran its 15,500 h with 7 failures, and allows 5"),
        ("censored", ("accept", 16_000, 6), "at or after the 15,500 h required"),
        ("wald", ("reject", 90, 3), "3rd failure fell at 90 h, inside the reject line, 2,746.53 h"),
    ],
)
def test_each_rule_says_why_it_decided(name, state, words):
    assert USUAL[name].why_decided(*state, "h").endswith(words)


def test_each_rule_prints_its_own_table():
    printed = {name: list(map(astuple, rule.printed_rows(1))) for name, rule in USUAL.items()}
    assert printed == {
        "truncated_censored": [("0 to 5", "at 15,500", "—"), ("6", "—", "whenever it falls")],
        "truncated": [("0 to 5", "at 15,500", "—"), ("6 or more", "—", "at 15,500")],
        "censored": [
            ("0 to 5", "—", "—"),
            ("6", "if it falls at or after 15,500", "if it falls before 15,500"),
        ],
        "wald": [("0", "at 5,493.06", "—"), ("1", "at 8,239.59", "—")],
    }
