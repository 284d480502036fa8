"""All that the status needs to know of a log, in a size that does not grow with it."""

import json
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import CALENDAR_START, ORIGIN
from stopline.campaign.tally.accrual import Line
from stopline.campaign.tally.daily_activity import NO_RHYTHM, DailyActivity
from stopline.campaign.tally.doubts.doubt import NO_DOUBTS, Shown, Summary
from stopline.campaign.tally.fleet import Fleet
from stopline.campaign.tally.log_counts import Census
from stopline.campaign.tally.sum_tree import Filing
from stopline.stats import Decision

MAX_NAMED_UNITS = 100


class Crossing(NamedTuple):
    """Where a trajectory first met a rule's boundary."""

    decision: Decision
    operating_time: float
    failures: int
    instant: int
    dated: bool
    is_read_out: bool = False
    """Whether it came with failures that were found, not seen."""


@dataclass(slots=True)
class State:
    """A value: change a copy."""

    events: int = 0
    closed_at: int | None = None
    latest: int = ORIGIN
    """No event lies after this instant."""
    latest_failure: int | None = None
    ledger_received_at: int | None = None
    """When the last event with no timestamp came in."""
    total: Line = field(default_factory=Line)
    """Operating time, from `latest` on."""
    failures: int = 0
    crossings: dict[str, Crossing] = field(default_factory=dict)
    """By rule. On the clock a crossing may still lie ahead."""
    units_seen: int = 0
    units_running: int = 0
    pooled_failures: int = 0
    pace: int = 0
    owing: list[tuple[str, int]] = field(default_factory=list)
    """The units furthest behind a crossing that waits, with the instant each has reached."""
    test_total: Line = field(default_factory=Line)
    """As `total`, in time on the rig."""
    excused: int = 0
    log_counts: Census = field(default_factory=Census)
    fleet: Fleet = field(default_factory=Fleet)
    doubts: Summary = NO_DOUBTS
    filing: Filing = field(default_factory=Filing, compare=False)
    """How the sum tree is stored depends on the order of arrival. What it holds does not."""
    activity: DailyActivity = NO_RHYTHM

    @property
    def revision(self) -> int:
        return self.events + (self.closed_at is not None)

    def horizon(self, now: int) -> int:
        """The instant that the campaign has reached."""
        return max(self.latest, now if self.closed_at is None else self.closed_at)

    def crossing(self, rule: str, now: int) -> Crossing | None:
        crossing = self.crossings.get(rule)
        return crossing if crossing and crossing.instant <= self.horizon(now) else None

    def missing_units(self, definition: Definition) -> int:
        """Declared, but named by no event."""
        return max(0, (definition.units or 0) - self.units_seen)

    def waits_for_units(self, definition: Definition, crossing: Crossing) -> bool:
        """Whether a declared unit that has sent nothing could still change the crossing."""
        if crossing.dated:
            return not definition.counts_trials
        census = self.log_counts
        is_on_one_axis = census.aged or (census.dated and census.undated)
        is_exempt = definition.placed_as_in_1_0 or definition.counts_trials
        return bool(definition.units and is_on_one_axis) and not (
            census.unnamed_reports or is_exempt
        )

    def waits_for_time(self, definition: Definition, crossing: Crossing) -> bool:
        """Whether a unit that has not got as far as the crossing could. A ledger waits for none."""
        is_by_age = self.log_counts.aged and crossing.instant < CALENDAR_START
        return bool(crossing.dated or is_by_age) and self.waits_for_units(definition, crossing)

    def must_report_until(self, instant: int) -> int:
        """How far a unit must have reported. Each event with no age steps just past the oldest."""
        is_by_age = self.log_counts.aged and instant < CALENDAR_START
        return instant - (self.log_counts.undated - self.log_counts.aged) if is_by_age else instant

    def copy(self) -> "State":
        return State(*_values_of(self))

    def to_json(self) -> str:
        text = _encode(dict(zip(_STORED_KEYS, _values_of(self), strict=True)))
        if len(_just_written) >= _MOST_KEPT:
            _just_written.clear()
        _just_written[text] = self.copy()
        return text

    @classmethod
    def from_json(cls, text: str) -> "State":
        if state := _just_written.pop(text, None):
            return state
        state = cls(**{_FIELD_OF[key]: value for key, value in json.loads(text).items()})
        state.activity = DailyActivity.from_json(state.activity)
        state.total, state.test_total = Line(*state.total), Line(*state.test_total)
        state.crossings = {rule: Crossing(*each) for rule, each in state.crossings.items()}
        state.owing = [(unit, instant) for unit, instant in state.owing]
        state.log_counts, state.fleet = Census(*state.log_counts), Fleet(*state.fleet)
        state.doubts, state.filing = _summary(*state.doubts), Filing(*state.filing)
        return state


_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_STORED_KEYS = (
    "events",
    "closed_at",
    "latest",
    "latest_failure",
    "ledger_received_at",
    "total",
    "failures",
    "crossings",
    "units_seen",
    "units_running",
    "pooled_failures",
    "pace",
    "owing",
    "test_total",
    "excused",
    "census",
    "fleet",
    "doubts",
    "filing",
    "rhythm",
)
_FIELD_OF = dict(zip(_STORED_KEYS, State.__slots__, strict=True))
_values_of = attrgetter(*State.__slots__)

# A campaign's next event mostly finds the text that its last one wrote, and need not decode it.
_just_written: dict[str, State] = {}
_MOST_KEPT = 256


def _summary(counts: Any, shelves: Any, shown: Any, *rest: Any) -> Summary:
    return Summary(counts, shelves, [Shown._make([*each, {}][:7]) for each in shown], *rest)
