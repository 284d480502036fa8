"""Logs for the `cusum` rule, and its sum computed straight from the definition."""

import math

import numpy as np

from tests.support.examples import at
from tests.support.lab import NO_PLAN

WATCH = {"rule": "cusum", "acceptable_mtbf": 1000, "limit_mtbf": 500}
IN_LAB = NO_PLAN | WATCH
SLOPE = 0.001 / math.log(2)
THRESHOLD = 4.80665
WEEK = 168


def acknowledge(**fields):
    return {"type": "acknowledge", "note": "Fan supplier changed", **fields}


def sum_by_definition(entered, time, slope):
    """The greatest excess of failures over the slope, in any stretch that ends at `time`."""
    excesses = (sum(x >= start for x in entered) - slope * (time - start) for start in entered)
    return max([0.0, *excesses])


def rotating_year(seed, mtbf, *, rise=4, rise_week=37, new_each_week=25, weeks_on_test=8):
    """Yield each week's events: new units join, all are read, and the oldest are taken off.

    The weeks start 52 weeks before the tests' usual start. A failed unit is repaired at once.
    """
    random = np.random.default_rng(seed)
    for week in range(1, 53):
        rate = (rise if week >= rise_week else 1) / mtbf
        start, end = at((week - 53) * WEEK), at((week - 52) * WEEK)
        names = {
            joined: [f"W{joined}-{n}" for n in range(new_each_week)]
            for joined in range(max(1, week - weeks_on_test + 1), week + 1)
        }
        events = [{"type": "start", "unit": name, "at": start} for name in names[week]]
        for name in (name for lot in names.values() for name in lot):
            report = {"type": "operating_time", "unit": name, "at": end, "duration": WEEK}
            if found := int(random.poisson(rate * WEEK)):
                report |= {"failures": found, "mode": "fan stall" if rate * mtbf > 1 else "solder"}
            events.append(report)
        retired = names.get(week - weeks_on_test + 1, ())
        yield events + [{"type": "stop", "unit": name, "at": end} for name in retired]
