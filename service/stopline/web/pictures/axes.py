"""The axes of the pictures: their scales, and which values get a label."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from stopline.campaign.record.instants import DAY, HOUR, MINUTE, format_instant, parse_instant
from stopline.campaign.wording import local_time
from stopline.stats import Terms

Tick = tuple[float, str]
"""A value on an axis, and its label."""

_SI_PREFIXES = (1e15, ""), (1e12, "T"), (1e9, "G"), (1e6, "M")
_CLOCK_STEPS = *(n * MINUTE for n in (1, 5, 15, 30)), *(n * HOUR for n in (1, 2, 6, 12))
_DAY_STEPS = tuple(n * DAY for n in (1, 2, 7, 14))
_MONTH_STEPS = 1, 2, 3, 6, 12, 24, 60, 120, 600, 1200
_MONTH = 30 * DAY
# A step is rounded up to a round value, which gives fewer ticks. So the axes first aim for more.
_LINEAR_TICK_SURPLUS, _CALENDAR_TICK_SURPLUS = 1.3, 1.4
# "Sep 2026" is this much wider than a day's label. With less room, some months would be dropped.
_MONTH_LABEL_WIDTH = 1.25
# With high / low under this, ticks at 1, 2 and 5 alone would be too few.
_NARROW_LOG_RATIO = 8
# The space that ticks at 1, 2 and 5 need. With less, only powers of ten are labelled.
_LABELS_PER_DECADE = 2.5


@dataclass(frozen=True)
class Axis:
    """A linear axis whose ticks start at zero. `whole` keeps the ticks to whole numbers."""

    title: str
    low: float
    high: float
    whole: bool = False

    def transform(self, value: float) -> float:
        """Map a value to the scale on which this axis is evenly spaced."""
        return value

    def position(self, value: float) -> float:
        """Return where a value lies: 0 at the low end and 1 at the high end."""
        low = self.transform(self.low)
        return (self.transform(value) - low) / (self.transform(self.high) - low)

    def ticks(self, label_count: float) -> list[Tick]:
        """Return about `label_count` ticks, most useful first. `Frame` drops any that overlap."""
        values = round_ticks(
            self.high, max(self.high / label_count / _LINEAR_TICK_SURPLUS, self.whole)
        )
        return [(value, _format_tick(value, values[-1])) for value in values]


class LogAxis(Axis):
    """A logarithmic axis."""

    def transform(self, value: float) -> float:
        return math.log(value)

    def ticks(self, label_count: float) -> list[Tick]:
        narrow = self.high / self.low < _NARROW_LOG_RATIO
        steps: tuple[float, ...] = (1, 2, 5, 3, 7, 1.5, 4) if narrow else (1, 2, 5)
        if math.log10(self.high / self.low) > label_count / _LABELS_PER_DECADE:
            steps = (1,)
        values = _in_each_decade(steps, self.low, self.high)
        return [(value, _format_tick(value, value)) for value in values]


class WeibullAxis(Axis):
    """Probabilities on the scale ln(−ln(1 − p)). A Weibull law is then straight in log time."""

    def transform(self, value: float) -> float:
        return math.log(-math.log1p(-value))

    def ticks(self, label_count: float) -> list[Tick]:
        small = list(_in_each_decade((1, 5, 2), self.low, 0.1))
        shares = 0.1, 0.5, 0.9, 0.99, *small, 0.2, 0.3, 0.7, 0.999
        return [(p, _percentage(p)) for p in shares if self.low <= p <= self.high]


@dataclass(frozen=True, kw_only=True)
class QuantityAxis(LogAxis):
    """A logarithmic axis of MTBFs, labelled in the requirement's own quantity.

    For a reliability, this spaces 99 %, 99.9 % and 99.99 % evenly.
    """

    terms: Terms

    def ticks(self, label_count: float) -> list[Tick]:
        low, high = sorted(map(self.terms.of_mtbf, (self.low, self.high)))
        if self.terms.unit:
            ticks = LogAxis(self.title, low, high).ticks(label_count)
        else:
            small = _in_each_decade((1, 5, 2, 3), 1e-9, 0.5)
            ticks = [(p, _percentage(p)) for share in small for p in (share, 1 - share)]
        return [(self.terms.to_mtbf(value), text) for value, text in ticks if low <= value <= high]


@dataclass(frozen=True)
class RowAxis(Axis):
    """An axis with one named row at each whole number."""

    names: tuple[str, ...] = ()

    def ticks(self, label_count: float) -> list[Tick]:
        return list(enumerate(self.names))


@dataclass(frozen=True)
class CalendarAxis(Axis):
    """An axis of dates and times, labelled in `time_zone`, or in UTC if that is None."""

    time_zone: str | None = None

    def ticks(self, label_count: float) -> list[Tick]:
        low, high = (end + self._offset(end) for end in (self.low, self.high))
        local = CalendarAxis("", low, high)
        # The offset is taken twice, because a clock change may lie between the two estimates.
        return [
            (at - self._offset(at - self._offset(at)), label)
            for at, label in local._ticks_in_utc(label_count)
        ]

    def _offset(self, instant: float) -> int:
        """Return how far the zone's clock is ahead of UTC, in microseconds."""
        offset = local_time(format_instant(int(instant)), self.time_zone).utcoffset()
        return (offset or timedelta()) // timedelta(microseconds=1)

    def _ticks_in_utc(self, label_count: float) -> list[Tick]:
        least_step = (self.high - self.low) / label_count / _CALENDAR_TICK_SURPLUS
        step = next((step for step in _CLOCK_STEPS + _DAY_STEPS if step >= least_step), None)
        if step is None:
            least_months = _MONTH_LABEL_WIDTH * least_step / _MONTH
            return self._months(next(n for n in _MONTH_STEPS if n >= least_months))
        # Weeks start on Monday, and the epoch was a Thursday.
        shift = 4 * DAY if step >= 7 * DAY else 0
        first = math.ceil((self.low - shift) / step) * step + shift
        return [(at, _day_or_hour(at)) for at in range(first, int(self.high) + 1, step)]

    def _months(self, step: int) -> list[Tick]:
        """Return a tick at the start of every `step`-th month."""
        first, last = (_day_of(int(end)) for end in (self.low, self.high))
        ticks: list[Tick] = []
        for month in range(12 * first.year + first.month - 1, 12 * last.year + last.month):
            if month % step == 0:
                day = date(month // 12, month % 12 + 1, 1)
                label = f"{day:%Y}" if step >= 12 else f"{day:%b %Y}"
                ticks.append((parse_instant(f"{day}T00:00Z"), label))
        return [(instant, label) for instant, label in ticks if instant >= self.low]


def round_ticks(end: float, least_step: float) -> list[float]:
    """Return the values from 0 to `end`, in steps of 1, 2 or 5 times a power of ten."""
    magnitude = 10.0 ** math.floor(math.log10(least_step))
    step = next(m * magnitude for m in (1, 2, 5, 10) if m * magnitude >= least_step)
    return [index * step for index in range(math.floor(end / step + 1e-9) + 1)]


def _in_each_decade(steps: tuple[float, ...], low: float, high: float) -> Iterator[float]:
    """Yield each step times each power of ten, where that lies between `low` and `high`."""
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    values = (float(f"{step}e{power}") for step in steps for power in powers)
    return (value for value in values if low <= value <= high)


def _format_tick(value: float, greatest: float) -> str:
    """Format a tick, with the prefix (M, G or T) that suits the `greatest` value."""
    size, prefix = next(((size, p) for size, p in _SI_PREFIXES if greatest >= size), (1, ""))
    return f"{value / size:g} {prefix}" if value and prefix else f"{value:,g}"


def _percentage(share: float) -> str:
    return f"{100 * share:.10g} %"


def _day_of(instant: int) -> date:
    return date.fromisoformat(format_instant(instant)[:10])


def _day_or_hour(instant: int) -> str:
    """Format midnight as its date, and any other time as hours and minutes."""
    day = _day_of(instant)
    return format_instant(instant)[11:16] if instant % DAY else f"{day.day} {day:%b}"
