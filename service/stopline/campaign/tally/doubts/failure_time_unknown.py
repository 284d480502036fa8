"""The doubt that the decision depends on when a failure happened, which the log does not say.

`failure_placement` finds such failures, and `recheck` finds whether the decision depends on them.
This module words the doubt.
"""

from typing import NamedTuple

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.doubts.doubt import Doubt, doubt_id
from stopline.campaign.tally.doubts.failure_placement import first_report_may_be_lot_total
from stopline.campaign.tally.state import Crossing
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.wording import amount, count_of

_DATE_THE_ROUND = (
    "Void that round of reports and send each with at or age, or send one total with "
    '"failures". If the units ran one after another, waive this.'
)


class _Explanation(NamedTuple):
    reason: str
    where: str
    """Where else the failures may have happened."""
    advice: str


def build_doubt(
    definition: Definition, crossing: Crossing, failures: list[Failure], event_ids: list[str]
) -> Doubt:
    """Build the doubt about the unplaced failures that the crossing depends on, given in order."""
    count, units = sum(failure.count for failure in failures), {f.unit for f in failures}
    counted_from, time_unit = from_ticks(failures[0].ticks), definition.time_unit
    explanation = _explain(definition, crossing, failures)
    is_accept = crossing.decision == "accept"
    line = amount(crossing.operating_time, time_unit)
    consequence = f"did not pass at {line}" if is_accept else "is not rejected"
    subject = "there is no alarm" if definition.rule == "cusum" else f"the lot {consequence}"
    finding = (
        f"Nothing says when {count_of(count, 'failure')}, counted from "
        f"{amount(counted_from, time_unit)}, happened: if {'it' if count == 1 else 'they'} fell "
        f"{explanation.where}, {subject}."
    )
    return Doubt(
        id=doubt_id("failure_time_unknown", crossing.decision, str(count), *sorted(event_ids)),
        code="failure_time_unknown",
        category="accept" if is_accept else "reject",
        unit=units.pop() if len(units) == 1 else UNNAMED,
        events=tuple(sorted(event_ids)),
        message=f"{finding} {explanation.advice}",
        params={
            "reason": explanation.reason,
            "failures": count,
            "counted_from": counted_from,
            "decision": crossing.decision,
            "decided_at": crossing.operating_time,
            "time_unit": time_unit,
            "finding": finding,
        },
        instant=failures[0].instant,
    )


def _explain(definition: Definition, crossing: Crossing, failures: list[Failure]) -> _Explanation:
    """Say where else the failures may have happened, and what would end the doubt."""
    if definition.counts_trials:
        return _Explanation(
            "among_trials",
            f"among the trials sent {'before' if crossing.decision == 'accept' else 'next'}",
            "Void both events and send one with both counts, or waive this if the order is right.",
        )
    if crossing.decision == "reject" and all(f.found and f.ticks for f in failures):
        where = "while the other units ran the time listed next"
        return _Explanation("later_in_round", where, _DATE_THE_ROUND)
    if crossing.decision == "reject":
        return _Explanation(
            "in_next_report",
            "in the time reported next",
            'Replace each with one that has its own time, or move it to "failures" on a report.',
        )
    precede_every_report = all(f.dated and f.window_start == ORIGIN for f in failures)
    if crossing.dated and precede_every_report and first_report_may_be_lot_total(definition):
        advice = "Amend the campaign to give its started_at."
        return _Explanation("in_first_report", "early in the first report", advice)
    if all(failure.window_start > crossing.instant for failure in failures):
        where = "while the other units ran the time listed before"
        return _Explanation("earlier_in_round", where, _DATE_THE_ROUND)
    return _Explanation(
        "in_previous_report",
        "in the time reported before",
        'Reclassify each with "found": true, or replace it with one that has its own time.',
    )
