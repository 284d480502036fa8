"""Assembles the estimates reply from a campaign's evidence. Runs in a worker process."""

from collections.abc import Iterator

from stopline.monitor.estimates.bounds import at_campaign_confidence, compute_bounds, demonstration
from stopline.monitor.estimates.constant_rate import constant_rate, notes_on_rate
from stopline.monitor.estimates.evidence import Evidence
from stopline.monitor.estimates.in_terms import in_terms
from stopline.monitor.estimates.kind_sections import SECTIONS_BY_KIND
from stopline.monitor.estimates.known_shape import known_shape, notes_on_shape
from stopline.monitor.estimates.read_outs import notes_on_read_outs, read_outs
from stopline.monitor.estimates.reply import EstimateOptions, Estimates, Note, Rates, Stop
from stopline.stats import estimates
from stopline.stats.estimates import Demonstration, Record
from stopline.stats.estimates.intervals import is_refuted


def estimate(campaign_id: str, evidence: Evidence, options: EstimateOptions) -> Estimates:
    """Compute every section of a campaign's estimates."""
    definition, observed = evidence.definition, evidence.observed
    shown = to_quote = compute_bounds(evidence, options)
    # Unless it is asked for, `confidence` is 0.9 for a campaign that states only its risks.
    options = at_campaign_confidence(options, evidence.design)
    if options.confidence != shown.confidence:
        to_quote = compute_bounds(evidence, options)
    record, stop, finding = shown.record, _stop(evidence), observed.finding()
    tests, weibull = constant_rate(observed, finding), known_shape(evidence, shown)
    demonstrated = demonstration(evidence, shown, options.test_mtbf)
    return Estimates(
        campaign=campaign_id,
        revision=evidence.revision,
        time_unit=definition.time_unit,
        operating_time=record.operating_time,
        failures=record.failures,
        confidence=shown.confidence,
        mtbf=shown.mtbf,
        at_decision=shown.at_decision,
        anytime=shown.anytime,
        finding=finding.verdict,
        notes=[
            *_notes_on_bounds(record, stop, is_monitoring=evidence.design.cusum is not None),
            *_notes_on_stopping(evidence, demonstrated, shown.confidence),
            *notes_on_read_outs(evidence, shown),
            *notes_on_rate(observed, finding, tests),
            *notes_on_shape(weibull),
        ],
        ended_on=record.ended_on,
        degrees_of_freedom=estimates.degrees_of_freedom(record.failures, record.ended_on),
        stop=stop,
        rate=Rates(
            classical=shown.mtbf.reciprocal(),
            at_decision=shown.at_decision and shown.at_decision.reciprocal(),
            anytime=shown.anytime.reciprocal(),
        ),
        demonstration=demonstrated,
        constant_rate=tests,
        in_terms=in_terms(evidence, shown, to_quote),
        read_outs=read_outs(evidence, shown),
        weibull=weibull,
        **SECTIONS_BY_KIND[definition.kind](evidence, shown, options)._asdict(),
    )


def _stop(evidence: Evidence) -> Stop | None:
    """Return the point at which the governing rule decided, or None if it has not."""
    crossing = evidence.crossing
    if crossing is None:
        return None
    return Stop(
        rule=evidence.design.governing,
        decision=crossing.decision,
        provisional=evidence.provisional,
        operating_time=crossing.operating_time,
        failures=crossing.failures,
    )


def _notes_on_bounds(record: Record, stop: Stop | None, *, is_monitoring: bool) -> Iterator[Note]:
    """Yield notes on too little data, and on a missing or provisional decision."""
    if not record.operating_time:
        yield Note(code="no_time", message="No time has been counted yet, so nothing is shown.")
    elif not record.failures:
        yield Note(
            code="no_failure",
            message="With no failure there is no point estimate, and a bound on one side "
            "only. Quote that bound.",
        )
    elif record.failures < estimates.ENOUGH_FAILURES:
        yield Note(
            code="weak_point_estimate",
            message=f"With fewer than {estimates.ENOUGH_FAILURES} failures the point estimate is "
            "weak. The interval is what counts.",
            params={"failures": record.failures, "minimum": estimates.ENOUGH_FAILURES},
        )
    if is_monitoring:
        yield Note(
            code="whole_history",
            message="These figures average over the whole log, so they hide a recent rise. "
            "Compare the periods for that.",
        )
    elif stop is None:
        yield Note(
            code="undecided",
            message="The rule has not decided. The classical bounds hold at one look fixed "
            "beforehand; the anytime bounds hold however often you look.",
        )
    elif stop.provisional:
        yield Note(
            code="provisional",
            message="The decision is provisional, so the bounds at the decision may still move.",
        )


def _notes_on_stopping(
    evidence: Evidence, test: Demonstration, confidence: float
) -> Iterator[Note]:
    """Yield a note if the MTBF is demonstrated only by ignoring how the test was stopped."""
    if test.survives_stopping or not is_refuted(test.p_value, confidence):
        return
    claim = evidence.definition.terms.claim(test.mtbf)
    how = "was stopped by hand, so it has" if evidence.closed else "is stopped by hand now, it has"
    yield Note(
        code="stopped_by_hand",
        message=f"{'The' if evidence.closed else 'If the'} test {how} not demonstrated {claim}. "
        "The classical bound reaches that value, but holds only for an end fixed beforehand.",
        params={"mtbf": test.mtbf, "claim": claim, "closed": evidence.closed},
    )
