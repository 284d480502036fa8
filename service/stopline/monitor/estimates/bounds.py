"""Computes a campaign's confidence bounds: classical, at the decision, and anytime-valid.

Where failures were found at read-outs, the time that the units ran is known only within a range.
The classical interval then uses the likelihood of the windows, and the others use the safe end.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from stopline.campaign.record.definition import Definition
from stopline.campaign.tally.state import Crossing
from stopline.campaign.verdict.failure_data import FailureData
from stopline.campaign.verdict.time_run import TimeRun
from stopline.monitor.estimates.evidence import Evidence
from stopline.monitor.estimates.reply import EstimateOptions
from stopline.stats import Decision, Design, Rule, estimates
from stopline.stats.arrays import Floats
from stopline.stats.estimates import Bounds, Demonstration, Ending, Interval, Record, trials
from stopline.stats.estimates.intervals import window_interval
from stopline.stats.targets import complement

DEFAULT_CONFIDENCE = 0.9
# Values that should be equal may differ by this share, after a root search or a long sum.
_ROUNDING = 1e-8


class _BoundFunctions(NamedTuple):
    classical: Callable[[float, int, Ending, float], Interval]
    anytime: Callable[[float, int, float, float], Bounds]
    at_decision: Callable[[Rule, Decision, float, int, float], Interval]
    demonstration: Callable[[float, int, Ending, float, float], Demonstration]


_FUNCTIONS_BY_KIND = {
    kind: _BoundFunctions(
        module.classical_interval,
        module.anytime_interval,
        module.interval_at_decision,
        module.demonstration,
    )
    for kind, module in (("time", estimates), ("trials", trials))
}


class MtbfBounds(NamedTuple):
    """The three intervals for the MTBF, from which the other sections are derived.

    `mtbf` is the classical interval. `at_decision` is None until the governing rule decides.
    `as_counted` is the classical interval on the counted time, with no allowance for read-outs.
    """

    record: Record
    confidence: float
    mtbf: Interval
    at_decision: Interval | None
    anytime: Bounds
    as_counted: Interval


def campaign_confidence(design: Design) -> float:
    """Return the confidence that a campaign's requirement states: 1 − the consumer's risk."""
    return complement(design.requirement.consumer_risk)


def at_campaign_confidence(options: EstimateOptions, design: Design) -> EstimateOptions:
    """Return the options with the campaign's confidence, unless they ask for another."""
    confidence = options.confidence or campaign_confidence(design)
    return options.model_copy(update={"confidence": confidence})


def compute_bounds(evidence: Evidence, options: EstimateOptions) -> MtbfBounds:
    """Compute the three intervals from the operating time and the counted failures."""
    definition, observed = evidence.definition, evidence.observed
    ended_on = options.ended_on or (None if evidence.last_failure_is_timed else "time")
    record = Record.of(observed.operating_time, observed.closed, ended_on)
    failures, run = record.failures, observed.time_run()
    confidence = options.confidence or definition.confidence or DEFAULT_CONFIDENCE
    classical = _FUNCTIONS_BY_KIND[definition.kind].classical
    return MtbfBounds(
        record,
        confidence,
        _fixed_end_interval(definition, run, observed.windows, record.ended_on, confidence),
        evidence.crossing and _at_decision(evidence, evidence.crossing, confidence),
        anytime_bounds(definition, evidence.design, run, failures, confidence),
        classical(record.operating_time, failures, record.ended_on, confidence),
    )


def anytime_bounds(
    definition: Definition, design: Design, run: TimeRun, failures: int, confidence: float
) -> Bounds:
    """Return the campaign's anytime-valid bounds, each from the safe end of the time run."""
    anchor = math.sqrt(design.requirement.acceptable_mtbf * design.requirement.limit_mtbf)
    anytime = _FUNCTIONS_BY_KIND[definition.kind].anytime
    bounds = {time: anytime(time, failures, anchor, confidence) for time in set(run)}
    return Bounds(bounds[run.least].lower, bounds[run.most].upper)


def interval_if_elapsed(evidence: Evidence, confidence: float) -> Interval:
    """Return the classical interval if the reported time runs on while a unit is failed."""
    observed = evidence.observed
    forfeited, windows = float(observed.forfeited.sum()), float(observed.windows.sum())
    run = TimeRun.if_elapsed(observed.operating_time, forfeited, windows)
    return _fixed_end_interval(evidence.definition, run, observed.windows, "time", confidence)


def _fixed_end_interval(
    definition: Definition, run: TimeRun, windows: Floats, ended_on: Ending, confidence: float
) -> Interval:
    """Return the interval for an end fixed beforehand. `windows` has one value for each failure."""
    if 0 < run.least < run.most:
        return window_interval(run.least, windows, confidence)
    classical = _FUNCTIONS_BY_KIND[definition.kind].classical
    interval = classical(run.most, windows.size, ended_on, confidence)
    if run.least == run.most:
        return interval
    # Every unit may have failed at once, so the data give only an upper bound.
    return replace(interval, point=None, lower=None, lower_one_sided=None)


