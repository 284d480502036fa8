"""Designs the optimal rule for pass/fail trials.

It uses the same price search as operating time. But trials are whole numbers, so risks change in
steps and no Bayes boundary uses both in full. A local search then uses the remainder, by moving a
few thresholds by one trial.
"""

import contextlib
import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.linalg import blas

from stopline.errors import InvalidInput
from stopline.stats.arrays import Floats
from stopline.stats.engine.boundary import Boundary
from stopline.stats.processes import PROCESSES
from stopline.stats.requirement import Requirement
from stopline.stats.rules.optimal.bayes import GREATEST_LOG_RATIO, Induction, deciding_count
from stopline.stats.rules.optimal.least_time import MAX_OPTIMAL_FAILURES
from stopline.stats.rules.optimal.prices import USEFUL_CAP, BudgetSpent, PriceSearch

_BINOMIAL = PROCESSES["trials"]
# Beyond this many trials, one trial is too small a step to matter.
_LONGEST_LATTICE = 5000
# The search aims at most this fraction below each risk.
_SLACK = 1e-3
# Limits on the local search, whose work grows with the cube of the rows: the largest table, the
# most rounds, and the candidates that are computed exactly in each round.
_MAX_SEARCH_ROWS, _ROUNDS, _TRIES = 25, 20, 10


def optimal_on_trials(requirement: Requirement, cap: float, acceptable_weight: float) -> Boundary:
    """Return the boundary that minimises w·E(n | acceptable) + (1 − w)·E(n | limit).

    It keeps both risks and never runs past `cap` trials. w is `acceptable_weight`.
    """
    trials, failures = _BINOMIAL.plan_for_both_risks(requirement)
    if failures > MAX_OPTIMAL_FAILURES:
        raise InvalidInput(
            f"The optimal rule is designed for plans of up to {MAX_OPTIMAL_FAILURES} failures, and "
            f"this one takes {failures}. Choose another rule.",
            code="plan_too_large_for_optimal",
            params={"limit": MAX_OPTIMAL_FAILURES, "failures": failures},
            field="rule",
            value="optimal",
        )
    if cap < trials:
        raise InvalidInput(
            f"The fixed plan takes {trials:,.0f} trials to keep both risks, and the optimal rule "
            f"needs as many. The least max_operating_time that works is {trials:.0f}.",
            code="max_operating_time_too_short",
            params={"max_operating_time": cap, "minimum": trials},
            field="max_operating_time",
            value=cap,
        )
    # The fixed plan, but accepted as soon as the trials left could not reject it.
    curtailed = _table(np.linspace(trials - failures + 1, trials, failures), np.zeros(failures))
    if failures == 1:
        return curtailed

    cap = min(cap, USEFUL_CAP * trials)
    bayes = _lattice_boundary if cap <= _LONGEST_LATTICE else _smooth_boundary
    search = PriceSearch(
        requirement,
        acceptable_weight,
        partial(bayes, requirement, cap, acceptable_weight),
        curtailed,
    )
    # The fixed plan's unused risk shows how far below the requested risks the search can aim.
    score = search.measure(curtailed)
    spare = 1 - (score.producer + score.consumer) / 2
    slack = min(max(spare / 10, 1e-7), _SLACK)
    with contextlib.suppress(BudgetSpent):
        search.find_prices(slack, tolerance=slack)
    if cap <= _LONGEST_LATTICE:
        for start in (search.latest, search.best):
            _local_search(search, start, cap)
    return search.best


