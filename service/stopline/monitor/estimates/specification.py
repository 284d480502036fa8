"""Estimates for a test to a specification: the reliability at its duration, and the FIT rate."""

from collections.abc import Iterator
from typing import NamedTuple

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import Event
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.log import append
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.spec.lots import count_lots
from stopline.campaign.spec.plan import fit_in_words, hours_in_use
from stopline.campaign.tally.rebuild import Rebuild
from stopline.campaign.tally.state import State
from stopline.campaign.wording import amount, count_of
from stopline.monitor.estimates.bounds import campaign_confidence
from stopline.monitor.estimates.evidence import build_evidence
from stopline.monitor.estimates.reply import EstimateOptions, Estimates, Note, OneSidedBound
from stopline.monitor.estimates.sections import estimate
from stopline.stats import specification as bounds
from stopline.stats.estimates import Interval
from stopline.stats.estimates.intervals import equal_tails
from stopline.stats.wording import percentage


class _Sample(NamedTuple):
    """The parts of all lots. `unfinished` are still on test, short of the duration."""

    completed: int
    failures: int
    unfinished: int

    @property
    def ended(self) -> int:
        return self.completed + self.failures


def estimate_specification(
    campaign: Campaign, state: State, options: EstimateOptions, now: int
) -> Estimates:
    """Return the estimates of a campaign with a `spec`.

    Each part whose trial has ended counts as one trial, so the sections that every campaign has
    are those of a test of trials.
    """
    definition = campaign.definition
    assert definition.spec is not None
    lots = count_lots(definition, state.spec, state.horizon(now))
    sample = _Sample(
        sum(lot.completed for lot in lots),
        sum(lot.failures for lot in lots),
        sum(lot.unfinished for lot in lots),
    )
    confidence = options.confidence or campaign_confidence(campaign.design)
    options = options.model_copy(update={"confidence": confidence, "ended_on": "time"})
    trials = _as_trials(campaign, sample, options, now)
    assert trials.in_terms is not None

    reliability = _reliability(sample, confidence)
    duration = amount(definition.spec.duration, definition.time_unit)
    least = reliability.lower_one_sided
    bound = OneSidedBound(
        basis="all_data",
        value=least,
        text=f"a reliability of at least {percentage(least)} at {duration}"
        if least
        else "no bound",
        confidence=confidence,
        operating_time=sample.ended,
        failures=sample.failures,
    )
    summary = (
        f"With {count_of(sample.failures, 'failure')} in {count_of(sample.ended, 'part')}, the "
        f"data give {bound.text} on test, at {percentage(confidence)} confidence (one-sided)."
        if least
        else f"No part has completed {duration}, so there is no bound on the reliability."
    )
    # The time between the read-outs around a failure may not have been run, so it is left out.
    device_hours = from_ticks(state.test_total.at(state.horizon(now)))
    hours = hours_in_use(definition, device_hours - sum(lot.uncertain_hours for lot in lots))
    failures = sample.failures + sum(lot.failures_beyond for lot in lots)
    if hours:
        summary += f" In use, they give {fit_in_words(hours, failures, confidence)}."
    in_terms = trials.in_terms.model_copy(
        update={
            "quoted": bound,
            "all_data": bound,
            "classical": reliability,
            "at_decision": None,
            "summary": summary,
        }
    )
    return trials.model_copy(
        update={
            "revision": state.revision,
            "test_type": definition.test_type,
            "in_terms": in_terms,
            "fit": _fit(hours, failures, confidence) if hours else None,
            "notes": list(_notes(sample, has_fit=bool(hours))),
            "at_decision": None,
            "stop": None,
        }
    )


def _as_trials(
    campaign: Campaign, sample: _Sample, options: EstimateOptions, now: int
) -> Estimates:
    """Return the estimates of the test of trials that has the same plan and the same counts."""
    fields = campaign.definition.as_trials.model_dump(exclude_none=True, exclude_unset=True)
    definition = Definition.model_validate(fields)
    trials = Campaign(campaign.id, definition, campaign.design, campaign.created_at)
    counts = Event(type="trials", id="parts", passed=sample.completed, failed=sample.failures)
    log = append(definition, [counts], after_seq=0, latest=ORIGIN, now=now, sent_by=None)
    tally = Rebuild(trials, log)
    tally.state.crossings = {}  # The parts run side by side, so no rule stopped them in turn.
    evidence = build_evidence(trials, tally.state, tally.failures, tally.all_units, now)
    return estimate(campaign.id, evidence, options)


def _reliability(sample: _Sample, confidence: float) -> Interval:
    """Return the Clopper-Pearson interval, which must hold whatever the unfinished parts do.

    Failures end their trials first, so the ended trials alone understate the reliability. The lower
    bound uses only those, and the upper bound takes every unfinished part to pass.
    """
    completed, failures, unfinished = sample
    if not sample.ended:
        return Interval(None, None, None, None, None)
    return equal_tails(
        None if failures and unfinished else completed / sample.ended,
        lambda risk: bounds.reliability_lower_bound(sample.ended, failures, risk),
        lambda risk: bounds.reliability_upper_bound(sample.ended + unfinished, failures, risk),
        confidence,
    )


def _fit(hours: float, failures: int, confidence: float) -> Interval:
    return equal_tails(
        bounds.fit_estimate(hours, failures),
        lambda risk: bounds.fit_lower_bound(hours, failures, risk),
        lambda risk: bounds.fit_upper_bound(hours, failures, risk),
        confidence,
    )


def _notes(sample: _Sample, has_fit: bool) -> Iterator[Note]:
    if sample.unfinished:
        yield Note(
            code="parts_unfinished",
            message="The bound on the reliability leaves out "
            f"{count_of(sample.unfinished, 'part')} still short of the duration.",
            params={"parts": sample.unfinished},
        )
    if has_fit:
        yield Note(
            code="fit_assumptions",
            message="The FIT rate assumes a constant failure rate and the stated acceleration. It "
            "counts all device hours and failures, those after the duration too.",
        )
