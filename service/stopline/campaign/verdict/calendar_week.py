"""The working week that a campaign's recent days show, and where that week leads."""

from statistics import fmean, median
from typing import NamedTuple

from stopline.campaign.record.instants import DAY, MINUTE
from stopline.campaign.tally.daily_activity import TICKS_PER_GRAIN, WINDOW_DAYS, DailyActivity

WEEK = 7
# A long weekend upsets less than this share of a week's time; a change of pace soon upsets more.
_LASTING = 0.55


class _Habit(NamedTuple):
    fewest_days: int
    unusual: float
    """A day that differs by this factor from the same weekday before is out of the ordinary."""


# A weekly report is spread evenly, so a few of its days show it all. But a round that is a day
# late makes one week look a third busier than the other.
_DAILY, _WEEKLY = _Habit(6, 1.2), _Habit(3, 1.6)
_WEEKLY_SPAN = 3 * DAY // MINUTE


class Week(NamedTuple):
    """Ticks run on each weekday, at the index that the day's number leaves when divided by 7."""

    days: tuple[float, ...]

    @classmethod
    def even(cls, pace: float) -> "Week | None":
        """At so many ticks a microsecond, day and night."""
        return cls((float(pace * DAY),) * WEEK) if pace > 0 else None

    def reaches(self, start: int, ticks: float) -> float:
        """The instant by which so much more will have been run."""
        day, elapsed = divmod(start, DAY)
        weeks, left = divmod(ticks + self.days[day % WEEK] * elapsed / DAY, sum(self.days))
        while left > self.days[day % WEEK]:
            left -= self.days[day % WEEK]
            day += 1
        return max(start, (weeks * WEEK + day + (left and left / self.days[day % WEEK])) * DAY)


def usual_week(activity: DailyActivity, until: int, survivors: int | None) -> Week | None:
    """From the days before the day `until`. None if they are too few, or idle.

    Where failed units are not replaced, each day is scaled to the `survivors` that are left.
    """
    run = [float(max(grains, 0) * TICKS_PER_GRAIN) for grains in activity.run]
    if survivors and any(activity.failures):
        lost = 0
        for index in reversed(range(len(run))):
            run[index] *= survivors / (survivors + lost + activity.failures[index] / 2)
            lost += activity.failures[index]
    days = run[_first_whole_day(activity) : max(0, until - activity.first_day)]
    habit = _WEEKLY if sum(activity.spans) > _WEEKLY_SPAN * sum(activity.reports) else _DAILY
    if len(days) < habit.fewest_days:
        return None
    week = _at_changed_pace(days, habit.unusual) or _mean_week(days)
    return Week(tuple(week[(n - until) % WEEK] for n in range(WEEK))) if any(week) else None


def _first_whole_day(activity: DailyActivity) -> int:
    """A first report covers a stretch unlike the others, or one that is only guessed."""
    first = next(iter(activity.active_days), WINDOW_DAYS)
    return 0 if first >= WEEK and activity.run and activity.run[0] else first + 1


def _mean_week(days: list[float]) -> list[float]:
    """The last seven days, each averaged with the same weekday before it, where there is one."""
    if len(days) < WEEK:
        return [fmean(days)] * (WEEK - len(days)) + days
    return [(days[n] + days[n - WEEK if WEEK - n <= len(days) else n]) / 2 for n in range(-WEEK, 0)]


def _at_changed_pace(days: list[float], unusual: float) -> list[float] | None:
    """The last seven days as they would have been at the latest pace, if that has changed."""
    ratios: list[float] = []
    upset, length = 0.0, 0
    while length < min(WEEK, len(days) - WEEK):
        time, *earlier = days[-1 - length :: -WEEK]
        is_faster = time > unusual * max(earlier)
        is_slower = time < min(earlier) / unusual
        if time or earlier[0]:
            turned = bool(ratios) and (ratios[-1] > 1) != is_faster
            if turned or not (is_faster or is_slower):
                break
            if earlier[0]:
                ratios.append(time / earlier[0])
            upset += earlier[0]
        length += 1
    if length == WEEK:
        return days[-WEEK:] if any(days[-WEEK:]) else None
    before = days[-WEEK - length : len(days) - length]
    if not ratios or upset < _LASTING * sum(before) or not median(ratios):
        return None
    return [time * median(ratios) for time in before[length:] + before[:length]]
