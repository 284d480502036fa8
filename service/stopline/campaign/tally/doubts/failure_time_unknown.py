"""The decision depends on where a failure falls that nobody placed."""

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import UNNAMED
from stopline.campaign.record.instants import ORIGIN
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.doubts.doubt import Doubt, doubt_id
from stopline.campaign.tally.doubts.unplaced import may_be_a_lots_total
from stopline.campaign.tally.state import Crossing
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.wording import amount, count_of

_DATE_THE_ROUND = (
    "Void that round of reports and send each with at or age, or send one total with "
    '"failures". If the units ran one after another, waive this.'
)


def doubt(
    definition: Definition, crossing: Crossing, unplaced: list[Failure], ids: list[str]
) -> Doubt:
    count, units = sum(failure.count for failure in unplaced), {f.unit for f in unplaced}
    at = amount(from_ticks(unplaced[0].ticks), definition.time_unit)
    finding = f"Nothing says when {count_of(count, 'failure')}, counted from {at}, happened"
    reason, where, advice = _other_place(definition, crossing, unplaced)
    line = amount(crossing.operating_time, definition.time_unit)
    stake = f"did not pass at {line}" if crossing.decision == "accept" else "is not rejected"
    finding = f"{finding}: if {'it' if count == 1 else 'they'} fell {where}, the lot {stake}."
    return Doubt(
        doubt_id("failure_time_unknown", crossing.decision, str(count), *sorted(ids)),
        "failure_time_unknown",
        "accept" if crossing.decision == "accept" else "reject",
        units.pop() if len(units) == 1 else UNNAMED,
        tuple(sorted(ids)),
        f"{finding} {advice}",
        {
            "reason": reason,
            "failures": count,
            "counted_from": from_ticks(unplaced[0].ticks),
            "decision": crossing.decision,
            "decided_at": crossing.operating_time,
            "time_unit": definition.time_unit,
            "finding": finding,
        },
        unplaced[0].instant,
    )


def _other_place(
    definition: Definition, crossing: Crossing, unplaced: list[Failure]
) -> tuple[str, str, str]:
    """Where the failures may have fallen, and what would settle it."""
    if definition.counts_trials:
        return (
            "among_trials",
            f"among the trials sent {'before' if crossing.decision == 'accept' else 'next'}",
            "Void both events and send one with both counts, or waive this if the order is right.",
        )
    if crossing.decision == "reject" and all(f.found and f.ticks for f in unplaced):
        return "later_in_round", "while the other units ran the time listed next", _DATE_THE_ROUND
    if crossing.decision == "reject":
        return (
            "in_next_report",
            "in the time reported next",
            'Void each, and send it with its own time, or as "failures" on the next report.',
        )
    precede_every_report = all(f.dated and f.window_start == ORIGIN for f in unplaced)
    if crossing.dated and precede_every_report and may_be_a_lots_total(definition):
        return (
            "in_first_report",
            "early in the first report",
            "Amend the campaign to give its started_at.",
        )
    if all(failure.window_start > crossing.instant for failure in unplaced):
        return (
            "earlier_in_round",
            "while the other units ran the time listed before",
            _DATE_THE_ROUND,
        )
    return (
        "in_previous_report",
        "in the time reported before",
        'Reclassify each with "found": true, or void it and send it with its own time.',
    )
