"""Converts operating time to and from ticks, which are 10⁻³⁶ of the campaign's time unit.

Ticks are integers, so a sum is exact and the same in any order.
"""

from decimal import Decimal
from functools import lru_cache

from stopline.stats import significant

TICK_DIGITS = 36
TICKS_PER_UNIT: int = 10**TICK_DIGITS

MICROSECONDS_IN = {"s": 10**6, "min": 60 * 10**6, "h": 3_600 * 10**6, "d": 86_400 * 10**6}
"""The length of each unit of time. Any other `time_unit`, such as cycles, is only a label."""


@lru_cache(maxsize=1024)
def to_ticks(amount: float) -> int:
    """Convert to ticks, from the decimal that the sender wrote, not from its binary form."""
    return int(Decimal(repr(amount)).scaleb(TICK_DIGITS))


def from_ticks(ticks: int) -> float:
    """Convert to the campaign's time unit, rounded to remove floating-point noise."""
    return significant(ticks / TICKS_PER_UNIT)
