"""Confidence bounds on the MTBF that are exact for the way that a rule stopped.

A boundary's outcomes are ranked from best to worst: acceptances, fewest failures first, then
rejections, latest first. More failures never improve the outcome. So the probability of an outcome
at least as good as the observed one falls as the rate rises, and a bound is the rate at which that
probability equals the error probability. At the rule's own true risks, the bounds never contradict
its decision.

Wald's test has no finite table, so it uses the scaled time, levels and phases of
`engine.wald_strip`. Each unit of scaled time (a period) has the same transition matrix, so many
periods are one matrix power. A state vector holds P(accepted), then the probability of each
undecided level. The remainder has been rejected.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from stopline.errors import InvalidInput
from stopline.stats.arrays import Floats
from stopline.stats.engine.boundary import Boundary, BoundaryRule
from stopline.stats.engine.rule import Decision, Rule
from stopline.stats.engine.wald_lines import WaldLines
from stopline.stats.estimates.intervals import Interval, classical_interval, equal_tails
from stopline.stats.estimates.observed import Ending, check_time, ratio
from stopline.stats.processes.arrivals import poisson
from stopline.stats.rules.wald import Wald

# A probability as a function of the true MTBF's expected failures over the test, λx.
Chance = Callable[[float], float]

# No bound at any confidence that a float can hold lies further than e^80 from the estimate.
_MAX_LOG_STEP = 80.0


def interval_at_decision(
    rule: Rule, decision: Decision, operating_time: float, failures: int, confidence: float
) -> Interval:
    """Return the MTBF's interval, given that `rule` reached `decision` at this time and count.

    The module's docstring gives the method. A rule that stops only on time, or only on a failure,
    gets the classical interval, which is exact for it.
    """
    check_time(operating_time, "operating_time")
    if decision == "continue":
        raise InvalidInput(
            "decision is 'continue'; use anytime_interval until the rule accepts or rejects",
            code="not_decided",
            field="decision",
            value=decision,
        )
    if not isinstance(rule, BoundaryRule | Wald) or operating_time == 0:
        # A rule that always stops on time, or always on a failure, is what χ² bounds assume.
        ended_on: Ending = "failure" if rule.on_time(failures) is None else "time"
        return classical_interval(operating_time, failures, ended_on, confidence)

    better: Chance | None
    if decision == "reject":
        as_good = better = _p_not_rejected(rule, operating_time)
    else:
        as_good = _p_accepted(rule, failures, operating_time)
        better = _p_accepted(rule, failures - 1, operating_time) if failures else None

    def mtbf_where(chance: Chance | None, probability: float) -> float | None:
        return chance and ratio(operating_time, _solve(chance, probability, failures + 0.5))

    return equal_tails(
        ratio(operating_time, failures),
        lambda risk: mtbf_where(as_good, risk),
        lambda risk: mtbf_where(better, 1 - risk),
        confidence,
    )


def _p_accepted(rule: BoundaryRule | Wald, failures: int, time: float) -> Chance:
    """Return the probability of acceptance with `failures` or fewer, as a function of λx."""
    if isinstance(rule, Wald):
        return lambda expected: accepted_within(rule.lines, failures, expected / time)
    return _p_accept_when_cut(rule.boundary, failures + 1, time)


def _p_not_rejected(rule: BoundaryRule | Wald, time: float) -> Chance:
    """Return the probability of no rejection up to `time`, as a function of λx."""
    if isinstance(rule, Wald):
        return lambda expected: not_rejected_by(rule.lines, time, expected)
    return _p_accept_when_cut(rule.boundary, len(rule.boundary.accept_at), time)


def _p_accept_when_cut(boundary: Boundary, rows: int, time: float) -> Chance:
    """Return P(accept) for the first `rows`, counting a test undecided at `time` as accepted."""
    table = Boundary(
        tuple(min(accept, time) / time for accept in boundary.accept_at[:rows]),
        tuple(until and min(until, time) / time for until in boundary.reject_until[:rows]),
    )
    return lambda expected: float(table.curves(np.array([expected]))[0][0])


def _solve(chance: Chance, probability: float, guess: float) -> float | None:
    """Return the λx at which the decreasing `chance` equals `probability`, or None."""

    def excess(log_expected: float) -> float:
        return chance(math.exp(log_expected)) - probability

    near = math.log(guess)
    step = math.copysign(2 / math.sqrt(guess), excess(near))
    while abs(step) < _MAX_LOG_STEP:
        if excess(near + step) * step <= 0:
            return math.exp(scipy.optimize.brentq(excess, near, near + step, xtol=1e-11))
        near, step = near + step, 2 * step
    return None


def accepted_within(lines: WaldLines, failures: int, rate: float) -> float:
    """Return the probability that Wald's test accepts with `failures` or fewer."""
    level, _ = _start_position(lines)
    return float(_after_periods(lines, level + failures, rate / lines.slope)[0])


def not_rejected_by(lines: WaldLines, time: float, expected_failures: float) -> float:
    """Return the probability that Wald's test has not rejected by `time`."""
    level, phase = _start_position(lines)
    scaled_time = max(time * lines.slope, 1e-200)
    rate = expected_failures / scaled_time
    if scaled_time <= phase:
        return float(_transition(lines, phase, scaled_time, rate)[1 + level].sum())
    periods, rest = divmod(scaled_time - phase, 1)
    return float(
        (_after_periods(lines, int(periods), rate) @ _transition(lines, 1, rest, rate)).sum()
    )


def _start_position(lines: WaldLines) -> tuple[int, float]:
    """Return the level and the phase at x = 0."""
    level = math.ceil(lines.accept_intercept) - 1
    return level, lines.accept_intercept - level


def _after_periods(lines: WaldLines, periods: int, rate: float) -> Floats:
    """Return the state vector after the first, partial period and `periods` whole ones."""
    level, phase = _start_position(lines)
    # As a period ends, level 0 is accepted and the others drop by one.
    drop = np.eye(int(lines.width) + 2, k=-1)
    drop[0, 0] = 1
    opening = _transition(lines, phase, phase, rate)[1 + level] @ drop
    state: Floats = opening @ np.linalg.matrix_power(_transition(lines, 1, 1, rate) @ drop, periods)
    return state


def _transition(lines: WaldLines, phase: float, span: float, rate: float) -> Floats:
    """Return the transition matrix for a span within one period, starting at `phase`.

    The top level is undecided only in the late part of the period.
    """
    levels = int(lines.width) + 1
    early_span = min(max(phase - lines.width % 1, 0), span)
    means = rate * np.array([early_span, span - early_span])
    early, late = (np.triu(scipy.linalg.toeplitz(jumps)) for jumps in poisson(means, levels))
    if early_span:
        early[:, -1] = 0
    transition = np.eye(levels + 1)
    transition[1:, 1:] = early @ late
    return transition
