"""A rule's decision at an instant, and what keeps it from being final."""

from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.tally.doubts.categories import open_categories, side_held
from stopline.campaign.tally.state import Crossing, State
from stopline.campaign.wording import count_of, unit_label
from stopline.stats import Decision


class Verdict(NamedTuple):
    crossing: Crossing | None = None
    provisional: bool = False

    @property
    def decision(self) -> Decision:
        return self.crossing.decision if self.crossing else "continue"

    @property
    def is_final(self) -> bool:
        return self.crossing is not None and not self.provisional

    def as_shown(self) -> "Verdict":
        """Without what nobody can see, such as the instant of a crossing that has no timestamp."""
        if self.crossing is None:
            return self
        instant = self.crossing.instant if self.crossing.dated else ORIGIN
        return self._replace(crossing=self.crossing._replace(instant=instant, is_read_out=False))


class ProvisionalReasons(NamedTuple):
    """What could still change the governing rule's crossing."""

    waiting_for: list[str]
    held_by: list[str]


def verdict_of(campaign: Campaign, state: State, rule: str, now: int) -> Verdict:
    crossing = state.crossing(rule, now)
    if crossing is None or state.closed_at is not None:
        return Verdict(crossing)
    if rule == campaign.design.governing:
        return Verdict(crossing, any(provisional_reasons(campaign, state, now, most_units=1)))
    # No other reading is worked out for a rule that is only shown, so any doubt holds it.
    definition = campaign.definition
    sides = (side_held(definition, state, shelf) for shelf in open_categories(state, crossing))
    is_owed = bool(_awaited(definition, state, crossing, crossing.instant, 1))
    return Verdict(crossing, is_owed or any(side == crossing.decision for side in sides))


def provisional_reasons(
    campaign: Campaign, state: State, now: int, most_units: int | None = None
) -> ProvisionalReasons:
    """For a closed campaign, those that stood at the close."""
    crossing = state.crossing(campaign.design.governing, now)
    if crossing is None:
        return ProvisionalReasons([], [])
    held_by, settled_at = state.doubts.held_by, state.doubts.confirmed_at
    is_settled = settled_at is not None and settled_at <= state.horizon(now)
    until = max(crossing.instant, settled_at or ORIGIN) if is_settled else crossing.instant
    waiting_for = _awaited(campaign.definition, state, crossing, until, most_units)
    return ProvisionalReasons(waiting_for, [] if is_settled else held_by)


def _awaited(
    definition: Definition, state: State, crossing: Crossing, until: int, most: int | None
) -> list[str]:
    if not state.waits_for_units(definition, crossing):
        return []
    owing = state.owing[:most] if state.waits_for_time(definition, crossing) else []
    until = state.must_report_until(until)
    names = sorted(unit_label(unit) for unit, accounted in owing if accounted < until)
    missing = state.missing_units(definition)
    return [*names, f"{count_of(missing, 'unit')} not yet heard from"] if missing else names


def units_on_test(definition: Definition, state: State) -> int | None:
    """None while nothing is known of the units."""
    if definition.units is None and not state.units_seen:
        return None
    if definition.accrual == "clock":
        return state.units_running
    lost = 0 if definition.replaces_failures else state.pooled_failures
    return max(0, state.units_running + state.missing_units(definition) - lost)
