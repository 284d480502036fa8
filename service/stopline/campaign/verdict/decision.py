"""A rule's decision at an instant, and the reasons that keep it provisional."""

from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.tally.doubts.categories import open_categories, side_held
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.wording import count_of, unit_label
from stopline.stats import Decision


class Verdict(NamedTuple):
    """Where a rule's boundary was crossed, if it was, and whether that could still change."""

    crossing: Crossing | None = None
    provisional: bool = False

    @property
    def decision(self) -> Decision:
        return self.crossing.decision if self.crossing else "continue"

    @property
    def is_final(self) -> bool:
        return self.crossing is not None and not self.provisional

    def as_shown(self) -> "Verdict":
        """Return a copy without the details that users cannot see, for detecting real changes."""
        if self.crossing is None:
            return self
        instant = self.crossing.instant if self.crossing.dated else ORIGIN
        return self._replace(crossing=self.crossing._replace(instant=instant, is_read_out=False))


class ProvisionalReasons(NamedTuple):
    """The units whose reports, and the ids of the doubts, that could still change a decision."""

    waiting_for: list[str]
    held_by: list[str]


def verdict_of(campaign: Campaign, state: State, rule: str, now: int) -> Verdict:
    """Return the verdict of the named rule at `now`. A closed campaign's is never provisional."""
    crossing = state.crossing(rule, now)
    if crossing is None or state.closed_at is not None:
        return Verdict(crossing)
    if rule == campaign.design.governing:
        return Verdict(crossing, any(provisional_reasons(campaign, state, now, max_units=1)))
    # Only the governing rule is rechecked without the doubted data. Any other rule stays
    # provisional under every doubt that favours its decision.
    definition = campaign.definition
    sides = (
        side_held(definition, state, category) for category in open_categories(state, crossing)
    )
    is_waiting = bool(_awaited_units(definition, state, crossing, crossing.instant, 1))
    return Verdict(crossing, is_waiting or any(side == crossing.decision for side in sides))


def provisional_reasons(
    campaign: Campaign, state: State, now: int, max_units: int | None = None
) -> ProvisionalReasons:
    """Return what keeps the governing rule's decision provisional, or did so at the close.

    `max_units` limits how many units are examined, for a caller that only asks if there are any.
    """
    crossing = state.crossing(campaign.design.governing, now)
    if crossing is None:
        return ProvisionalReasons([], [])
    held_by, confirmed_at = state.doubts.held_by, state.doubts.confirmed_at
    is_confirmed = state.is_confirmed(now)
    until = max(crossing.instant, confirmed_at or ORIGIN) if is_confirmed else crossing.instant
    waiting_for = _awaited_units(campaign.definition, state, crossing, until, max_units)
    return ProvisionalReasons(waiting_for, [] if is_confirmed else held_by)


def _awaited_units(
    definition: Definition, state: State, crossing: Crossing, until: int, max_units: int | None
) -> list[str]:
    """Name the units that have not reported up to `until`, and count those never heard from."""
    if not state.waits_for_units(definition, crossing):
        return []
    behind = state.owing[:max_units] if state.waits_for_time(definition, crossing) else []
    until = state.must_report_until(until)
    names = sorted(unit_label(unit) for unit, reported_until in behind if reported_until < until)
    missing = 0 if state.is_one_total(definition) else state.missing_units(definition)
    return [*names, f"{count_of(missing, 'unit')} not yet heard from"] if missing else names


def units_on_test(definition: Definition, state: State) -> int | None:
    """Return how many units are running, or None if none was declared or has reported."""
    if definition.units is None and not state.units_seen:
        return None
    if definition.accrual == "clock":
        return state.units_running
    lost = 0 if definition.replaces_failures else state.pooled_failures
    return max(0, state.units_running + state.missing_units(definition) - lost)
