"""Builds the section and the notes on failures that were found at read-outs."""

from collections.abc import Iterator

from stopline.monitor.estimates.bounds import MtbfBounds, interval_if_elapsed
from stopline.monitor.estimates.evidence import Evidence
from stopline.monitor.estimates.reply import Note, ReadOuts


def read_outs(evidence: Evidence, shown: MtbfBounds) -> ReadOuts | None:
    """Return the `read_outs` section, or None if no failure was found at a read-out."""
    if not (found := int(evidence.observed.found.sum())):
        return None
    least, most = evidence.observed.time_run()
    return ReadOuts(found=found, classical=shown.as_counted, least_time=least, most_time=most)


def assumes_running_time(evidence: Evidence) -> bool:
    """Return whether the bounds count time in which a failed unit may have been out of action."""
    definition, observed = evidence.definition, evidence.observed
    if definition.reported_time or definition.counts_trials or not observed.found.any():
        return False
    least, most = observed.time_run()
    return least == most > 0


def notes_on_read_outs(evidence: Evidence, shown: MtbfBounds) -> Iterator[Note]:
    """Yield notes on how failures found at read-outs affect the estimates, if there are any."""
    if not (found := int(evidence.observed.found.sum())):
        return
    least, most = evidence.observed.time_run()
    message = "Some failures are known only to lie between two read-outs."
    if not least:
        message += " No unit is known to have run for any time, so there is no lower bound on life."
    elif least < most:
        message += (
            " The estimate from all the data uses the likelihood of those intervals, and the other "
            "bounds use their safe ends."
        )
    elif least > shown.record.operating_time:
        message += " The estimates count each unit's running time up to its failure."
    yield Note(code="found_at_read_outs", message=message, params={"found": found})
    if assumes_running_time(evidence):
        yield _time_while_failed(evidence, shown)


def _time_while_failed(evidence: Evidence, shown: MtbfBounds) -> Note:
    """Say what the bounds assume about the reported time, and what they are if that is wrong."""
    terms, bound = evidence.definition.terms, None
    if evidence.observed.windows.any():
        bound = interval_if_elapsed(evidence, shown.confidence).lower_one_sided
        otherwise = f"the data give {terms.claim(bound) if bound else 'no bound'}"
    else:
        otherwise = "they claim too much, by an amount that depends on the number of units"
    return Note(
        code="time_while_failed",
        message="These bounds assume that a unit's reported time stops when it fails. If it runs "
        f"on until the failure is found, {otherwise}. Amend the campaign to say which is true.",
        params={"mtbf_lower_if_elapsed": bound},
    )
