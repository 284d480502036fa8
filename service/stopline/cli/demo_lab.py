"""Rouzet's laboratory, simulated: 25 units, each replaced when it fails."""

import itertools
import random
from collections.abc import Iterator
from datetime import datetime, timedelta

UNITS = 25
ACCEPT_TIME = 15_500
LONGEST_HOURS = ACCEPT_TIME / UNITS
HOURS_A_ROUND = 10

Event = dict[str, object]

_NAMES = [f"unit-{number:02}" for number in range(1, UNITS + 1)]


def demo_campaign(start: datetime) -> dict[str, object]:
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


def rounds(start: datetime, mtbf: float, seed: int) -> Iterator[list[Event]]:
    """For each round of the lab, the failures since the last one and every unit's hour meter."""
    chance = random.Random(seed)
    next_failure = {unit: chance.expovariate(1 / mtbf) for unit in _NAMES}
    serial = itertools.count(1)

    def event(event_id: str, kind: str, unit: str, hours: float) -> Event:
        at = (start + timedelta(hours=hours)).isoformat()
        return {"id": event_id, "type": kind, "unit": unit, "meter": hours, "at": at}

    yield [event(f"{unit}-start", "start", unit, 0) for unit in _NAMES]
    for hours in itertools.count(HOURS_A_ROUND, HOURS_A_ROUND):
        batch = []
        for unit in _NAMES:
            while (due := next_failure[unit]) <= hours:
                batch.append(event(f"failure-{next(serial)}", "failure", unit, round(due, 2)))
                next_failure[unit] += chance.expovariate(1 / mtbf)
            batch.append(event(f"{unit}-{hours}", "operating_time", unit, hours))
        yield batch
