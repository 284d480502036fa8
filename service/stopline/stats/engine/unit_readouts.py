"""Exact risks and durations at read-outs, when a failed unit's last window does not count.

That holds for units that are not replaced, and for elapsed time. Each unit on test runs a window of
h = `readout_every` / n, and fails in it with the probability p = 1 − exp(−λh). After k failures and
m windows survived, operating time is m·h, and every history that leads there has the probability
pᵏ·(1 − p)ᵐ. So one forward pass counts the histories that end each way, and serves all rates.
"""

import math

import numpy as np
from scipy import special

from stopline.stats.arrays import Floats, Integers
from stopline.stats.engine.decision_table import DecisionTable
from stopline.stats.engine.readouts import TOLERANCE
from stopline.stats.processes.arrivals import TINY, max_likely_count

# A state that is less probable than this at every rate is dropped.
_LOG_NEGLIGIBLE = math.log(1e-12)
# The most transitions that are followed, which take about 0.2 s. A read-out has a fixed cost too.
_MAX_TRANSITIONS, _TRANSITIONS_PER_READOUT = 1_000_000, 2000


def curves_for_units(
    table: DecisionTable, rates: Floats, every: float, units: int, *, replacement: bool
) -> tuple[Floats, Floats] | None:
    """Return P(accept) and the expected operating time at each rate, or None if it is too slow.

    A test whose units have all failed without a decision is not accepted.
    """
    window = every / units
    chances = np.clip(-np.expm1(-rates * window), TINY, 1 - 1e-15)
    most_found = min(units, int(max_likely_count(units * chances.max(), 1.0)))
    found = np.arange(most_found + 1)
    failures, survived, log_ways = np.zeros(1, np.intp), np.zeros(1, np.intp), np.zeros(1)
    totals, work = np.zeros((2, len(rates))), 0
    while len(failures):
        work += len(failures) * len(found) + _TRANSITIONS_PER_READOUT
        if work > _MAX_TRANSITIONS:
            return None
        on_test = np.full_like(failures, units) if replacement else units - failures
        state, new = np.nonzero(found <= on_test[:, None])
        before, k, m = failures[state], failures[state] + new, (survived + on_test)[state] - new
        logs = log_ways[state] + _log_choose(on_test[state], new)
        likeliest = np.clip(k / (k + m), chances.min(), chances.max())
        kept = logs + k * np.log(likeliest) + m * np.log1p(-likeliest) > _LOG_NEGLIGIBLE
        before, k, m, logs = before[kept], k[kept], m[kept], logs[kept]

        start = survived[state][kept] * window
        ends, accepted, time = _judge(table, before, k, start, m * window)
        if not replacement:
            ends |= k == units
        probability = np.exp(
            logs[ends, None] + k[ends, None] * np.log(chances) + m[ends, None] * np.log1p(-chances)
        )
        totals += np.stack([accepted[ends], time[ends]]) @ probability
        failures, survived, log_ways = _merge(k[~ends], m[~ends], logs[~ends])
    return np.minimum(totals[0], 1), totals[1]


def _judge(
    table: DecisionTable, before: Integers, after: Integers, start: Floats, end: Floats
) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Return whether each window ends the test, whether it accepts, and the decision's time.

    The window takes the count from `before` to `after`, and operating time from `start` to `end`.
    """
    last = len(table.end_at) - 1
    old, row = np.minimum(before, last), np.minimum(after, last)
    on_time = end * (1 + TOLERANCE) >= table.end_at[row]
    on_failure = (after > before) & (end * (1 - TOLERANCE) <= table.stop_until[row])
    accepted = np.where(on_time, table.accepts[row], start * (1 + TOLERANCE) >= table.accept_from)
    # A rejection on time has to wait for the read-out, unless it was certain before the window.
    is_dated_at_line = on_time & (table.accepts[row] | ~table.accepts[old])
    return on_time | on_failure, accepted, np.where(is_dated_at_line, table.end_at[row], end)


def _log_choose(total: Integers, chosen: Integers) -> Floats:
    logs: Floats = -np.log1p(total) - special.betaln(total - chosen + 1, chosen + 1)
    return logs


def _merge(k: Integers, m: Integers, logs: Floats) -> tuple[Integers, Integers, Floats]:
    """Add up the histories that reach the same state."""
    if not len(k):
        return k, m, logs
    keys = m * (k.max() + 1) + k
    order = keys.argsort()
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return k[order][firsts], m[order][firsts], np.logaddexp.reduceat(logs[order], firsts)
