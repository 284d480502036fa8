"""Forecasts what is left of a running test: in operating time, and in time on the rig.

The mathematics is in `stats.duration` and `stats.units_on_test`. This module gives it the units
that the campaign has on test now. `calendar` turns the time on the rig into a date.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.decision import units_on_test
from stopline.stats import Forecast, Rule
from stopline.stats.duration import expected_duration
from stopline.stats.units_on_test import Cohort, UnitsOnTest


class RigTime(NamedTuple):
    """The time on the rig that each unit has still to run. None where it is unknown or unbounded.

    `will_run_out` says that the units will probably all fail before a decision.
    """

    expected: float | None = None
    at_most: float | None = None
    will_run_out: bool = False


class Remaining:
    """The forecasts of one campaign at one instant."""

    def __init__(self, campaign: Campaign, state: State, now: int) -> None:
        self._definition, self._state, self._instant = (
            campaign.definition,
            state,
            state.horizon(now),
        )
        self._campaign = campaign
        self.operating_time = from_ticks(state.total.at(self._instant))
        self.unit_count = units_on_test(campaign.definition, state)
        self.units = running_units(campaign.definition, state, self.unit_count or 1)

    def forecast(self, rule: Rule) -> Forecast:
        """Return an undecided rule's forecast in operating time, allowing for read-outs."""
        x, k = self.operating_time, self._state.failures
        if self.units.readout_interval is None:
            return rule.forecast(x, k)
        return rule.forecast_at_readouts(x, k, self._units_to_follow)

    def rig_time(self, forecast: Forecast) -> RigTime:
        """Return the time on the rig that is left, given the governing rule's forecast."""
        units, rule, k = self._units_to_follow, self._campaign.governing_rule, self._state.failures
        x, least = rule.whole(self.operating_time), self.time_to_minimum()
        if units.replacement and not (units.wear_out or units.readout_interval or least):
            expected, p_undecided = units.time_to_earn(forecast.expected_remaining), 0.0
        else:
            expected, p_undecided = expected_duration(rule, x, k, units, least_to_accept=least)
        at_most = None
        if rule.max_time is not None or (forecast.max_remaining and not units.readout_interval):
            left = forecast.max_remaining or 0 if rule.max_time is None else rule.max_time - x
            longest = self._slowest_case().longest_time(max(left, 0), rule.failures_survived(k))
            at_most = longest and max(longest, units.until_readout(least))
        return RigTime(min(expected, at_most or expected), at_most, p_undecided > 0.5)

    def time_to_pass(self, operating_time: float) -> float:
        """Return the time on the rig until an accept is final, if no unit fails."""
        time = max(self.units.time_to_earn(operating_time), self.time_to_minimum())
        return self.units.until_readout(time)

    def time_to_minimum(self) -> float:
        """Return the time on the rig until every unit on test has run `min_time_per_unit`."""
        definition, state = self._definition, self._state
        if not definition.min_time_per_unit or definition.checks != "hold":
            return 0.0
        if not state.units_seen or _units_not_reported(definition, state):
            return definition.min_time_per_unit
        if state.log_counts.unnamed_reports and (definition.units or 1) > 1:
            # A total shows only what the average unit has run.
            least = from_ticks(state.test_total.at(self._instant)) / (definition.units or 1)
        else:
            least = state.fleet.least_test_time(definition, self._instant)
        return max(definition.min_time_per_unit - least, 0.0)

    def share_of_each(self, operating_time: float) -> float:
        """Return the time in use in which each unit earns its share, if none fails."""
        if self.units.wear_out is None:
            return operating_time / self.units.count
        return self.units.time_to_earn(operating_time) * self.units.average_unit().factor

    @cached_property
    def _units_to_follow(self) -> UnitsOnTest:
        """The units on test. If their number is unknown, no failure is taken to reduce it."""
        definition, state = self._definition, self._state
        is_known = definition.units or not state.log_counts.unnamed_reports
        return self.units if self.unit_count and is_known else replace(self.units, replacement=True)

    def _slowest_case(self) -> UnitsOnTest:
        """Return the units under the assumptions that make the test longest."""
        definition, state, units = self._definition, self._state, self.units
        if definition.groups and _units_not_reported(definition, state):
            mildest = min(stress.factor for stress in definition.stresses)
            unknown = Cohort(state.missing_units(definition), mildest)
            units = replace(units, cohorts=[*state.fleet.cohorts(definition), unknown])
        # A campaign states `reported_time` because failed units wait to be found. With no stated
        # interval they may wait for any time, so only the other units can be counted on.
        may_wait = definition.setup.reported_time and not units.readout_interval
        # A lone unit's wait adds nothing to its own time, unless that time is elapsed time.
        adds_time = units.count > 1 or definition.reported_time == "elapsed"
        return replace(units, replacement=False) if may_wait and adds_time else units


def running_units(definition: Definition, state: State, count: int) -> UnitsOnTest:
    """Return `count` units with the stresses and ages of those on test."""
    if definition.groups or definition.wear_out:
        cohorts = [*state.fleet.cohorts(definition), *expected_cohorts(definition, state, count)]
        if (scale := count / sum(cohort.units for cohort in cohorts)) != 1:
            cohorts = [cohort._replace(units=cohort.units * scale) for cohort in cohorts]
    else:
        cohorts = [Cohort(count, definition.factor())]
    units = UnitsOnTest(cohorts, definition.replaces_failures, definition.wear_out)
    if definition.readout_every is None:
        return units
    # `readout_every` is for all the units at the start, and the interval stays as they fail.
    at_start = definition.units or max(state.units_seen, count)
    mean_factor = _mean_factor_at_start(definition, state, units)
    return replace(units, readout_interval=definition.readout_every / at_start / mean_factor)


def expected_cohorts(definition: Definition, state: State, count: int) -> list[Cohort]:
    """Return the units, of `count` on test, that have not reported. They are taken to be new.

    They are shared equally among the groups that have not reported. If all have, they are taken to
    be spread as the running units are.
    """
    reported = list(state.fleet.cohorts(definition))
    running = sum(cohort.units for cohort in reported)
    if count <= running:
        return []
    groups, seen = definition.groups or (None,), state.fleet.groups_seen
    silent = [group for group in groups if group not in seen] or ([] if running else groups)
    shares = [(definition.factor(group), 1 / len(silent)) for group in silent] or [
        (cohort.factor, cohort.units / running) for cohort in reported
    ]
    return [Cohort((count - running) * share, factor) for factor, share in shares]


def _mean_factor_at_start(definition: Definition, state: State, units: UnitsOnTest) -> float:
    """Return the mean acceleration factor of all units, including those that are off test now."""
    off_test = list(state.fleet.off_test(definition))
    pace = units.pace + sum(cohort.units * cohort.factor for cohort in off_test)
    return pace / (units.count + sum(cohort.units for cohort in off_test))


def _units_not_reported(definition: Definition, state: State) -> bool:
    """Return whether declared units have no time, neither their own nor in a total."""
    return bool(state.missing_units(definition)) and not state.log_counts.unnamed_reports
