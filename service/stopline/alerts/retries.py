"""Computes how long to wait before a failed delivery is tried again."""

import random
from datetime import UTC
from email.utils import parsedate_to_datetime

# About three days: a receiver that dies on Friday evening still gets its alerts on Monday.
MAX_ATTEMPTS = 82
_FIRST_DELAY = 5.0
_LONGEST_DELAY = 3600.0
# Spreads out the retries of deliveries that failed together.
_JITTER = 0.2
# One day, so that a wrong header cannot pause a webhook indefinitely.
_LONGEST_RETRY_AFTER = 86_400.0


def delay_after(failed_attempts: int) -> float:
    """Return the seconds to wait: 5, doubling up to an hour, each varied by ±20 % at random."""
    delay = min(_FIRST_DELAY * 2.0 ** (failed_attempts - 1), _LONGEST_DELAY)
    return delay * random.uniform(1 - _JITTER, 1 + _JITTER)


def read_retry_after(header: str, now: float) -> float:
    """Return the seconds that a `Retry-After` header asks for (RFC 9110, 10.2.3), at most a day.

    An unreadable header gives 0. Fractions are accepted, because Discord sends them.
    """
    try:
        seconds = float(header)
    except ValueError:
        try:
            date = parsedate_to_datetime(header)
            seconds = date.replace(tzinfo=date.tzinfo or UTC).timestamp() - now
        except (ValueError, OverflowError):
            return 0.0
    return min(seconds, _LONGEST_RETRY_AFTER) if seconds > 0 else 0.0