def demonstration(evidence: Evidence, shown: MtbfBounds, test_mtbf: float | None) -> Demonstration:
    """Test whether the data demonstrate `test_mtbf`, by default the limit MTBF.

    A closed campaign must also pass on bounds that allow for stopping, because whoever closed it
    had seen the data.
    """
    record, mtbf = shown.record, test_mtbf or evidence.design.requirement.limit_mtbf
    classical = _FUNCTIONS_BY_KIND[evidence.definition.kind].demonstration(
        evidence.observed.time_run().least, record.failures, record.ended_on, mtbf, shown.confidence
    )
    by_rule = shown.at_decision and shown.at_decision.lower_one_sided
    survives = max(shown.anytime.lower or 0, by_rule or 0) >= mtbf * (1 - _ROUNDING)
    holds = (shown.mtbf.lower_one_sided or 0) >= mtbf * (1 - _ROUNDING) and (
        survives or not evidence.closed
    )
    return replace(
        classical, demonstrated=classical.demonstrated and holds, survives_stopping=survives
    )


def _at_decision(evidence: Evidence, crossing: Crossing, confidence: float) -> Interval:
    """Return the interval at the governing rule's decision, allowing for the way it stops."""
    definition, observed = evidence.definition, evidence.observed
    decision, time, failures = crossing.decision, crossing.operating_time, crossing.failures
    rule = evidence.design.rules[evidence.design.governing]

    @cache
    def exact(time: float, failures: int) -> Interval:
        at_decision = _FUNCTIONS_BY_KIND[definition.kind].at_decision
        return at_decision(rule, decision, time, failures, confidence)

    so_far = observed.opened < time if decision == "accept" else observed.closed <= time
    if not observed.found[so_far].any():
        at_line = exact(time, failures)
        if decision == "reject" and evidence.is_placed_by_order:
            # The other units may have run any of the time that they reported after the failure.
            return _widened(at_line, lower=at_line, upper=exact(observed.operating_time, failures))
        return at_line
    # A failure that counts against an accept may have been found only after it.
    read_at, windows = max(time, float(observed.closed[so_far].max())), observed.windows[so_far]
    forfeited = float(observed.forfeited[so_far].sum())
    run = TimeRun.of(definition, read_at, forfeited, float(windows.sum()))
    by_read_out = _fixed_end_interval(definition, run, windows, "time", confidence)
    if decision == "reject":
        # The exact bounds take the rejecting failure to be the last, and to fall at the very end.
        # At a read-out it fell earlier, perhaps with many more.
        least, most = (exact(each, failures) for each in run)
        return _widened(by_read_out, lower=least, upper=most)

    lower = at_line = exact(time, failures)
    if (in_doubt := read_at - run.least) > _ROUNDING * read_at:
        if accept := _accept_without_doubtful_time(rule, observed, failures):
            lower = exact(*accept)
        else:
            lower = at_line.mapped(lambda mtbf: max(0, mtbf * (1 - in_doubt / time)) or None)
    return _widened(at_line, lower=lower, upper=by_read_out if run.most > time else at_line)


def _accept_without_doubtful_time(
    rule: Rule, observed: FailureData, fewest_failures: int
) -> tuple[float, int] | None:
    """Return the time and the failures at which the rule accepts if no failed unit's window counts.

    Returns None if the data do not reach that point.
    """
    order = np.argsort(observed.opened)
    opened = observed.opened[order]
    doubtful = np.append(0, np.cumsum((observed.windows - observed.forfeited)[order]))
    for failures in range(fewest_failures, opened.size + 1):
        accept_at, decision = rule.on_time(failures) or (math.inf, "continue")
        needed = accept_at + doubtful[failures]
        if decision != "accept" or needed > observed.operating_time:
            return None
        if np.searchsorted(opened, needed) <= failures:
            return accept_at, failures
    return None


def _widened(interval: Interval, *, lower: Interval, upper: Interval) -> Interval:
    """Widen an interval to hold the lower bounds of `lower`, and the upper bounds of `upper`."""

    def least(one: float | None, other: float | None) -> float | None:
        return one and other and min(one, other)

    def greatest(one: float | None, other: float | None) -> float | None:
        return one and other and max(one, other)

    return Interval(
        interval.point if lower.lower else None,
        least(interval.lower, lower.lower),
        greatest(interval.upper, upper.upper),
        least(interval.lower_one_sided, lower.lower_one_sided),
        greatest(interval.upper_one_sided, upper.upper_one_sided),
    )
