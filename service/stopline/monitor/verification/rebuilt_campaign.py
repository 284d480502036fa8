"""Rebuilds a campaign from its record alone, whether from a database or a customer archive."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import orjson

from stopline.campaign.record import rules_version
from stopline.campaign.record.amendment import apply_amendments
from stopline.campaign.record.audit import AuditEntry
from stopline.campaign.record.chain import ChainHead
from stopline.campaign.record.chain_check import ChainedRecord
from stopline.campaign.replay import status_of_rebuilt
from stopline.campaign.tally.versioned_rebuild import rebuild_record
from stopline.campaign.verdict.decision import Verdict, verdict_of
from stopline.campaign.verdict.replies import DecisionRecord, Status
from stopline.campaign.verdict.status import decided_at
from stopline.store import campaigns
from stopline.store.record import events


def parse_audit_entries(record: ChainedRecord) -> list[AuditEntry]:
    """Parse the record's audit rows, oldest first."""
    return [orjson.loads(body) for _number, _action, body in record.rows["audit"]]


class RebuiltCampaign:
    """A campaign's audit trail, history, log, amended definition and replayed state."""

    def __init__(self, record: ChainedRecord, version_if_open: int = rules_version.CURRENT) -> None:
        """Parse and replay `record`. The caller must have checked its digest chain.

        `version_if_open` is the version of the rules for a campaign that is not closed.
        """
        rows, last = record.rows, record.links[-1]
        self.audit_entries = parse_audit_entries(record)
        self.history: list[DecisionRecord] = [orjson.loads(body) for _, body in rows["decisions"]]
        self.log = list(map(events.from_chain_row, rows["events"]))
        actions = (entry["action"] for entry in self.audit_entries)
        self.head = reduce(ChainHead.after, actions, ChainHead(last.digest, last.number))
        created = campaigns.from_chain_row(rows["campaigns"][0])
        changes = (entry["changes"] for entry in self.audit_entries if entry["action"] == "amend")
        definition = apply_amendments(created.definition, changes)
        self.campaign = replace(created, definition=definition, edition=self.head.edition)
        self.rebuilt = rebuild_record(self.campaign, self.log, self.audit_entries, version_if_open)

    def status(self, now: int) -> Status:
        """Return the status that the record gives at the instant `now`."""
        return campaigns.add_record_fields(
            status_of_rebuilt(self.campaign, self.rebuilt, now), self.rebuilt.state, self.head
        )

    def verdict(self, now: int) -> Verdict:
        """Return the governing rule's verdict at the instant `now`."""
        return verdict_of(self.campaign, self.rebuilt.state, self.campaign.design.governing, now)

    def history_differences(self, now: int) -> Iterator[str]:
        """Yield a message if the last decision record differs from the verdict of the log.

        `now` is when the history was last brought up to date.
        """
        verdict = self.verdict(now)
        expected = verdict.decision, verdict.provisional, decided_at(verdict.crossing)
        recorded = [(r["decision"], r["provisional"], r["decided_at"]) for r in self.history[-1:]]
        if (recorded or [("continue", False, None)]) != [expected]:
            yield f"history: it ends on {recorded}, but the log gives {expected}"
