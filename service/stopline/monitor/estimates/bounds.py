"""Computes a campaign's confidence bounds: classical, at the decision, and anytime-valid.

It also adjusts them for read-outs, converts them to the user's measure, and tests whether they
demonstrate a given MTBF.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.monitor.estimates.evidence import Evidence
from stopline.monitor.estimates.reply import EstimateOptions, InTerms, Note, ReadOuts
from stopline.stats import Decision, Design, Rule, Terms, estimates
from stopline.stats.estimates import (
    Bounds,
    Demonstration,
    Ending,
    Interval,
    Record,
    read_out_interval,
    trials,
)
from stopline.stats.wording import percentage

DEFAULT_CONFIDENCE = 0.9
# A bound that should equal the limit may come out of a root search slightly below it.
_ROUNDING_MARGIN = 1 - 1e-8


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
    """

    record: Record
    confidence: float
    mtbf: Interval
    at_decision: Interval | None
    anytime: Bounds


def compute_bounds(evidence: Evidence, options: EstimateOptions) -> MtbfBounds:
    """Compute the three intervals from the counted operating time and failures."""
    definition, observed = evidence.definition, evidence.observed
    ended_on = options.ended_on or (None if evidence.last_failure_is_timed else "time")
    record = Record.of(observed.operating_time, observed.closed, ended_on)
    time, failures = record.operating_time, record.failures
    confidence = options.confidence or definition.confidence or DEFAULT_CONFIDENCE
    return MtbfBounds(
        record,
        confidence,
        _FUNCTIONS_BY_KIND[definition.kind].classical(time, failures, record.ended_on, confidence),
        _at_decision(evidence, confidence),
        anytime_bounds(definition, evidence.design, time, failures, confidence),
    )


def anytime_bounds(
    definition: Definition, design: Design, time: float, failures: int, confidence: float
) -> Bounds:
    """Return the campaign's anytime-valid bounds for a given operating time and count."""
    anchor = math.sqrt(design.requirement.acceptable_mtbf * design.requirement.limit_mtbf)
    return _FUNCTIONS_BY_KIND[definition.kind].anytime(time, failures, anchor, confidence)


def demonstration(evidence: Evidence, shown: MtbfBounds, test_mtbf: float | None) -> Demonstration:
    """Test whether the data demonstrate `test_mtbf`, by default the limit MTBF.

    A closed campaign must also pass on bounds that allow for stopping, because whoever closed it
    had seen the data.
    """
    record, mtbf = shown.record, test_mtbf or evidence.design.requirement.limit_mtbf
    classical = _FUNCTIONS_BY_KIND[evidence.definition.kind].demonstration(
        record.operating_time, record.failures, record.ended_on, mtbf, shown.confidence
    )
    by_rule = shown.at_decision and shown.at_decision.lower_one_sided
    survives = max(shown.anytime.lower or 0, by_rule or 0) >= mtbf * _ROUNDING_MARGIN
    holds = (shown.mtbf.lower_one_sided or 0) >= mtbf * _ROUNDING_MARGIN and (
        survives or not evidence.closed
    )
    return replace(
        classical, demonstrated=classical.demonstrated and holds, survives_stopping=survives
    )


def _at_decision(evidence: Evidence, confidence: float) -> Interval | None:
    """Return the interval at the governing rule's decision, or None if it has not decided."""
    crossing, observed = evidence.crossing, evidence.observed
    if crossing is None:
        return None
    functions, time = _FUNCTIONS_BY_KIND[evidence.definition.kind], crossing.operating_time
    rule = evidence.design.rules[evidence.design.governing]
    exact = functions.at_decision(rule, crossing.decision, time, crossing.failures, confidence)
    so_far = observed.closed <= time
    if crossing.decision == "accept" or not observed.found[so_far].any():
        return exact
    # The exact bounds take the rejecting failure to be the last, and to fall at the very end. At
    # a read-out it fell earlier, perhaps with many more.
    return _envelope(functions.classical(time, int(so_far.sum()), "time", confidence), exact)


