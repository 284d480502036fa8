"""Checks whether a rule fits the available units and time, and computes its real duration."""

import math

import numpy as np

from stopline.stats.engine import recursion
from stopline.stats.engine.boundary import BoundaryRule
from stopline.stats.engine.rule import Rule
from stopline.stats.planning.resources import Resources, RigClock
from stopline.stats.planning.results import Duration
from stopline.stats.rules.censored import Censored
from stopline.stats.rules.truncated import Truncated


def failures_survived(rule: Rule) -> int | None:
    """Return the most failures after which the test must still run, or None if unlimited.

    After its R-th failure the truncated rule's decision is known, so no more repairs are needed.
    """
    if isinstance(rule, BoundaryRule):
        return int(rule.boundary.stretches.ceiling[-1]) - 1
    if isinstance(rule, Truncated | Censored):
        return rule.reject_failures - 1
    return None if rule.max_time is None else 0


def obstacle(rule: Rule, resources: Resources, time_unit: str) -> str | None:
    """Return the reason that the rule might not end within the resources, or None if it will."""
    failures, time, units = failures_survived(rule), rule.performance.max_time, resources.units
    if not resources.replacement and units is not None:
        if failures is None or isinstance(rule, Truncated):
            return f"All {units:,} units may fail before it ends, and they are not replaced."
        if failures >= units:
            return (
                f"It may take {failures + 1:,} failures to decide, and only {units:,} units are "
                "on test, without replacement."
            )
    if time is None or failures is None:
        if resources.capacity is not None:
            limit = amount(resources.capacity, time_unit)
            return f"It has no longest time, so it may run past {limit}."
        # The number of units is not given, but no number would make this rule fit.
        if resources.available_time is not None:
            return "It has no longest time, so it may run past the available time."
        return None
    if resources.capacity is None:
        return None
    guaranteed = resources.guaranteed_time(failures)
    if time <= guaranteed:
        return None
    needed, available = amount(time, time_unit), amount(guaranteed, time_unit)
    reason = f"It may need {needed}, and only {available} is available"
    if guaranteed == resources.capacity:
        return f"{reason}."
    return f"{reason} after {failures:,} {'repairs' if resources.replacement else 'lost units'}."


def units_needed(rule: Rule, resources: Resources) -> int | None:
    """Return the fewest units with which the rule is certain to end in time, or None."""
    failures = failures_survived(rule)
    if failures is None or (isinstance(rule, Truncated) and not resources.replacement):
        return None
    longest = rule.performance.max_time
    if longest is None and resources.available_time is not None:
        return None
    return resources.units_needed(longest or math.inf, failures)


def duration(rule: Rule, resources: Resources, clock: RigClock) -> Duration | None:
    """Return the test's real duration, or None if no units are given or they may all fail.

    Under wear-out, the operating time that replacement units would add is left out.
    """
    if resources.units is None:
        return None
    if resources.replacement and not clock.wear_out:
        earned: Duration | None = _with_repairs(rule, resources.units, resources.repair_time)
    else:
        earned = _without_replacement(rule, resources.units)
    return earned and Duration(
        clock.test_time(earned.at_acceptable),
        clock.test_time(earned.at_limit),
        earned.at_most and clock.test_time(earned.at_most),
    )


def amount(time: float, time_unit: str) -> str:
    """Format a time to 6 significant digits with its unit, without an exponent."""
    rounded = float(f"{time:.6g}")
    return f"{rounded:,.12g} {time_unit}"


def _with_repairs(rule: Rule, units: int, repair_time: float) -> Duration:
    """Return the duration per unit when failed units are repaired.

    There are λ·E(x) failures on average. Each, except one that rejects, stops a unit for
    `repair_time`.
    """
    p_accept, time = rule.true_curves(rule.rates)
    failures, longest = failures_survived(rule), rule.performance.max_time
    repairs = np.clip(rule.rates * time - (1 - p_accept), 0, failures)
    at_acceptable, at_limit = ((time + repairs * repair_time) / units).tolist()
    if longest is None or failures is None:
        return Duration(at_acceptable, at_limit, None)
    return Duration(at_acceptable, at_limit, (longest + failures * repair_time) / units)


def _without_replacement(rule: Rule, units: int) -> Duration | None:
    """Return the duration per unit when failed units are not replaced.

    After k failures, operating time accumulates n − k times as fast as real time.
    """
    failures = failures_survived(rule)
    if failures is None or failures >= units or not isinstance(rule, BoundaryRule | Censored):
        return None
    running = units - np.arange(failures + 1)
    if isinstance(rule, BoundaryRule):
        spent = [recursion.time_by_count(rule.boundary.stretches, rate) for rate in rule.rates]
    else:
        spent = [np.full(failures + 1, 1 / rate) for rate in rule.rates]
    at_acceptable, at_limit = (float((times / running).sum()) for times in spent)
    longest = rule.performance.max_time
    return Duration(at_acceptable, at_limit, longest and longest / (units - failures))
