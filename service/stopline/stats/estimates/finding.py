"""One plain answer to "is the failure rate constant?"."""

from dataclasses import dataclass
from typing import Literal

from stopline.stats.estimates.observed import Lives, Record, check_probability
from stopline.stats.estimates.trend import Trend, laplace_test, power_law_test

Verdict = Literal["consistent", "wearing_out", "early_failures_or_growth", "too_few_failures"]
TestName = Literal["laplace", "power_law", "unit_age", "lifetimes"]

FEWEST_FAILURES = 5
FEWEST_DISTINCT_TIMES = 3

_SCALES: dict[TestName, str] = {
    "laplace": "as the test goes on",
    "power_law": "as the test goes on",
    "unit_age": "as the units age",
    "lifetimes": "with the time since a unit was new or last repaired",
}


@dataclass(frozen=True)
class Finding:
    """The verdict, the tests that had a say in it, and the one that raised the alarm, if any."""

    verdict: Verdict
    summary: str
    tests: dict[TestName, Trend]
    counted: tuple[TestName, ...]
    decided_by: TestName | None


def constant_rate_finding(record: Record, lives: Lives, false_alarm_rate: float = 0.05) -> Finding:
    """Share the false-alarm rate equally among the tests that count (Bonferroni).

    A trend outranks the lifetimes, because a rate that drifts mixes long gaps with short ones,
    and that looks like early failures even when the unit is wearing out.
    """
    check_probability(false_alarm_rate, "false_alarm_rate")
    tests = _run_tests(record, lives)
    # Where each unit has one life, the trajectory may only show the order of a file's rows.
    single_lives = lives.units > 1 and not lives.repaired
    counted = tuple(name for name in tests if name == "lifetimes" or not single_lives)
    if not counted:
        summary = (
            f"Too few failures to tell: the check needs {FEWEST_FAILURES}, "
            f"at {FEWEST_DISTINCT_TIMES} or more different times."
        )
        return Finding("too_few_failures", summary, tests, counted, None)
    alarms = [name for name in counted if tests[name].p_value <= false_alarm_rate / len(counted)]
    if not alarms:
        summary = f"The {record.failures:,} failures are consistent with a constant rate."
        return Finding("consistent", summary, tests, counted, None)
    strongest = min(alarms, key=lambda name: (name == "lifetimes", tests[name].p_value))
    if tests[strongest].direction == "rising":
        summary = (
            f"Wearing out: the failure rate rises {_SCALES[strongest]}. "
            "The MTBF shown is an average, and flatters later life."
        )
        return Finding("wearing_out", summary, tests, counted, strongest)
    summary = (
        f"Early failures or growth: the failure rate falls {_SCALES[strongest]}. "
        "The MTBF shown is an average, and flatters early life."
    )
    return Finding("early_failures_or_growth", summary, tests, counted, strongest)


def is_testable(record: Record) -> bool:
    return record.failures >= FEWEST_FAILURES and record.distinct_times >= FEWEST_DISTINCT_TIMES


def _run_tests(record: Record, lives: Lives) -> dict[TestName, Trend]:
    scales: dict[TestName, Record] = {"laplace": record, "power_law": record}
    if lives.repaired and lives.units > 1:
        scales["unit_age"] = lives.by_unit_age()
    scales["lifetimes"] = lives.by_time_since_new()
    results = {
        name: (power_law_test if name == "power_law" else laplace_test)(scale.untied())
        for name, scale in scales.items()
        if is_testable(scale)
    }
    return {name: result for name, result in results.items() if result is not None}
