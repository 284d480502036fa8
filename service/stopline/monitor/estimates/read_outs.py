"""What changes in the estimates when failures were found at read-outs, not seen."""

from collections.abc import Iterator

from stopline.monitor.estimates.bounds import Shown, anytime_bounds
from stopline.monitor.estimates.evidence import Evidence
from stopline.monitor.estimates.reply import Note, ReadOuts
from stopline.stats.estimates import Bounds, read_out_interval


def read_outs(evidence: Evidence, shown: Shown) -> ReadOuts | None:
    found = int(evidence.observed.found.sum())
    return ReadOuts(found=found, classical=shown.mtbf) if found else None


def allowing_for_windows(evidence: Evidence, shown: Shown) -> Shown:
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
