"""Explains the status of a specification test, in lots and parts."""

from collections.abc import Iterator

from stopline.campaign.record.definition import Definition
from stopline.campaign.record.specification import lot_in_sentence, lot_label
from stopline.campaign.spec.decision import rejecting_failures
from stopline.campaign.spec.lots import Lot
from stopline.campaign.tally.state import ReviewSummary
from stopline.campaign.verdict.doubts import describe_holding_doubts
from stopline.campaign.verdict.explanation import Explanation, describe_uncounted
from stopline.campaign.verdict.pending import describe_pending
from stopline.campaign.verdict.replies import Status
from stopline.campaign.verdict.unreviewed import IfCounted
from stopline.campaign.wording import amount, count_of, list_names, to_the_minute

_WARNINGS_IN_EXPLANATION = ("closed_in_doubt", "sample_short")
"""A person who reads only the explanation must see these."""


def explain_lots(
    definition: Definition,
    status: Status,
    lots: list[Lot],
    reviews: ReviewSummary,
    if_counted: IfCounted | None,
) -> Explanation:
    """Explain a status that has its `spec` and warnings."""
    decision = status["decision"]
    if decision == "continue":
        heading, cause = "Undecided" if status["closed"] else "Continue", _so_far(status, lots)
    else:
        heading = f"Provisional {decision}" if status["provisional"] else decision.capitalize()
        cause = _why_accepted(status) if decision == "accept" else _why_rejected(status, lots)
    if held_by := status["held_by"]:
        full = f"{heading}: {cause}; held by {describe_holding_doubts(status['doubts'], held_by)}"
        reason = f"{cause}; held by {describe_holding_doubts([], held_by)}"
    else:
        full, reason = f"{heading}: {cause}.", f"{cause}."
    sentences = [full]
    if reviews.outcomes:
        sentences.append(describe_pending(status, reviews.outcomes))
        reason += f" {sentences[-1]}"
    sentences += [*_further_results(definition, status), *describe_uncounted(status, if_counted)]
    sentences += [w["message"] for w in status["warnings"] if w["code"] in _WARNINGS_IN_EXPLANATION]
    return Explanation(" ".join(sentences), reason[0].upper() + reason[1:])


def _failures_and_allowed(status: Status) -> str:
    """Return the count of failures beside the count allowed: "1 failure, of 2 allowed"."""
    assert status["spec"] is not None
    failures, allowed = status["failures"], status["spec"]["allowed_failures"]
    counted = count_of(failures, "failure") if failures else "no failure"
    return f"{counted}, of {allowed:,} allowed" if allowed else counted


def _why_accepted(status: Status) -> str:
    spec = status["spec"]
    assert spec is not None
    lots = f" in {count_of(spec['lot_count'], 'lot')}" if spec["lot_count"] > 1 else ""
    tested = count_of(spec["completed"] + spec["failures"], "part")
    duration = amount(spec["duration"], status["time_unit"])
    return f"the test of {tested}{lots} for {duration} ended with {_failures_and_allowed(status)}"


def _why_rejected(status: Status, lots: list[Lot]) -> str:
    spec, unit = status["spec"], status["time_unit"]
    assert spec is not None
    allowed = spec["allowed_failures"]
    last = rejecting_failures(lots, allowed)[-1]
    age = amount(last.age, unit)
    if last.part:
        what = (
            f"{last.part}{f' of {lot_in_sentence(last.lot)}' if last.lot else ''} failed by {age}"
        )
    else:
        what = f"{lot_in_sentence(last.lot)} had {count_of(last.failures, 'failure')} at {age}"
    if last.age > spec["duration"]:
        what += f", which may have happened within the {amount(spec['duration'], unit)}"
    if status["failures"] > last.failures:
        what += f". There are {status['failures']:,} failures in all"
    return f"{what}, and the specification allows {f'{allowed:,}' if allowed else 'none'}"


def _so_far(status: Status, lots: list[Lot]) -> str:
    """Say how many parts have completed and, for an open campaign, what is still to come."""
    spec, unit = status["spec"], status["time_unit"]
    assert spec is not None
    so_far = (
        f"{spec['completed']:,} of {count_of(spec['lot_count'] * spec['units'], 'part')} "
        f"{'had' if status['closed'] else 'have'} completed {amount(spec['duration'], unit)}, "
        f"with {_failures_and_allowed(status)}"
    )
    if status["closed"]:
        return f"the campaign was closed when {so_far}"
    awaited = [each for lot in lots for each in _awaited(lot, unit)] if spec["completed"] else []
    if silent := sum(lot.reports is None for lot in lots) if spec["completed"] else 0:
        awaited.append(f"{count_of(silent, 'lot')} with no result yet")
    return f"{so_far}; waiting for {list_names(awaited)}" if awaited else so_far


def _awaited(lot: Lot, time_unit: str) -> Iterator[str]:
    """Name what keeps a lot that has results from being complete."""
    if lot.reports and lot.unheard:
        yield f"{count_of(lot.unheard, 'part')} of {lot_in_sentence(lot.name)} not yet heard from"
    elif lot.unfinished:
        name = lot.slowest_part if lot.unfinished == 1 else None
        yield f"{name or lot_in_sentence(lot.name)} (at {amount(lot.slowest.age, time_unit)})"


def _further_results(definition: Definition, status: Status) -> Iterator[str]:
    """Yield sentences on the next read-out, and on failures after the duration."""
    spec, unit = status["spec"], status["time_unit"]
    assert spec is not None
    if status["decision"] == "continue" and (readout := spec["next_readout"]):
        at = readout["at"]
        due = f", due {to_the_minute(at, definition.time_zone)}" if at else ""
        yield f"The next read-out is at {amount(readout['age'], unit)}{due}."
    if beyond := spec["failures_beyond"]:
        does = "does" if beyond == 1 else "do"
        after = f"after the {amount(spec['duration'], unit)}"
        yield f"{count_of(beyond, 'failure')} came {after}, and {does} not change the decision."


def describe_shortfall(definition: Definition, lot: Lot) -> str:
    """Say why a lot can no longer fill its sample, and what can be done."""
    spec = definition.spec
    assert spec is not None
    causes = [
        f"{count:,} {'was' if count == 1 else 'were'} {what}"
        for count, what in ((lot.removed, "removed"), (lot.excused, "excused"))
        if count
    ]
    if lot.reports == "readouts" and lot.cells[0].on_test < spec.units:
        causes.insert(0, f"its first read-out had only {lot.cells[0].on_test:,}")
    advice = (
        "Put more parts on test, or start those that were stopped."
        if lot.reports == "units"
        else "If you test more parts of this lot, correct its read-outs to include them."
    )
    return (
        f"{lot_label(lot.name)} is {count_of(lot.short_by(spec), 'part')} short of the "
        f"{spec.units:,} that it needs: {list_names(causes)}. The test cannot pass like this. "
        f"{advice}"
    )
