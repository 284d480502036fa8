"""Builds the section and the notes on whether a campaign's failure rate is constant."""

from collections.abc import Iterator

from stopline.campaign.verdict.failure_data import FALSE_ALARM_RATE, FailureData
from stopline.monitor.estimates.reply import ConstantRate, Note
from stopline.stats import estimates
from stopline.stats.estimates import Finding

# The significance level that the three Poisson checks share. They add a note, but no finding.
_POISSON_CHECKS_LEVEL = 0.01
# A trend that may come only from the order of the log must be this significant to get a note.
_UNCOUNTED_TREND_LEVEL = 0.001


def constant_rate(observed: FailureData, finding: Finding) -> ConstantRate:
    """Return the finding's trend tests, with the Poisson checks if all failures are timed."""
    record = observed.failure_times
    # Failures that were scattered over their windows are more regular than chance.
    testable = estimates.is_testable(record) and (observed.opened == observed.closed).all()
    power_law = finding.tests.get("power_law")
    return ConstantRate(
        summary=finding.summary,
        false_alarm_rate=FALSE_ALARM_RATE,
        counted=finding.counted,
        decided_by=finding.decided_by,
        rises_with_age=finding.rises_with_age,
        laplace=finding.tests.get("laplace"),
        power_law=power_law if isinstance(power_law, estimates.PowerLawTrend) else None,
        unit_age=finding.tests.get("unit_age"),
        lifetimes=finding.tests.get("lifetimes"),
        dispersion=estimates.dispersion_check(record) if testable else None,
        counts=estimates.count_check(record) if testable else None,
        gaps=estimates.gap_check(record) if testable else None,
    )


def notes_on_rate(observed: FailureData, finding: Finding, tests: ConstantRate) -> Iterator[Note]:
    """Yield notes on a trend, on failures that are not Poisson, and on unknown ages."""
    checks = [check for check in (tests.dispersion, tests.counts, tests.gaps) if check is not None]
    if finding.decided_by is not None:
        yield Note(
            code="rate_not_constant",
            message=finding.summary,
            params={"finding": finding.verdict, "decided_by": finding.decided_by},
        )
    elif "laplace" in finding.counted and any(
        c.p_value < _POISSON_CHECKS_LEVEL / 3 for c in checks
    ):
        yield Note(
            code="not_poisson",
            message="The rate shows no trend, but the failures are more bunched or more regular "
            "than chance allows. Look for a common cause, or for failures logged in batches.",
        )
    if finding.ages_unknown:
        yield Note(
            code="ages_unknown",
            message=finding.ages_unknown,
            params={
                "failures": observed.failure_times.failures,
                "failures_without_age": int(observed.lives.ageless.sum()),
            },
        )
    elif observed.definition.replacement and _rises_uncounted(finding):
        yield Note(
            code="order_or_wear",
            message="Failures crowd the end of the log, but no unit ran on after one. That is "
            "wear-out if the log is in the order of the test, and nothing if it only lists the "
            "failed units last. To tell, date the events or name each test position as a unit.",
        )


def _rises_uncounted(finding: Finding) -> bool:
    """Return whether there is a strong rising trend that the finding did not count."""
    trend = finding.tests.get("laplace")
    if trend is None or "laplace" in finding.counted or finding.verdict == "wearing_out":
        return False
    return trend.direction == "rising" and trend.p_value < _UNCOUNTED_TREND_LEVEL
