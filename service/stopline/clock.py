"""The system clock. `campaign/` and `stats/` never read it: they are given the time."""

import time


def wall_clock() -> int:
    """Return the current time, in microseconds since 1970 (UTC)."""
    return time.time_ns() // 1000
