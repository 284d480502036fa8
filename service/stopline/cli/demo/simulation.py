"""Simulates Rouzet's example test: 25 units, each replaced when it fails."""

import itertools
import random
from collections.abc import Iterator
from datetime import datetime, timedelta

UNITS = 25
ACCEPT_TIME = 15_500
LONGEST_HOURS = ACCEPT_TIME / UNITS
HOURS_PER_ROUND = 10

EventBody = dict[str, object]

_UNIT_NAMES = [f"unit-{number:02}" for number in range(1, UNITS + 1)]


def demo_campaign(start: datetime) -> dict[str, object]:
    """Return the demo campaign's definition."""
    return {
        "id": "demo",
        "name": "Rouzet's 25 units (simulated)",
        "acceptable_rate": 2e-4,
        "limit_rate": 6e-4,
        "accept_time": ACCEPT_TIME,
        "reject_failures": 6,
        "units": UNITS,
        "started_at": start.isoformat(),
    }


def simulate_rounds(start: datetime, mtbf: float, seed: int) -> Iterator[list[EventBody]]:
    """Yield batches of events without end: first the starts, then one batch for each round.

    A round has the failures since the last round, and every unit's hour meter. Lives are
    exponential.
    """
    generator = random.Random(seed)
    next_failure = {unit: generator.expovariate(1 / mtbf) for unit in _UNIT_NAMES}
    serial = itertools.count(1)

    def event(event_id: str, kind: str, unit: str, hours: float) -> EventBody:
        at = (start + timedelta(hours=hours)).isoformat()
        return {"id": event_id, "type": kind, "unit": unit, "meter": hours, "at": at}

    yield [event(f"{unit}-start", "start", unit, 0) for unit in _UNIT_NAMES]
    for hours in itertools.count(HOURS_PER_ROUND, HOURS_PER_ROUND):
        batch = []
        for unit in _UNIT_NAMES:
            while (due := next_failure[unit]) <= hours:
                batch.append(event(f"failure-{next(serial)}", "failure", unit, round(due, 2)))
                next_failure[unit] += generator.expovariate(1 / mtbf)
            batch.append(event(f"{unit}-{hours}", "operating_time", unit, hours))
        yield batch
