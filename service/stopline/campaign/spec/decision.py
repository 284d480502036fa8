"""Decides a specification test from the counts of its lots, and rechecks that against doubts."""

from collections import defaultdict
from collections.abc import Collection

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.instants import CALENDAR_END, ORIGIN
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.spec.lots import CountedFailures, Lot, count_lots
from stopline.campaign.spec.results import Part, SpecResults
from stopline.campaign.tally.doubts.doubt import Doubt
from stopline.campaign.tally.state import Crossing, RulingOutcome
from stopline.stats import Decision, significant


def decide(definition: Definition, results: SpecResults) -> Crossing | None:
    """Return the decision that the results give, or will give once running clocks have finished.

    It rejects if more failures count than are allowed, and accepts if every lot is complete. The
    crossing's operating time is that of the results which decided, so later ones do not move it.
    """
    spec = definition.spec
    assert spec is not None
    lots = count_lots(definition, results, CALENDAR_END)
    failures = sum(lot.failures for lot in lots)
    if failures > spec.allowed_failures:
        deciding = rejecting_failures(lots, spec.allowed_failures)
        # A later read-out's device hours include those of the same lot's earlier ones.
        hours = {(each.lot, each.part): each.device_hours for each in deciding}
        count = sum(each.failures for each in deciding)
        return _crossing(definition, "reject", hours.values(), count, [e.at for e in deciding])
    if all(lot.is_complete(spec) for lot in lots):
        dates = [at for lot in lots for at in lot.ended_at]
        return _crossing(definition, "accept", [lot.device_hours for lot in lots], failures, dates)
    return None


def rejecting_failures(lots: list[Lot], allowed: int) -> list[CountedFailures]:
    """Return the first failures that are too many: by date if all have one, and else by age."""
    counted = [each for lot in lots for each in lot.counted]
    is_dated = all(each.at is not None for each in counted)
    counted.sort(key=lambda each: (is_dated and each.at, each.age, each.lot, each.part or ""))
    total = 0
    for index, each in enumerate(counted):
        total += each.failures
        if total > allowed:
            return counted[: index + 1]
    return counted


def _crossing(
    definition: Definition,
    decision: Decision,
    device_hours: Collection[float],
    failures: int,
    dates: list[int | None],
) -> Crossing:
    known = [at for at in dates if at is not None]
    is_dated = len(known) == len(dates)
    operating_time = significant(sum(device_hours) * definition.factor())
    return Crossing(
        decision, operating_time, failures, max(known) if is_dated else ORIGIN, is_dated
    )


def decision_of(definition: Definition, results: SpecResults) -> Decision:
    """Return only the decision of `decide`."""
    crossing = decide(definition, results)
    return crossing.decision if crossing else "continue"


def with_rulings(results: SpecResults, seqs: Collection[int | None], counts: bool) -> SpecResults:
    """Return the results as they would be if the failures of these events counted, or did not."""

    def ruled(part: Part) -> Part:
        failures = (f._replace(counts=counts) if f.seq in seqs else f for f in part.failures)
        return part._replace(failures=tuple(failures)) if part.failures else part

    return SpecResults(
        tuple(r._replace(counts=counts) if r.seq in seqs else r for r in results.readouts),
        {name: ruled(part) for name, part in results.parts.items()},
    )


def with_parts_merged(results: SpecResults, groups: list[list[str]]) -> SpecResults:
    """Return the results as they would be if each group of names were one part.

    That part has the highest age in its group, and all of the group's failures.
    """
    parts = dict(results.parts)
    for names in groups:
        group = {name: parts.pop(name) for name in names}
        name, oldest = max(group.items(), key=lambda item: item[1].age)
        failures = tuple(failure for part in group.values() for failure in part.failures)
        parts[name] = oldest._replace(failures=failures)
    return results._replace(parts=parts)


def outcome_of_ruling(
    definition: Definition, results: SpecResults, seqs: Collection[int], counts: bool
) -> RulingOutcome:
    """Return what is decided if the failures of these events count, or do not."""
    crossing = decide(definition, with_rulings(results, seqs, counts))
    if crossing is None:
        return RulingOutcome("continue", 0.0)
    may_lie_ahead = crossing.decision == "accept" and definition.accrual == "clock"
    return RulingOutcome(crossing.decision, crossing.operating_time if may_lie_ahead else 0.0)


def holding_doubts(
    definition: Definition,
    results: SpecResults,
    decision: Decision,
    doubts: list[Doubt],
    pending: list[Doubt],
) -> list[Doubt]:
    """Return the doubts without which the decision might be another.

    Args:
        doubts: The open doubts that favour the decision, except for `pending`.
        pending: Those about failures that await a review. An accept must stand on both rulings,
            because an excused part does not fill the sample.
    """
    if decision == "reject":
        doubts = doubts + pending
        supposed = with_rulings(results, {doubt.seq for doubt in doubts}, counts=False)
        return doubts if doubts and decision_of(definition, supposed) != "reject" else []
    supposed = _without_doubted_time(definition, results, doubts)
    holding = doubts if doubts and decision_of(definition, supposed) != "accept" else []
    seqs, base = {doubt.seq for doubt in pending}, results if holding else supposed
    rulings = (with_rulings(base, seqs, counts) for counts in (True, False))
    if pending and any(decision_of(definition, each) != "accept" for each in rulings):
        return holding + pending
    return holding


def _without_doubted_time(
    definition: Definition, results: SpecResults, doubts: list[Doubt]
) -> SpecResults:
    """Return the results without the doubted final read-outs, and the parts' doubted time."""
    assert definition.spec is not None
    duration, seqs = definition.spec.duration, {doubt.seq for doubt in doubts}
    lost: dict[str, float] = defaultdict(float)
    for doubt in doubts:
        time = doubt.doubtful_time if definition.accrual == "reported" else None
        lost[doubt.unit] += from_ticks(time.ticks) / definition.factor() if time else float("inf")
    return SpecResults(
        tuple(each for each in results.readouts if each.age < duration or each.seq not in seqs),
        {
            # With no date, a clock adds nothing more to the part's age.
            name: part._replace(age=max(0.0, part.age - lost[name]), at=None)
            if name in lost
            else part
            for name, part in results.parts.items()
        },
    )
