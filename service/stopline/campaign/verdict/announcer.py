"""Decides what is worth telling people, and words it."""

from collections.abc import Iterable, Mapping
from typing import Any

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.instants import HOUR, format_instant, parse_instant
from stopline.campaign.record.log import LoggedEvent
from stopline.campaign.record.ticks import from_ticks
from stopline.campaign.tally.timeline import Failure
from stopline.campaign.verdict.alert_types import Alert, AlertType
from stopline.campaign.verdict.decision import Verdict
from stopline.campaign.verdict.replies import DecisionRecord, Status
from stopline.campaign.wording import amount, percent, to_the_minute, unit_label

# An episode ends only well clear of where it began, so that an alert cannot flap.
_CHANCE_MARGIN = 0.1
_DEADLINE_MARGIN = 0.1
# A sheet in the wrong unit raises a doubt with every row. Its alerts must not bury the rest.
_DOUBTS_AT_ONCE = 10

_ACTS_AS_CAUSES = {"amend": "an amendment", "reopen": "the reopening", "repair": "a repair"}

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
    "warnings",
)


class Announcer:
    """Gathers the notices of one transaction. Each carries the status that it ended on."""

    def __init__(self, campaign: Campaign, status: Status) -> None:
        self._campaign, self.status = campaign, status
        self.alerts: list[Alert] = []

    def _say(self, kind: AlertType, sentence: str, **details: Any) -> None:
        campaign = self._campaign
        data = {"campaign": campaign.id, "name": campaign.name}
        data["message"] = f"{campaign.name}: {sentence}"
        repeated = {name: self.status.get(name) for name in _REPEATED_FROM_STATUS}
        self.alerts.append(Alert(kind, data | repeated | details))

    def decision(self, record: DecisionRecord, was: Verdict) -> None:
        kind, explanation = record["kind"], record["explanation"]
        details = {"previous_decision": was.decision, "cause": record["cause"]}
        advice = "Keep the test running." if record["provisional"] else "The test can stop."
        if kind == "reached":
            self._say("decision.reached", f"{explanation} {advice}", **details)
        elif kind == "confirmed":
            self._say("decision.confirmed", f"{explanation} This is now final.", **details)
        # While units report in, each one nudges a provisional crossing. That is not news.
        elif kind == "revised" and (was.decision != record["decision"] or not was.provisional):
            cause = record["cause"]
            why = _ACTS_AS_CAUSES.get(cause["type"])
            why = why or f"{'a late' if cause['late'] else 'the'} {cause['type']} event"
            sentence = f"The {was.decision} decision was revised by {why}. {explanation}"
            self._say("decision.revised", sentence, **details)

    def failures(self, failures: Iterable[Failure], batch: list[LoggedEvent]) -> None:
        for failure in failures:
            logged = batch[failure.seq - batch[0].seq]
            operating_time = from_ticks(failure.ticks)
            what = "A failure" if failure.relevant else "A failure that does not count"
            what = f"{what} was" if failure.count == 1 else f"{failure.count:,} failures were"
            where = f" on unit {failure.unit}" if failure.unit else ""
            when = amount(operating_time, self.status["time_unit"])
            self._say(
                "failure.recorded",
                f"{what} recorded{where} at {when}. {self.status['explanation']}",
                event=logged.id,
                unit=failure.unit or None,
                relevant=failure.relevant,
                count=failure.count,
                found=failure.found,
                note=logged.event.note,
                at=format_instant(failure.instant) if failure.dated else None,
                failure_operating_time=operating_time,
            )

    def act(self, kind: AlertType, sentence: str, act: Mapping[str, object]) -> None:
        self._say(kind, sentence, act=act, digest=self.status["digest"])

    def doubts(self, announced: list[str]) -> list[str]:
        """Announce the doubts that are new, and give the ids of all that are shown."""
        shown, known = self.status["doubts"], set(announced)
        for doubt in [each for each in shown if each["id"] not in known][:_DOUBTS_AT_ONCE]:
            self._say("doubt.raised", doubt["message"], doubt=doubt, unit=doubt["unit"])
        return [doubt["id"] for doubt in shown]

    def silent(self, unit: str, heard_at: int) -> None:
        last = format_instant(heard_at)
        sentence = f"Unit {unit_label(unit)} has sent nothing since {to_the_minute(last)}."
        self._say(
            "unit.silent", f"{sentence} Check its rig.", unit=unit or None, last_heard_at=last
        )

    def resumed(self, unit: str) -> None:
        self._say("unit.resumed", f"Unit {unit_label(unit)} reports again.", unit=unit or None)

    def risks(self, episodes: list[str]) -> list[str]:
        """Announce the risks that begin now, and give the reasons whose episodes are open."""
        status, definition = self.status, self._campaign.definition
        chance, end = status["p_accept"], status["expected_end"]
        if status["decision"] != "continue" or chance is None:
            return episodes
        still_open = []
        threshold = definition.at_risk_below
        if "p_accept" in episodes:
            if chance < threshold + _CHANCE_MARGIN * (1 - threshold):
                still_open.append("p_accept")
        elif chance < threshold:
            still_open.append("p_accept")
            sentence = f"The chance of acceptance is down to {percent(chance)}."
            self._say("campaign.at_risk", f"{sentence} Review the failures.", reason="p_accept")
        too_near = [w["message"] for w in status["warnings"] if w["code"] == "deadline_too_near"]
        if "deadline" in episodes:
            if too_near or end is None or not self._is_well_before_deadline(parse_instant(end)):
                still_open.append("deadline")
        elif too_near:
            still_open.append("deadline")
            self._say("campaign.at_risk", too_near[0], reason="deadline")
        return still_open

    def _is_well_before_deadline(self, end: int) -> bool:
        definition = self._campaign.definition
        assert definition.end is not None
        start = self._campaign.created_at if definition.start is None else definition.start
        return end < definition.end - max(HOUR, _DEADLINE_MARGIN * (definition.end - start))