def _envelope(first: Interval, second: Interval) -> Interval:
    """Return the first interval's estimate, with the wider of each pair of bounds."""

    def lower(one: float | None, other: float | None) -> float | None:
        return one and other and min(one, other)

    def upper(one: float | None, other: float | None) -> float | None:
        return one and other and max(one, other)

    return Interval(
        first.point,
        lower(first.lower, second.lower),
        upper(first.upper, second.upper),
        lower(first.lower_one_sided, second.lower_one_sided),
        upper(first.upper_one_sided, second.upper_one_sided),
    )


def read_outs(evidence: Evidence, shown: MtbfBounds) -> ReadOuts | None:
    """Return the `read_outs` section, or None if no failure was found at a read-out."""
    found = int(evidence.observed.found.sum())
    return ReadOuts(found=found, classical=shown.mtbf) if found else None


def adjust_for_read_outs(evidence: Evidence, shown: MtbfBounds) -> MtbfBounds:
    """Adjust the bounds for units that failed between read-outs and were not replaced.

    Such a unit stopped at an unknown time in its window. The true operating time lies between two
    sums, and each anytime bound uses the conservative one.
    """
    if not _time_is_uncertain(evidence):
        return shown
    lives = evidence.observed.lives
    least, most = (
        anytime_bounds(
            evidence.definition, evidence.design, time, shown.record.failures, shown.confidence
        )
        for time in (float(lives.survived.sum()), float(lives.length.sum()))
    )
    mtbf = read_out_interval(lives, shown.confidence)
    return shown._replace(mtbf=mtbf, anytime=Bounds(least.lower, most.upper))


def notes_on_read_outs(evidence: Evidence) -> Iterator[Note]:
    """Yield a note on how failures found at read-outs affect the estimates, if there are any."""
    if not evidence.observed.found.any():
        return
    message = "Some failures are known only to lie between two read-outs."
    if _time_is_uncertain(evidence):
        message += " The estimate comes from the likelihood of those intervals."
    if evidence.observed.lives.units > evidence.units_seen:
        message += " Each unnamed total is taken to count in full every unit that began it."
    if evidence.crossing:
        message += " The bounds at the decision are therefore close, not exact."
    yield Note(
        code="found_at_read_outs",
        message=message,
        params={"found": int(evidence.observed.found.sum())},
    )


def _time_is_uncertain(evidence: Evidence) -> bool:
    return evidence.observed.lives.window is not None and not evidence.definition.replacement


def in_terms(terms: Terms, shown: MtbfBounds) -> InTerms:
    """Convert the three intervals to the requirement's measure, such as FIT or B10 life."""

    def value(mtbf: float) -> float | None:
        return found if math.isfinite(found := terms.of_mtbf(mtbf)) else None

    def converted(mtbf: Interval) -> Interval:
        return (mtbf if terms.higher_is_better else mtbf.swapped()).mapped(value)

    anytime = converted(Interval(None, shown.anytime.lower, shown.anytime.upper, None, None))
    return InTerms(
        quantity=terms.quantity,
        unit=terms.unit,
        higher_is_better=terms.higher_is_better,
        classical=converted(shown.mtbf),
        at_decision=shown.at_decision and converted(shown.at_decision),
        anytime=Bounds(anytime.lower, anytime.upper),
        summary=_summary(terms, shown),
    )


def _summary(terms: Terms, shown: MtbfBounds) -> str:
    """Return a sentence with the one bound that a report should quote."""
    confidence = f"at {percentage(shown.confidence)} confidence"
    if shown.at_decision and (bound := shown.at_decision.lower_one_sided):
        return f"At its decision the test had shown {terms.claim(bound)}, {confidence}."
    if bound := shown.anytime.lower:
        return f"The test has shown {terms.claim(bound)}, {confidence} however often one looks."
    return "The test has shown no bound yet."
