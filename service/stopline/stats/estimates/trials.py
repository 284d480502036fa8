"""Confidence bounds and tests for pass/fail trials, from the binomial distribution.

The "MTBF" is the mean number of trials per failure, 1/(1 − reliability).
"""

import math
from collections.abc import Callable

import numpy as np
import scipy
from scipy import special

from stopline.errors import InvalidInput
from stopline.stats.engine.outcomes import accepted_within, not_rejected_by
from stopline.stats.engine.rule import Decision, Rule
from stopline.stats.estimates.anytime import DECADES, LOG_WEIGHTS, Bounds, no_narrower
from stopline.stats.estimates.intervals import (
    Demonstration,
    Interval,
    degrees_of_freedom,
    equal_tails,
    is_refuted,
)
from stopline.stats.estimates.observed import Ending, check_probability, ratio
from stopline.stats.processes import PROCESSES

# Log-odds beyond these leave a chance of failure that a float cannot tell from 0, or from 1.
_LEAST_ODDS, _GREATEST_ODDS = -80.0, 30.0


def classical_interval(
    trials: float, failures: int, ended_on: Ending, confidence: float
) -> Interval:
    """Return the Clopper-Pearson interval for the trials per failure.

    Trials that ended on a failure use the negative binomial distribution.
    """
    shape = _lower_bound_shape(trials, failures, ended_on)

    def highest_chance(risk: float) -> float:
        if shape > trials:
            return float(trials > 0)
        return float(special.betainccinv(shape, trials - shape + 1, risk))

    def lowest_chance(risk: float) -> float:
        return failures and float(special.betaincinv(failures, trials - failures + 1, risk))

    return equal_tails(
        ratio(trials, failures),
        lambda risk: ratio(1, highest_chance(risk)),
        lambda risk: ratio(1, lowest_chance(risk)),
        confidence,
    )


def anytime_interval(trials: float, failures: int, anchor_mtbf: float, confidence: float) -> Bounds:
    """Return bounds that hold at all times together; see `anytime.anytime_interval`.

    The mixture is over beta priors, each of which gives the likelihood b·B(k + 1, n − k + b).
    """
    classical = classical_interval(trials, failures, "time", confidence)
    if not trials:
        return Bounds(None, None)
    passes, b = trials - failures, anchor_mtbf * 10.0**DECADES
    log_terms = LOG_WEIGHTS + np.log(b) + special.betaln(failures + 1, passes + b)
    floor = math.log1p(-confidence) + float(np.logaddexp.reduce(log_terms))

    def excess(odds: float) -> float:
        return float(failures * special.log_expit(odds) + passes * special.log_expit(-odds)) - floor

    peak = float(np.clip(special.logit(failures / trials), _LEAST_ODDS, _GREATEST_ODDS))
    lower, upper = (_mtbf_at_root(excess, peak, end) for end in (_GREATEST_ODDS, _LEAST_ODDS))
    return no_narrower(Bounds(lower or 1.0, upper), classical)


def interval_at_decision(
    rule: Rule, decision: Decision, trials: float, failures: int, confidence: float
) -> Interval:
    """Return bounds that are exact for the way that `rule` stopped; see `at_decision`."""
    if not rule.rows():
        return classical_interval(trials, failures, "time", confidence)
    # Rejection on a given trial has a positive probability, so "better" differs from "as good".
    chance, as_good = (
        (not_rejected_by, round(trials) - 1)
        if decision == "reject"
        else (accepted_within, failures)
    )
    better = as_good + 1 if decision == "reject" else as_good - 1

    def mtbf_where(outcome: int, probability: float) -> float | None:
        def excess(odds: float) -> float:
            return chance(rule, outcome, float(special.expit(odds))) - probability

        return _mtbf_at_root(excess, _LEAST_ODDS, _GREATEST_ODDS) if outcome >= 0 else None

    return equal_tails(
        ratio(trials, failures),
        lambda risk: mtbf_where(as_good, risk) or 1.0,
        lambda risk: mtbf_where(better, 1 - risk),
        confidence,
    )


def demonstration(
    trials: float, failures: int, ended_on: Ending, mtbf: float, confidence: float
) -> Demonstration:
    """Test the null hypothesis that P(a trial fails) ≥ 1/mtbf, by the exact binomial test."""
    check_probability(confidence, "confidence")
    if not 1 < mtbf < math.inf:
        message = f"The value to test is {mtbf}; give the trials for each failure, above 1."
        raise InvalidInput(
            message,
            code="out_of_range",
            params={"field": "test_mtbf", "value": mtbf, "above": 1},
            field="test_mtbf",
            value=mtbf,
        )
    shape = _lower_bound_shape(trials, failures, ended_on)
    p_value = (
        1.0 if shape > trials else float(special.betaincc(shape, trials - shape + 1, 1 / mtbf))
    )
    try:
        needed = PROCESSES["trials"].time_to_show(mtbf, 1 - confidence, shape)
    except InvalidInput:
        needed = None  # more trials than any plan may have
    return Demonstration(mtbf, is_refuted(p_value, confidence), p_value, needed)


def _lower_bound_shape(trials: float, failures: int, ended_on: Ending) -> int:
    """Return the lower bound's beta shape: k + 1 for a set number of trials, else k."""
    if not 0 <= failures <= trials:
        message = f"failures is {failures}; it lies between 0 and the {trials:g} trials"
        raise InvalidInput(
            message,
            code="more_failures_than_trials",
            params={"failures": failures, "trials": trials},
            field="failures",
            value=failures,
        )
    return degrees_of_freedom(failures, ended_on) // 2


def _mtbf_at_root(excess: Callable[[float], float], start: float, end: float) -> float | None:
    """Return the trials per failure at the root of `excess`, a function of a failure's log-odds.

    Returns None unless it is positive at `start` and negative at `end`.
    """
    if not excess(start) > 0 > excess(end):
        return None
    return 1 + math.exp(-scipy.optimize.brentq(excess, start, end, xtol=1e-11))
