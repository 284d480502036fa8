"""Operating time as whole ticks, so that a sum is exact and the same in any order."""

from decimal import Decimal
from functools import lru_cache

from stopline.stats import significant

_DIGITS = 36
TICKS_PER_UNIT: int = 10**_DIGITS

MICROSECONDS_IN = {"s": 10**6, "min": 60 * 10**6, "h": 3_600 * 10**6, "d": 86_400 * 10**6}
"""The time units that a calendar can measure. Any other is a free label."""


@lru_cache(maxsize=1024)
def to_ticks(amount: float) -> int:
    """The decimal that the sender wrote, not the binary fraction nearest to it."""
    return int(Decimal(repr(amount)).scaleb(_DIGITS))


def from_ticks(ticks: int) -> float:
    return significant(ticks / TICKS_PER_UNIT)
