"""States the bounds in the requirement's own measure, and picks the one to quote."""

import math

from stopline.campaign.wording import amount, count_of
from stopline.monitor.estimates.bounds import MtbfBounds
from stopline.monitor.estimates.evidence import Evidence
from stopline.monitor.estimates.read_outs import assumes_running_time
from stopline.monitor.estimates.reply import Basis, InTerms, OneSidedBound
from stopline.stats import Terms
from stopline.stats.estimates import Bounds, Interval
from stopline.stats.wording import percentage


def in_terms(evidence: Evidence, shown: MtbfBounds, to_quote: MtbfBounds) -> InTerms:
    """Convert the intervals in `shown` to the requirement's measure, such as FIT or B10 life.

    The one-sided bounds and the summary come from `to_quote`, which may have another confidence.
    """
    terms, record, crossing = evidence.definition.terms, to_quote.record, evidence.crossing

    def converted(mtbf: Interval) -> Interval:
        ordered = mtbf if terms.higher_is_better else mtbf.swapped()
        return ordered.mapped(lambda each: _in_measure(terms, each))

    def one_sided(basis: Basis, mtbf: Interval, time: float, failures: int) -> OneSidedBound:
        bound = mtbf.lower_one_sided
        return OneSidedBound(
            basis=basis,
            value=bound and _in_measure(terms, bound),
            text=terms.claim(bound) if bound else "no bound",
            confidence=to_quote.confidence,
            operating_time=time,
            failures=failures,
        )

    quoted = all_data = one_sided("all_data", to_quote.mtbf, record.operating_time, record.failures)
    if crossing and to_quote.at_decision:
        quoted = one_sided(
            "at_decision", to_quote.at_decision, crossing.operating_time, crossing.failures
        )
    anytime = converted(Interval(None, shown.anytime.lower, shown.anytime.upper, None, None))
    return InTerms(
        quantity=terms.quantity,
        unit=terms.unit,
        higher_is_better=terms.higher_is_better,
        quoted=quoted,
        all_data=all_data,
        classical=converted(shown.mtbf),
        at_decision=shown.at_decision and converted(shown.at_decision),
        anytime=Bounds(anytime.lower, anytime.upper),
        summary=_summary(evidence, quoted, all_data, to_quote.anytime),
    )


def _in_measure(terms: Terms, mtbf: float) -> float | None:
    return value if math.isfinite(value := terms.of_mtbf(mtbf)) else None


def _meets_requirement_despite_reject(evidence: Evidence, bounds: list[OneSidedBound]) -> bool:
    """Return whether the lot was rejected, though one of the bounds is as good as the limit.

    That can follow from later data, from a low confidence, or from a late read-out.
    """
    if evidence.crossing is None or evidence.crossing.decision != "reject":
        return False
    terms = evidence.definition.terms
    limit = terms.of_mtbf(evidence.design.requirement.limit_mtbf)
    return any(
        math.isclose(each.value, limit, rel_tol=1e-8)
        or (each.value > limit) == terms.higher_is_better
        for each in bounds
        if each.value is not None
    )


def _summary(
    evidence: Evidence, quoted: OneSidedBound, all_data: OneSidedBound, anytime: Bounds
) -> str:
    """Return the sentences that a report should quote.

    They say what the data "give". The verdict alone says whether the requirement is "shown".
    """
    definition, is_decided = evidence.definition, quoted.basis == "at_decision"
    data = "The data up to the decision" if is_decided else "The data"
    confidence = f", at {percentage(quoted.confidence)} confidence (one-sided)"
    sentences = [f"{data} give {quoted.text}{confidence if quoted.value is not None else ''}."]
    time, failures = all_data.operating_time, all_data.failures
    if time > quoted.operating_time or failures > quoted.failures:
        totals = f"{count_of(failures, 'failure')} in {amount(time, definition.time_unit)}"
        sentences.append(f"All the data, {totals}, give {all_data.text}.")
    if not is_decided and anytime.lower:
        sentences.append(
            "That holds if the end of the test was fixed beforehand. However often one looks, "
            f"they give {definition.terms.claim(anytime.lower)}."
        )
    if _meets_requirement_despite_reject(evidence, [quoted, all_data]):
        sentences.append("That does not undo the reject, because only the plan's rule decides.")
    if assumes_running_time(evidence):
        sentences.append("This assumes that a unit's reported time stops when it fails.")
    return " ".join(sentences)
