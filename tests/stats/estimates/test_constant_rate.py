import csv
import math

import numpy as np
import pytest
from scipy import stats

from stopline.stats import Requirement, design_rules
from stopline.stats.estimates import (
    Lives,
    Record,
    constant_rate_finding,
    count_check,
    dispersion_check,
    gap_check,
    laplace_test,
    power_law_test,
)
from tests.support.shared import shared_file
from tests.support.stopped_tests import run_until_stopped

NO_LIVES = Lives.of([])


def repaired(time, failure_times, unit="A"):
    gaps = np.diff([0, *failure_times, time]).tolist()
    return [(unit, gap, index < len(failure_times)) for index, gap in enumerate(gaps)]


def one_unit(time, failure_times):
    return Record.of(time, failure_times), Lives.of(repaired(time, failure_times))


def poisson_times(rng, expected):
    return np.sort(rng.uniform(0, expected, rng.poisson(expected)))


def fleet(rng, age_of=lambda share: share):
    times = [10 * age_of(poisson_times(rng, 10) / 10) for _ in range(4)]
    lives = [life for unit, each in enumerate(times) for life in repaired(10, each, unit)]
    one_after_another = np.concatenate([each + 10 * unit for unit, each in enumerate(times)])
    return Record.of(40, one_after_another), Lives.of(lives)


def not_replaced(ages, duration):
    lives = Lives.of((unit, min(age, duration), age < duration) for unit, age in enumerate(ages))
    return lives.by_time_since_new(), lives


def stopped_by(name, requirement, mtbf, with_lives=True):
    rule = design_rules(requirement).rules[name]

    def simulate(rng):
        record, lives = one_unit(*run_until_stopped(rule, mtbf, rng)[1:])
        return record, lives if with_lives else NO_LIVES

    return simulate


def reported_daily(rng):
    return Record.of(10, np.ceil(poisson_times(rng, 500) / 50)), NO_LIVES


CONSTANT_RATE_TESTS = {
    "few failures": lambda rng: one_unit(8, poisson_times(rng, 8)),
    "no unit named": lambda rng: (Record.of(100, poisson_times(rng, 100)), NO_LIVES),
    "fleet": fleet,
    "not replaced": lambda rng: not_replaced(rng.exponential(size=40), 0.5),
    "reported daily": reported_daily,
    "truncated and censored": stopped_by("truncated_censored", Requirement(2, 1), 1.4),
    "wald, good lot": stopped_by("wald", Requirement(1.5, 1), 1.5),
    "wald, middling lot": stopped_by("wald", Requirement(1.5, 1), 1.22, with_lives=False),
    "wald, poor lot": stopped_by("wald", Requirement(1.5, 1), 0.8, with_lives=False),
}


@pytest.mark.parametrize("name", CONSTANT_RATE_TESTS)
def test_false_alarms_are_no_more_frequent_than_stated(name):
    rng = np.random.default_rng(7)
    verdicts = [constant_rate_finding(*CONSTANT_RATE_TESTS[name](rng)).verdict for _ in range(1500)]
    judged = [verdict for verdict in verdicts if verdict != "too_few_failures"]
    alarms = sum(verdict != "consistent" for verdict in judged)
    assert len(judged) > 1000
    assert alarms <= stats.binom.ppf(0.99, len(judged), 0.05)


@pytest.mark.parametrize(
    ("simulate", "verdict"),
    [
        (lambda rng: one_unit(1, np.sort(rng.power(3, 40))), "wearing_out"),
        (lambda rng: one_unit(1, np.sort(rng.power(0.4, 40))), "early_failures_or_growth"),
        (lambda rng: not_replaced(rng.weibull(3, 40), 1), "wearing_out"),
        (lambda rng: not_replaced(rng.weibull(0.4, 40), 1), "early_failures_or_growth"),
        (lambda rng: fleet(rng, np.cbrt), "wearing_out"),
    ],
)
def test_a_changing_rate_is_found_and_named(simulate, verdict):
    rng = np.random.default_rng(2)
    assert sum(constant_rate_finding(*simulate(rng)).verdict == verdict for _ in range(100)) >= 90


@pytest.mark.parametrize("failure_times", [[], [97, 98, 99, 99.5], [0] * 9, [100] * 50])
def test_few_failures_or_one_lump_are_too_few_to_tell(failure_times):
    assert constant_rate_finding(*one_unit(100, failure_times)).verdict == "too_few_failures"


def test_the_order_of_a_files_rows_is_no_trend():
    lives = [(unit, 10.0 * unit, True) for unit in range(1, 11)]
    lives += [(unit, 100.0, False) for unit in range(11, 100)]
    ledger = np.cumsum([length for _, length, _ in lives])
    finding = constant_rate_finding(Record.of(ledger[-1], ledger[:10]), Lives.of(lives))
    assert finding.tests["laplace"].p_value < 1e-6
    assert (finding.verdict, finding.counted) == ("consistent", ("lifetimes",))


def test_halfbeak_is_wearing_out():
    with shared_file("data/halfbeak.csv").open() as file:
        rows = list(csv.DictReader(file))
    ages = [float(row["hours"]) for row in rows if row["event"] == "report"]
    finding = constant_rate_finding(*one_unit(float(rows[-1]["hours"]), ages))
    assert finding.verdict == "wearing_out"
    assert finding.decided_by in ("laplace", "power_law")


def test_trend_statistics_follow_their_formulas():
    on_time, on_failure = Record.of(100, [50, 80, 90]), Record.of(100, [50, 80, 90, 100])
    log_sum = -math.log(0.5 * 0.8 * 0.9)
    for record in (on_time, on_failure):
        score = (220 / 3 - 50) / (100 / math.sqrt(36))
        assert laplace_test(record).statistic == pytest.approx(score)
        assert laplace_test(record).p_value == pytest.approx(2 * stats.norm.sf(score))
        assert power_law_test(record).p_value == pytest.approx(2 * stats.chi2.cdf(2 * log_sum, 6))
        assert power_law_test(record).shape == pytest.approx(record.failures / log_sum)


@pytest.mark.parametrize("check", [dispersion_check, count_check, gap_check])
def test_poisson_checks_pass_a_poisson_process_and_catch_bursts(check):
    rng = np.random.default_rng(4)
    p_values = [check(Record.of(150, poisson_times(rng, 150))).p_value for _ in range(300)]
    assert 0.02 <= np.mean(np.array(p_values) < 0.05) <= 0.085
    bursts = np.repeat(rng.uniform(0, 149, 30), 5) + rng.uniform(0, 0.05, 150)
    assert check(Record.of(150, bursts)).p_value < 1e-4


def test_long_gaps_are_counted_against_the_exponential_law():
    last = gap_check(Record.of(100, [10, 30, 60, 100])).points[-1]
    assert (last.gap, last.observed, last.expected) == (40, 1, pytest.approx(4 * math.exp(-1.6)))
