"""Limits that more than one layer must agree on."""

MAX_UNITS = 100_000
"""The most units in one campaign."""
MAX_NAME_LENGTH = 200
"""The most characters in an event's id or a unit's name."""
MAX_NOTE_LENGTH = 2_000
"""The most characters in a note, a corrective action or a reference."""
MAX_SEVERITY_LENGTH = 50
"""The most characters in a failure's severity."""

ALL_ROWS = 2**31 - 1
"""A row limit that means "no limit": the largest 32-bit integer, which both databases accept."""
