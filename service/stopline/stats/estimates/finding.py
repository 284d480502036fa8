"""Combines several trend tests into one answer to "is the failure rate constant?"."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from stopline.stats.estimates.observed import Lives, Record, check_probability
from stopline.stats.estimates.trend import Trend, first_lives_test, laplace_test, power_law_test

Verdict = Literal["consistent", "wearing_out", "early_failures_or_growth", "too_few_failures"]
TestName = Literal["laplace", "power_law", "unit_age", "lifetimes"]

# With fewer failures or distinct times, the trend tests' approximate p-values are unreliable.
FEWEST_FAILURES = 5
FEWEST_DISTINCT_TIMES = 3

# Set by simulation; see `alarm_level`.
_LEVEL_OFFSET = 4
# Each direction's share of the false-alarm rate. Missing a rising rate is the worse error.
_SHARES = {"rising": 0.75, "falling": 0.25}
# To name the cause of a rise that is already established, one look at 5 %, one-sided, is enough.
_AGE_SCORE = 1.645
# Two trend scores that differ by less than one standard deviation fit the failures equally well.
_SCORE_MARGIN = 1.0

_SCALES: dict[TestName, str] = {
    "laplace": "as the test goes on",
    "power_law": "as the test goes on",
    "unit_age": "as the units age",
    "lifetimes": "with the time since a unit was new or last repaired",
}
_WEARING_OUT = (
    "Wearing out: the failure rate rises {}. What the test has shown is an average, and "
    "overstates reliability at higher ages."
)
_RISING = (
    "The failure rate rises as the test goes on, but the log does not show that the units' age is "
    "the cause. Look for a bad batch, or a change to the product or the test. What the test has "
    "shown is an average, and overstates the present reliability."
)
_FALLING = (
    "Early failures or growth: the failure rate falls {}. What the test has shown is an average, "
    "and overstates reliability at lower ages."
)
_TOO_FEW = (
    f"Too few failures to tell: the check needs {FEWEST_FAILURES}, at {FEWEST_DISTINCT_TIMES} or "
    "more different points of the test or over several read-outs."
)


@dataclass(frozen=True)
class Finding:
    """Whether the failure rate looks constant.

    Attributes:
        tests: The result of each trend test that could be run.
        counted: The tests that were allowed to affect the verdict.
        decided_by: The test that found a trend, if any did.
        rises_with_age: Whether a rising rate follows the units' age. The verdict `wearing_out`
            covers every rising rate, but only this one is evidence of wear.
    """

    verdict: Verdict
    summary: str
    tests: dict[TestName, Trend]
    counted: tuple[TestName, ...]
    decided_by: TestName | None
    ages_unknown: str | None = None
    """Why only the trend along the test could be checked, though units are named."""
    rises_with_age: bool = False


def constant_rate_finding(
    record: Record, lives: Lives, false_alarm_rate: float = 0.05, in_order: bool = False
) -> Finding:
    """Test the null hypothesis of a constant failure rate against a rising or falling one.

    Trend tests run on up to three time scales: operating time, unit age, and time since a unit was
    new or repaired (the lifetimes). They share the significance level equally. A trend on the first
    two takes priority, because a drifting rate mixes long and short gaps, and in the lifetimes that
    looks like early failures even under wear-out.

    Args:
        false_alarm_rate: The probability of any false alarm over a whole test, however often this
            is called.
        in_order: True if the record is known to follow the real order of the test.
    """
    check_probability(false_alarm_rate, "false_alarm_rate")
    ages_unknown = _ages_unknown(record, lives)
    lives = Lives.of([]) if ages_unknown else lives.only(~lives.ageless)
    tests = _run_tests(record, lives)
    # If each unit has one life, a trend in operating time may only reflect the order of the rows.
    single_lives = lives.units > 1 and not lives.repaired and not in_order
    counted = tuple(name for name in tests if name == "lifetimes" or not single_lives)
    level = alarm_level(false_alarm_rate, record.failures) / max(len(counted), 1)
    alarms = [n for n in counted if tests[n].p_value / 2 <= level * _SHARES[tests[n].direction]]
    strongest = min(alarms, key=lambda n: (n == "lifetimes", tests[n].p_value), default=None)
    verdict: Verdict
    age_test = None
    if strongest and tests[strongest].direction == "rising":
        verdict, age_test = "wearing_out", _age_test_with_rise(tests, counted)
        summary = _WEARING_OUT.format(_SCALES[age_test]) if age_test else _RISING
    elif strongest:
        verdict, summary = "early_failures_or_growth", _FALLING.format(_SCALES[strongest])
    elif ages_unknown:
        verdict, summary = "too_few_failures", ages_unknown
    elif counted:
        verdict = "consistent"
        summary = f"The {record.failures:,} failures are consistent with a constant rate."
    else:
        verdict, summary = "too_few_failures", _TOO_FEW
    return Finding(verdict, summary, tests, counted, strongest, ages_unknown, age_test is not None)


def _age_test_with_rise(
    tests: dict[TestName, Trend], counted: tuple[TestName, ...]
) -> TestName | None:
    """Return the test that ties a rising rate to the units' age, or None if neither does.

    Units also grow older as the test goes on, so a change on one date looks a little like wear. The
    lifetimes must therefore show the rise about as clearly as the test's own time does. A unit's
    total age must show it more clearly, since the two are the same for units that start together.
    """
    along_test = tests["laplace"].statistic if "laplace" in counted else 0.0
    least_scores: dict[TestName, float] = {
        "lifetimes": along_test - _SCORE_MARGIN,
        "unit_age": along_test + _SCORE_MARGIN,
    }
    for name, least in least_scores.items():
        if name in counted and tests[name].statistic >= max(least, _AGE_SCORE):
            return name
    return None


def alarm_level(false_alarm_rate: float, failures: int) -> float:
    """Return the significance level for one look at the data, shared by the counted tests.

    Successive looks are highly correlated: the probability of a first alarm at the k-th failure is
    a small multiple of level/k. So a level that falls as 1/k has a finite sum over an unlimited
    test. The offset 4 was set by simulation, and leaves about a fifth of a 5 % rate unused.
    """
    return false_alarm_rate / (failures + _LEVEL_OFFSET)


def is_testable(record: Record) -> bool:
    """Return whether a record has enough failures, with known times, for a trend test."""
    enough = record.failures >= FEWEST_FAILURES and record.distinct_times >= FEWEST_DISTINCT_TIMES
    return enough and not record.blurred


def _ages_unknown(record: Record, lives: Lives) -> str | None:
    """Return a message if most failures name a unit that has no operating time, else None.

    This happens when failures are reported by serial number, and time by test position.
    """
    ageless = int(lives.ageless.sum())
    if record.failures < FEWEST_FAILURES or ageless <= record.failures / 2 or lives.ageless.all():
        return None
    return (
        f"Wear with a unit's age cannot be told: {ageless:,} of the {record.failures:,} failures "
        "name a unit that reported no time. Give a failure the same unit name as the time that "
        "led to it."
    )


def _run_tests(record: Record, lives: Lives) -> dict[TestName, Trend]:
    """Run each trend test for which there are enough data."""
    scales: dict[TestName, tuple[Record, Callable[[Record], Trend | None]]] = {
        "laplace": (record, laplace_test),
        "power_law": (record, power_law_test),
    }
    if lives.repaired and lives.units > 1:
        scales["unit_age"] = lives.by_unit_age(), laplace_test
    of_lives = laplace_test if lives.repaired else first_lives_test
    scales["lifetimes"] = lives.by_time_since_new(), of_lives
    results = {
        name: test(scale.untied()) for name, (scale, test) in scales.items() if is_testable(scale)
    }
    return {name: result for name, result in results.items() if result is not None}
