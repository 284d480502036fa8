"""The constant-rate finding, when it is read repeatedly during a test."""

import numpy as np
import pytest

from stopline.stats.estimates import Lives, Record, constant_rate_finding

NO_LIVES = Lives.of([])


def one_unit(rng, shape=1.0, failures=30):
    times = rng.exponential(size=failures).cumsum() ** (1 / shape)
    gaps = np.diff(times, prepend=0)
    for k in range(5, failures + 1):
        lives = Lives(np.zeros(k, int), gaps[:k], np.ones(k, bool))
        yield Record.of(times[k - 1], times[:k]), lives


def not_replaced(rng, shape=1.0, failures=30):
    ages = np.sort(rng.weibull(shape, 100))
    for now in ages[4:failures]:
        lives = Lives(np.arange(100), np.minimum(ages, now), ages <= now)
        yield lives.by_time_since_new(), lives


def read_outs(rng, shape=1.0):
    """Ever longer windows, the last of which take most of the units that are left."""
    ages, looks = rng.weibull(shape, 200), np.array([0, 0.1, 0.3, 0.6, 1, 2, 4])
    found = np.minimum(np.searchsorted(looks, ages), 6)
    for now in looks[1:]:
        failed, closed, opened = ages <= now, looks[found], looks[found - 1]
        lives = Lives(
            np.arange(200), np.where(failed, closed, now), failed, (closed - opened) * failed
        )
        yield lives.by_time_since_new(), lives


def weekly_counts(rng):
    closed = np.ceil(np.sort(rng.uniform(0, 8, rng.poisson(300))))
    for week in range(1, 9):
        so_far = closed[closed <= week]
        yield Record.of_windows(week, so_far - 1, so_far), NO_LIVES


def alarms(looks):
    findings = (constant_rate_finding(*look) for look in looks)
    return next((finding.verdict for finding in findings if finding.decided_by), None)


@pytest.mark.parametrize("test", [one_unit, not_replaced, read_outs, weekly_counts])
def test_at_most_one_whole_test_in_twenty_has_a_false_alarm(test):
    rng = np.random.default_rng(3)
    assert sum(alarms(test(rng)) is not None for _ in range(200)) <= 10


@pytest.mark.parametrize(
    ("test", "least"),
    [
        (lambda rng: one_unit(rng, 3, failures=20), 40),
        (lambda rng: not_replaced(rng, 3, failures=10), 20),
        (lambda rng: not_replaced(rng, 3, failures=20), 44),
        (lambda rng: read_outs(rng, 1.5), 47),
    ],
)
def test_wear_out_is_still_found_in_time(test, least):
    rng = np.random.default_rng(3)
    assert sum(alarms(test(rng)) == "wearing_out" for _ in range(50)) >= least


def test_one_read_out_tells_nothing_of_a_trend_but_the_last_of_three_does():
    def finding(window):
        failed = [(unit, 1000.0, True, window) for unit in range(15)]
        lives = Lives.of([*failed, *((unit, 1000.0, False) for unit in range(15, 77))])
        return constant_rate_finding(lives.by_time_since_new(), lives).verdict

    assert (finding(1000), finding(500)) == ("too_few_failures", "wearing_out")
