"""Decides which changes to a campaign get an alert, and writes each alert's message."""

from collections.abc import Iterable, Mapping
from typing import Any

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.events import CORRECTIONS, DESCRIPTIVE_FIELDS, Event
from stopline.campaign.record.instants import HOUR, format_instant, parse_instant
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.record.specification import lot_in_sentence
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.verdict.alert_types import Alert, AlertType
from stopline.campaign.verdict.decision import Verdict
from stopline.campaign.verdict.replies import DecisionRecord, Status
from stopline.campaign.wording import amount, percent, to_the_minute, unit_label

# A risk ends only well clear of its threshold, so that its alert is not sent again and again.
_CHANCE_MARGIN = 0.1
"""`p_accept` must recover this share of the way from its threshold to 1."""
_DEADLINE_MARGIN = 0.1
"""The expected end must precede the deadline by this share of the time allowed."""
_MAX_DOUBT_ALERTS = 10
"""The most for one change, since a file in the wrong time unit raises a doubt on every row."""

_NAMED_IN_MESSAGE = ("mode", "severity")
"""The parts of a failure's record that its alert's sentence gives. The others can be long."""

_ACTION_PHRASES = {
    "amend": "an amendment",
    "reopen": "the reopening",
    "repair": "a repair",
    "upgrade": "the upgrade to the current rules",
}

_REPEATED_FROM_STATUS = (
    "revision",
    "time_unit",
    "operating_time",
    "failures",
    "rule",
    "decision",
    "provisional",
    "waiting_for",
    "decided_at",
    "p_accept",
    "expected_remaining",
    "expected_end",
    "outcome",
    "held_by",
    "open_doubts",
    "excused_failures",
    "pending_failures",
    "warnings",
    "cusum",
)
"""The status fields that every alert carries."""


