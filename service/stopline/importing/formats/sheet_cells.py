"""A workbook's typed values as cells. It imports nothing of ours: `calamine_process` loads it."""

from datetime import date, datetime, time, timedelta

# Under a format such as h:mm, a duration of a day or more arrives as a date just after this one.
_DAY_ZERO = datetime.fromisoformat("1899-12-31")
_MARCH_1900 = datetime.fromisoformat("1900-03-01")


def to_cell(value: object) -> str | float:
    if value is None:
        return ""
    if isinstance(value, str | float):
        return value
    if isinstance(value, datetime) and 1899 <= value.year < 1904:
        # Spreadsheets count a 29 February 1900, which never was.
        value = value - _DAY_ZERO + timedelta(days=value >= _MARCH_1900)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).lower()