def _lattice_boundary(
    requirement: Requirement, cap: float, weight: float, reject_price: float, accept_price: float
) -> Boundary:
    """Compute the Bayes boundary trial by trial, in the notation of `bayes`.

    With p the failure probability at the limit, continuing from (n, k) gains

        Σ (1 − p)^(m − n) · p·max(0, gain(m + 1, k + 1) − w·z(m, k) − (1 − w)),   for m from n.
    """
    drift, log_ratio = _BINOMIAL.log_ratio_coefficients(requirement)
    rate, log_z = requirement.limit_rate, drift * np.arange(cap + 1)
    discounting = np.full((2, int(cap)), rate - 1, order="F")

    def z(k: int) -> Floats:
        return np.exp(np.minimum(log_z - k * log_ratio, GREATEST_LOG_RATIO))

    rows = deciding_count(math.log(reject_price / accept_price) + log_z[-1], log_ratio)
    gain = np.maximum(accept_price - reject_price * z(rows), 0)
    accept_at, reject_until = np.empty(rows), np.empty(rows)
    for k in reversed(range(rows)):
        odds = z(k)
        net_gain = np.maximum(gain[1:] - (weight * odds[:-1] + 1 - weight), 0)
        continuing = np.append(blas.dtbsv(1, discounting, rate * net_gain, diag=1), 0)
        rejecting = accept_price - reject_price * odds
        gain = np.maximum(continuing, rejecting)
        accept_at[k] = min(np.flatnonzero(gain > 0).max(initial=0) + 1, cap)
        reject_until[k] = np.flatnonzero(rejecting > continuing).max(initial=0)
    return _table(accept_at, reject_until)


def _smooth_boundary(
    requirement: Requirement, cap: float, weight: float, reject_price: float, accept_price: float
) -> Boundary:
    """Approximate the Bayes boundary by the Poisson one with the same likelihood ratio."""
    drift, log_ratio = _BINOMIAL.log_ratio_coefficients(requirement)
    unit = -math.expm1(-log_ratio) / drift
    induction = Induction(math.exp(log_ratio), cap / unit, weight)
    accept_at, reject_until = induction.boundary(reject_price, accept_price)
    rejects = np.array([time or 0 for time in reject_until])
    return _table((np.array(accept_at) * unit).round().clip(1, cap), (rejects * unit).round())


def _table(accept_at: Floats, reject_until: Floats) -> Boundary:
    """Build a boundary whose lines never fall, without reject times before the k-th trial."""
    rejects = np.maximum.accumulate(reject_until).tolist()
    return Boundary.rounded(
        np.maximum.accumulate(accept_at).tolist(),
        [trial if trial >= k > 0 else None for k, trial in enumerate(rejects)],
    )


def _local_search(search: PriceSearch, boundary: Boundary, cap: float) -> None:
    """Improve a boundary by local search, offering each candidate to `search`.

    Each round measures every move of one threshold by one trial, predicts each set of up to three
    moves from their sum, and computes the most promising sets exactly.
    """
    for _ in range(_ROUNDS if len(boundary.accept_at) <= _MAX_SEARCH_ROWS else 0):
        rejects = [trial or k - 1 for k, trial in enumerate(boundary.reject_until)]
        sides = np.array([boundary.accept_at, rejects])
        moves = np.array([np.zeros_like(sides), *_single_moves(sides, cap)])
        measured = np.array([search.measure(_table(*sides + move)) for move in moves])
        change = measured - measured[0]
        predicted = measured[:, None, None] + change[:, None] + change
        order = np.arange(len(moves))
        once = (order[:, None, None] <= order[:, None]) & (order[:, None] <= order)
        kept = once & (predicted[..., :2] <= 1).all(axis=-1)
        for chosen in np.argwhere(kept)[predicted[kept][:, 2].argsort(kind="stable")[:_TRIES]]:
            accept_at, reject_until = sides + moves[chosen].sum(axis=0)
            search.offer(_table(accept_at.clip(1, cap), reject_until))
        if search.best == boundary:
            return
        boundary = search.best


def _single_moves(sides: Floats, cap: float) -> Iterator[Floats]:
    """Yield each valid change of one threshold by one trial, as an array to add to `sides`."""
    for side, k in np.ndindex(sides.shape):
        for step in (-1, 1):
            if k <= sides[side, k] + step + side <= cap and sides[0, k] + step > 0 and k >= side:
                move = np.zeros_like(sides)
                move[side, k] = step
                yield move
