"""Selects the parts of a campaign's record that belong in the report of one period."""

from stopline.campaign.record.instants import ORIGIN, parse_instant
from stopline.campaign.verdict.replies import DecisionRecord, Status
from stopline.monitor.failures_and_units import FailureRow
from stopline.monitor.periods import period_instant
from stopline.monitor.review import FailureReview, count_by_mode
from stopline.monitor.snapshot import Snapshot
from stopline.web.report.monitoring import MonitoringReport, span_of


class PeriodFilter:
    """Filters the rows of a report by the period that `monitoring` covers."""

    def __init__(self, taken: Snapshot, monitoring: MonitoringReport) -> None:
        assert monitoring.period is not None
        assert monitoring.summary is not None
        self._taken, self._summary = taken, monitoring.summary
        self._start, self._end = span_of(monitoring.period)
        self._alarm_dates = {alarm["at"] for alarm in monitoring.alarms}
        self.label = monitoring.period["label"]

    def includes(self, date: str) -> bool:
        """Return whether a date lies in the period."""
        return self._start <= parse_instant(date) < self._end

    def failures(self, rows: list[FailureRow]) -> list[FailureRow]:
        """Return the period's failures. `rows` are all those of the campaign."""
        definition, failures = self._taken.campaign.definition, self._taken.failures_from(ORIGIN)
        return [
            row
            for failure, row in zip(failures, rows, strict=True)
            if self._start <= period_instant(definition, failure) < self._end
        ]

    def review(self, review: FailureReview, failures: list[FailureRow]) -> FailureReview:
        """Return the review of the period's `failures` alone."""
        ids = {row["id"] for row in failures}
        awaiting = [row for row in review["awaiting"] if row["id"] in ids]
        return {**review, "awaiting": awaiting, "modes": count_by_mode(failures)}

    def decisions(self, records: list[DecisionRecord]) -> list[DecisionRecord]:
        """Return the records that were made in the period, or that are about its alarms."""
        return [
            record
            for record in records
            if self.includes(record["recorded_at"])
            or (record["decided_at"] and record["decided_at"]["at"] in self._alarm_dates)
        ]

    def status(self, failures: list[FailureRow], review: FailureReview) -> Status:
        """Return the status with the period's values in the fields that a headline shows."""
        summary = self._summary
        return {
            **self._taken.status,
            "explanation": summary.explanation,
            "outcome": "rejected" if summary.has_alarm else "running",
            "provisional": summary.provisional,
            "pending_failures": sum(row["count"] for row in failures if row["pending"]),
            "ignored_failures": sum(row["count"] for row in failures if row["ignored"]),
            "excused_failures": sum(row["count"] for row in failures if not row["relevant"]),
            "unreviewed_failures": sum(r["count"] for r in review["awaiting"] if not r["pending"]),
        }
