"""The three leading intervals and the demonstration, by the campaign's own law."""

import math
from collections.abc import Callable, Iterator
from dataclasses import astuple, replace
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
# A bound that should equal the limit may come out of a root search a hair below it.
_SAME = 1 - 1e-8


class _Methods(NamedTuple):
    classical: Callable[[float, int, Ending, float], Interval]
    anytime: Callable[[float, int, float, float], Bounds]
    at_decision: Callable[[Rule, Decision, float, int, float], Interval]
    demonstration: Callable[[float, int, Ending, float, float], Demonstration]


_BY_KIND = {
    kind: _Methods(
        law.classical_interval, law.anytime_interval, law.interval_at_decision, law.demonstration
    )
    for kind, law in (("time", estimates), ("trials", trials))
}


class MtbfBounds(NamedTuple):
    """What the data show of the engine's MTBF. Every other section follows from it."""

    record: Record
    confidence: float
    mtbf: Interval
    at_decision: Interval | None
    anytime: Bounds


def compute_bounds(evidence: Evidence, options: EstimateOptions) -> MtbfBounds:
    definition, observed = evidence.definition, evidence.observed
    ended_on = options.ended_on or (None if evidence.last_failure_is_timed else "time")
    record = Record.of(observed.operating_time, observed.closed, ended_on)
    time, failures = record.operating_time, record.failures
    confidence = options.confidence or definition.confidence or DEFAULT_CONFIDENCE
    return MtbfBounds(
        record,
        confidence,
        _BY_KIND[definition.kind].classical(time, failures, record.ended_on, confidence),
        _at_decision(evidence, confidence),
        anytime_bounds(definition, evidence.design, time, failures, confidence),
    )


def anytime_bounds(
    definition: Definition, design: Design, time: float, failures: int, confidence: float
) -> Bounds:
    """The campaign's confidence sequence at any point of a trajectory."""
    anchor = math.sqrt(design.requirement.acceptable_mtbf * design.requirement.limit_mtbf)
    return _BY_KIND[definition.kind].anytime(time, failures, anchor, confidence)


def demonstration(evidence: Evidence, shown: MtbfBounds, test_mtbf: float | None) -> Demonstration:
    """Whoever closes a test has seen its data, so the classical test is not enough then."""
    record, mtbf = shown.record, test_mtbf or evidence.design.requirement.limit_mtbf
    classical = _BY_KIND[evidence.definition.kind].demonstration(
        record.operating_time, record.failures, record.ended_on, mtbf, shown.confidence
    )
    by_rule = shown.at_decision and shown.at_decision.lower_one_sided
    survives = max(shown.anytime.lower or 0, by_rule or 0) >= mtbf * _SAME
    holds = (shown.mtbf.lower_one_sided or 0) >= mtbf * _SAME and (survives or not evidence.closed)
    return replace(
        classical, demonstrated=classical.demonstrated and holds, survives_stopping=survives
    )


def _at_decision(evidence: Evidence, confidence: float) -> Interval | None:
    crossing, observed = evidence.crossing, evidence.observed
    if crossing is None:
        return None
    methods, time = _BY_KIND[evidence.definition.kind], crossing.operating_time
    rule = evidence.design.rules[evidence.design.governing]
    exact = methods.at_decision(rule, crossing.decision, time, crossing.failures, confidence)
    so_far = observed.closed <= time
    if crossing.decision == "accept" or not observed.found[so_far].any():
        return exact
    # The exact bounds take the rejecting failure to be the last, and to fall at the very end. At
    # a read-out it fell earlier, perhaps with many more.
    return _spanning(methods.classical(time, int(so_far.sum()), "time", confidence), exact)


def _spanning(first: Interval, second: Interval) -> Interval:
    """The first's point, and the outer of each two bounds."""
    pairs = zip((min, max, min, max), astuple(first)[1:], astuple(second)[1:], strict=True)
    return Interval(
        first.point, *(one and other and outer(one, other) for outer, one, other in pairs)
    )


def read_outs(evidence: Evidence, shown: MtbfBounds) -> ReadOuts | None:
    found = int(evidence.observed.found.sum())
    return ReadOuts(found=found, classical=shown.mtbf) if found else None


def allowing_for_windows(evidence: Evidence, shown: MtbfBounds) -> MtbfBounds:
    """A unit that is not replaced stopped somewhere in its window, so its time is not known.

    The true operating time lies between two sums, and each anytime bound takes the safe one.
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
    confidence = f"at {percentage(shown.confidence)} confidence"
    if shown.at_decision and (bound := shown.at_decision.lower_one_sided):
        return f"At its decision the test had shown {terms.claim(bound)}, {confidence}."
    if bound := shown.anytime.lower:
        return f"The test has shown {terms.claim(bound)}, {confidence} however often one looks."
    return "The test has shown no bound yet."
