"""Limits that more than one layer must agree on."""

MAX_UNITS = 100_000
MAX_NAME_LENGTH = 200
"""Of an event's id or unit."""
MAX_NOTE_LENGTH = 2_000

ALL_ROWS = 2**31 - 1
"""More than any list holds, and still an integer to both databases."""