class Announcer:
    """Collects the alerts of one transaction. Each carries the status after that transaction."""

    def __init__(self, campaign: Campaign, status: Status) -> None:
        self._campaign, self.status = campaign, status
        self.alerts: list[Alert] = []

    def _add_alert(self, kind: AlertType, sentence: str, **details: Any) -> None:
        campaign = self._campaign
        data = {"campaign": campaign.id, "name": campaign.name}
        data["message"] = f"{campaign.name}: {sentence}"
        repeated = {name: self.status.get(name) for name in _REPEATED_FROM_STATUS}
        self.alerts.append(Alert(kind, data | repeated | details))

    def decision(self, record: DecisionRecord, previous: Verdict) -> None:
        """Announce a new record in the decision history."""
        kind, explanation = record["kind"], record["explanation"]
        details = {"previous_decision": previous.decision, "cause": record["cause"]}
        advice = "Keep the test running." if record["provisional"] else "The test can stop."
        if self.status["cusum"]:
            advice = "Find the cause, and then acknowledge the alarm."
        is_upgrade = record["cause"]["type"] == "upgrade"
        if is_upgrade and kind != "revised":
            explanation = f"The upgrade to the current rules changed the verdict. {explanation}"
        if kind == "reached":
            self._add_alert("decision.reached", f"{explanation} {advice}", **details)
        elif kind == "confirmed":
            final = (
                f"It is now confirmed. {advice}" if self.status["cusum"] else "This is now final."
            )
            self._add_alert("decision.confirmed", f"{explanation} {final}", **details)
        elif kind == "acknowledged":
            who, note = record["cause"].get("sent_by_name"), record["cause"]["note"]
            sentence = f"The alarm was acknowledged{f' by {who}' if who else ''}. {explanation}"
            self._add_alert("decision.revised", sentence, note=note, **details)
        # Each unit's report moves a provisional crossing a little, which is not worth an alert.
        elif kind == "revised" and (
            previous.decision != record["decision"] or not previous.provisional or is_upgrade
        ):
            cause = record["cause"]
            why = _ACTION_PHRASES.get(cause["type"])
            if cause["target"] and cause["type"] not in CORRECTIONS:
                why = f"a correction of the event {cause['target']}"
            why = why or f"{'a late' if cause['late'] else 'the'} {cause['type']} event"
            what = "alarm" if self.status["cusum"] else f"{previous.decision} decision"
            sentence = f"The {what} was revised by {why}. {explanation}"
            self._add_alert("decision.revised", sentence, **details)

    def contradiction(self, was_sent: bool) -> bool:
        """Announce the warning `contradicted`, once for each accept. Return whether it was sent."""
        status = self.status
        warning = next((w for w in status["warnings"] if w["code"] == "contradicted"), None)
        if warning and not was_sent:
            self._add_alert("decision.contradicted", warning["message"], warning=warning)
        return status["decision"] == "accept" and (was_sent or warning is not None)

    def failures(self, failures: Iterable[tuple[Failure, LoggedEvent]]) -> None:
        """Announce each new failure, given with the event that reported it."""
        for failure, logged in failures:
            operating_time = from_ticks(failure.ticks)
            what = "A failure" if failure.relevant else "A failure that does not count"
            what = f"{what} was" if failure.count == 1 else f"{failure.count:,} failures were"
            where = self._place_of(failure, logged.event)
            record = {name: getattr(logged.event, name) for name in DESCRIPTIVE_FIELDS}
            labelled = (f" {n.capitalize()}: {record[n]}." for n in _NAMED_IN_MESSAGE if record[n])
            about = "".join(labelled) + (" A review is pending." if failure.pending else "")
            self._add_alert(
                "failure.recorded",
                f"{what} recorded{where}.{about} {self.status['explanation']}",
                event=logged.id,
                unit=failure.unit or None,
                lot=logged.event.lot,
                relevant=failure.relevant,
                count=failure.count,
                found=failure.found,
                note=logged.event.note,
                at=format_instant(failure.instant) if failure.dated else None,
                failure_operating_time=operating_time,
                pending=failure.pending,
                ignored=failure.ignored,
                **record,
            )

    def _place_of(self, failure: Failure, event: Event) -> str:
        """Say where and when a failure happened, as in " on unit A1 at 1,200 h"."""
        where, time = f" on unit {failure.unit}" if failure.unit else "", from_ticks(failure.ticks)
        if self._campaign.definition.spec:
            where += f" in {lot_in_sentence(event.lot)}" if event.lot else ""
            # Its parts are compared by their own age, and not by the time of all together.
            own_time = from_ticks(failure.own_window_end_ticks) / self._campaign.definition.factor()
            time = own_time if event.age is None else event.age
        return f"{where} at {amount(time, self.status['time_unit'])}"

    def act(self, kind: AlertType, sentence: str, act: Mapping[str, object]) -> None:
        """Announce an administrator's action. `act` is its audit entry."""
        self._add_alert(kind, sentence, act=act, digest=self.status["digest"])

    def doubts(self, announced: list[str]) -> list[str]:
        """Announce the open doubts that are not in `announced`, and return the ids of all."""
        shown, known = self.status["doubts"], set(announced)
        for doubt in [each for each in shown if each["id"] not in known][:_MAX_DOUBT_ALERTS]:
            self._add_alert("doubt.raised", doubt["message"], doubt=doubt, unit=doubt["unit"])
        return [doubt["id"] for doubt in shown]

    def silent(self, unit: str, heard_at: int) -> None:
        """Announce that a unit has sent nothing since the instant `heard_at`."""
        last = format_instant(heard_at)
        sentence = f"Unit {unit_label(unit)} has sent nothing since {to_the_minute(last)}."
        self._add_alert(
            "unit.silent", f"{sentence} Check its rig.", unit=unit or None, last_heard_at=last
        )

    def resumed(self, unit: str) -> None:
        """Announce that a silent unit reports again."""
        self._add_alert(
            "unit.resumed", f"Unit {unit_label(unit)} reports again.", unit=unit or None
        )

    def risks(self, open_reasons: list[str]) -> list[str]:
        """Announce each new reason that puts the campaign at risk, and return all that apply.

        `open_reasons` is what the last call returned: any of "p_accept" and "deadline".
        """
        status, definition = self.status, self._campaign.definition
        chance, end = status["p_accept"], status["expected_end"]
        if status["decision"] != "continue" or chance is None:
            return open_reasons
        still_open = []
        threshold = definition.at_risk_below
        if "p_accept" in open_reasons:
            if chance < threshold + _CHANCE_MARGIN * (1 - threshold):
                still_open.append("p_accept")
        elif chance < threshold:
            still_open.append("p_accept")
            sentence = f"The chance of acceptance is down to {percent(chance)}."
            short = (w["message"] for w in status["warnings"] if w["code"] == "sample_short")
            advice = next(short, "Review the failures.")
            self._add_alert("campaign.at_risk", f"{sentence} {advice}", reason="p_accept")
        deadline_warnings = [
            w["message"] for w in status["warnings"] if w["code"] == "deadline_too_near"
        ]
        if "deadline" in open_reasons:
            if (
                deadline_warnings
                or end is None
                or not self._is_well_before_deadline(parse_instant(end))
            ):
                still_open.append("deadline")
        elif deadline_warnings:
            still_open.append("deadline")
            self._add_alert("campaign.at_risk", deadline_warnings[0], reason="deadline")
        return still_open

    def _is_well_before_deadline(self, end: int) -> bool:
        definition = self._campaign.definition
        assert definition.end is not None
        start = self._campaign.created_at if definition.start is None else definition.start
        return end < definition.end - max(HOUR, _DEADLINE_MARGIN * (definition.end - start))
