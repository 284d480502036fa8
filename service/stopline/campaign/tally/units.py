"""A unit on the timeline: what counts of each of its events, and where that leaves it."""

from typing import Literal, NamedTuple

from stopline.campaign.record.audit import SERVICE_SENDER
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import UNNAMED, EventType
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.record.use_time import earned_ticks
from stopline.campaign.tally.accrual import Accrual, Line
from stopline.campaign.tally.doubts.doubt import Flag

Place = tuple[int, int]
"""An instant and a sequence number: the order of events."""

UnitStatus = Literal["running", "stopped", "failed"]


class Report(NamedTuple):
    """What counts of an event, after corrections."""

    type: EventType
    dated: bool
    duration: float | None
    meter: float | None
    age: float | None
    relevant: bool | None
    failures: int = 0
    found: bool = False
    unreviewed: bool = False
    """It was sent as not relevant, and no admin has ruled on it."""
    group: str | None = None
    received_at: int | None = None
    """Kept where an undated report is held against its arrival."""
    vouches: bool = True
    """False where the service wrote the event, which then says nothing of the unit's health."""

    @classmethod
    def of(cls, logged: LoggedEvent, definition: Definition) -> "Report":
        event = logged.event
        kind, _, _, at, duration, meter, age, relevant, _, _, found, failures, group, _, _ = event
        if kind == "failure":
            failures = 1
        elif kind == "trials":
            duration, failures = float((event.passed or 0) + (event.failed or 0)), event.failed
        if failures and kind != "failure":
            relevant = found = True
        stamped = at is not None or definition.accrual == "clock"
        return cls(
            kind,
            stamped,
            duration,
            meter,
            age,
            relevant,
            failures or 0,
            bool(found),
            relevant is False,
            group,
            logged.received_at if not stamped and definition.has_units_and_start else None,
            logged.sent_by != SERVICE_SENDER,
        )

    @property
    def gives_time(self) -> bool:
        return not (self.duration is None and self.meter is None and self.age is None)


class Budget(NamedTuple):
    """How a unit's reports stand against the clock, in microseconds."""

    since: int | None = None
    spare: int = 0
    """Time that has passed and that a later report may still claim; below 0 once overdrawn."""
    usual: int = 0
    """The size of its recent reports."""
    strain: int = 0
    read_at: int | None = None
    undated: int = 0


class Grace(NamedTuple):
    """What a unit that has failed for good may still report, as run before it failed."""

    microseconds: int
    is_awaited: bool
    """The failure gave no time, and no report has come since."""


class Life(NamedTuple):
    """A unit's age, where that decides what its time is worth."""

    ticks: int = 0
    """On the rig, since it was new."""
    renewals: tuple[int, ...] = ()
    """Repairs since its last report, which the next one spans."""
    last_earned: int = 0


class UnitState(NamedTuple):
    """It forgets the distant past, so that a late event disturbs only its near successors."""

    status: UnitStatus = "running"
    anchor: int | None = None
    """The last timestamped report or start: the next report is spread from here."""
    known_until: int = ORIGIN
    """The unit's time is known up to this instant."""
    meter: float | None = None
    credit: int = 0
    """Ticks sent as durations since the last reading, which the next one must not repeat."""
    may_reset: bool = False
    age: float = 0.0
    recent: tuple[int, float, int, float] | None = None
    """Since when and how much the unit has run: over the last two report days, and the last."""
    window: Accrual | None = None
    """Its last report, in which a found failure happened. Negative once that was taken back."""
    failed_at: int | None = None
    """Its last failure since it was started."""
    budget: Budget | None = None
    grace: Grace | None = None
    is_overdue: bool = False
    life: Life | None = None

    @property
    def pace(self) -> int:
        """Ticks a microsecond, lately."""
        if self.status != "running" or self.recent is None or self.anchor is None:
            return 0
        return int(self.recent[1] / (self.anchor - self.recent[0]))


class Entry(NamedTuple):
    """An event in its place on the timeline."""

    instant: int
    seq: int
    unit: str
    event: Report
    accrual: Accrual | None
    """In the time that the rules run on. It ends at or before `instant`."""
    state: UnitState
    on_rig: Accrual | None = None
    """Set only where time on the rig is not time in use."""
    flags: tuple[Flag, ...] = ()
    fit: int = 0
    """1 for a report that fits the clock, −1 for one that cannot."""
    forfeited: int = 0
    """The ticks that a unit found dead would have earned in its window."""

    @property
    def test_accrual(self) -> Accrual | None:
        return self.on_rig or self.accrual


class Unit(NamedTuple):
    """A unit after its last entry, with its totals. On the clock ticks are a line's offset."""

    last: Place
    state: UnitState
    ticks: int
    failures: int
    test_ticks: int
    group: str | None

    def total(self, definition: Definition) -> Line:
        """The unit's own operating time, from its last entry on."""
        pace = self.test_time(definition).slope
        return Line(self.ticks, pace and earned_ticks(definition, self.group, pace))

    def test_time(self, definition: Definition) -> Line:
        """As `total`, in time on the rig."""
        is_ticking = definition.accrual == "clock" and self.state.status == "running"
        return Line(self.test_ticks, definition.non_stop_pace if is_ticking else 0)

    @property
    def unreported_since(self) -> int | None:
        return self.state.known_until if self.state.status == "running" else None


def is_pool(definition: Definition, unit: str) -> bool:
    """Whether the unit stands for several, so that one failure does not stop it."""
    return unit == UNNAMED and (definition.units or 1) > 1


def capacity(definition: Definition, unit: str) -> int:
    """The most ticks that the unit can run in a microsecond; 0 where no clock can tell."""
    return definition.non_stop_pace * ((definition.units or 1) if unit == UNNAMED else 1)


def is_lost(definition: Definition, unit: str, report: Report) -> bool:
    """Whether this is the failure of one known item, which nothing replaces."""
    is_one_item = unit != UNNAMED or definition.units == 1
    return report.failures == 1 and is_one_item and not definition.replaces_failures


def status_after(
    definition: Definition, unit: str, status: UnitStatus, report: Report
) -> UnitStatus:
    if report.type == "start":
        return "running"
    removed = is_lost(definition, unit, report) or (
        report.type == "failure" and not (definition.replacement or is_pool(definition, unit))
    )
    if removed and report.relevant and unit != UNNAMED:
        # Unlike a stop, this outlasts the report of the unit's last hours, which often follows.
        return "failed"
    if status == "running" and (removed or report.type == "stop"):
        return "stopped"
    return status
