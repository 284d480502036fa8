"""How one rule sits with the units and the time at hand."""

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
    """The most failures after which the test must still be kept running.

    Past its R-th failure the truncated rule's verdict is known, so nothing more need be repaired.
    """
    if isinstance(rule, BoundaryRule):
        return int(rule.boundary.stretches.ceiling[-1]) - 1
    if isinstance(rule, Truncated | Censored):
        return rule.reject_failures - 1
    return None if rule.max_time is None else 0


def obstacle(rule: Rule, resources: Resources, time_unit: str) -> str | None:
    """Why the rule is not certain to end within the resources; None if it is."""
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
        # With no count of units there is no capacity, but no count would make this rule fit.
        if resources.available_time is not None:
            return "It has no longest time, so it may run past the available time."
        return None
    if resources.capacity is None:
        return None
    room = resources.room(failures)
    if time <= room:
        return None
    reason = f"It may need {amount(time, time_unit)}, and only {amount(room, time_unit)} is at hand"
    if room == resources.capacity:
        return f"{reason}."
    return f"{reason} after {failures:,} {'repairs' if resources.replacement else 'lost units'}."


def units_needed(rule: Rule, resources: Resources) -> int | None:
    failures = failures_survived(rule)
    if failures is None or (isinstance(rule, Truncated) and not resources.replacement):
        return None
    longest = rule.performance.max_time
    if longest is None and resources.available_time is not None:
        return None
    return resources.units_needed(longest or math.inf, failures)


def duration(rule: Rule, resources: Resources, clock: RigClock) -> Duration | None:
    """Real time. None without units, or where they may run out.

    Under wear-out, what a replacement earns from its new age is not counted.
    """
    if resources.units is None:
        return None
    if resources.replacement and not clock.wear_out:
        earned: Duration | None = _with_repairs(rule, resources.units, resources.repair_time)
    else:
        earned = _with_dropouts(rule, resources.units)
    return earned and Duration(
        clock.test_time(earned.at_acceptable),
        clock.test_time(earned.at_limit),
        earned.at_most and clock.test_time(earned.at_most),
    )


def amount(time: float, time_unit: str) -> str:
    """Six significant digits, written out in full."""
    rounded = float(f"{time:.6g}")
    return f"{rounded:,.12g} {time_unit}"


def _with_repairs(rule: Rule, units: int, repair_time: float) -> Duration:
    """Each failure but a rejecting one takes one unit away for a whole repair. There are λ·E(x)
    failures on average."""
    p_accept, time = rule.true_curves(rule.rates)
    failures, longest = failures_survived(rule), rule.performance.max_time
    repairs = np.clip(rule.rates * time - (1 - p_accept), 0, failures)
    at_acceptable, at_limit = ((time + repairs * repair_time) / units).tolist()
    if longest is None or failures is None:
        return Duration(at_acceptable, at_limit, None)
    return Duration(at_acceptable, at_limit, (longest + failures * repair_time) / units)


def _with_dropouts(rule: Rule, units: int) -> Duration | None:
    """With k failures, operating time builds up n − k times as fast as the clock runs."""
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
