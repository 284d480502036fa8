"""What an upgrade does to verdicts that release 1.1 stored. See `write_verdicts.py`."""

import gzip
import json
from contextlib import closing
from pathlib import Path

import pytest

from stopline.campaign.record.events import parse_events
from stopline.cli import main
from stopline.monitor import upgrade
from stopline.monitor.actions.amend import amend_campaign
from stopline.monitor.actions.close import close_campaign
from stopline.monitor.actions.reopen import reopen_campaign
from stopline.monitor.ingest import ingest
from stopline.monitor.monitor import Monitor
from stopline.monitor.queries import list_decisions, read_status
from stopline.monitor.verification.archive_check import check_archive
from stopline.monitor.verification.database_check import verify
from stopline.monitor.verification.repair import repair
from stopline.settings import Settings

FOLDER = Path(__file__).parents[1] / "store/released/verdicts_1.1"
RELEASED = json.loads((FOLDER / "verdicts.json").read_text())
# By the number of the case in `verdicts.json`: the right decision, and whether it is provisional.
WRONG_IN_1_1 = {
    0: ("accept", True),
    1: ("accept", True),
    2: ("accept", True),
    5: ("reject", True),
    6: ("reject", True),
    8: ("reject", False),
    15: ("continue", False),
}


@pytest.fixture
def alerts(monkeypatch):
    """The alerts that the upgrade queues, as (campaign, type, message)."""
    sent = []

    def enqueue(_tx, campaign, queued, _now):
        sent.extend((campaign, alert.type, alert.data["message"]) for alert in queued)

    monkeypatch.setattr(upgrade, "enqueue", enqueue)
    return sent


@pytest.fixture
def upgraded(tmp_path, alerts, monkeypatch):
    path = tmp_path / "old.db"
    path.write_bytes(gzip.decompress((FOLDER / "verdicts.db.gz").read_bytes()))
    monkeypatch.setenv("STOPLINE_DATABASE_URL", str(path))
    with closing(Monitor(Settings(database_url=str(path)))) as monitor:
        yield monitor


def warnings_of(status):
    return {warning["code"]: warning["params"] for warning in status["warnings"]}


def test_only_open_campaigns_with_a_wrong_verdict_change_and_each_says_so(upgraded, alerts):
    for campaign, released in RELEASED.items():
        _, number, state = campaign.split("-")
        status, right = read_status(upgraded, campaign), WRONG_IN_1_1.get(int(number))
        assert verify(upgraded, campaign) == [], campaign
        told = [message for name, kind, message in alerts if name == campaign and "revis" in kind]
        if right and state == "open":
            assert (status["decision"], status["provisional"]) == right, campaign
            last = list_decisions(upgraded, campaign, None, 100)[-1]
            assert (last["kind"], last["cause"]["type"]) == ("revised", "upgrade")
            assert ["by the upgrade" in message for message in told] == [True]
        else:
            assert {name: status[name] for name in released} == released, campaign
            assert not told
            assert ("earlier_rules" in warnings_of(status)) == bool(right), campaign
    assert [name for name, kind, _ in alerts if kind == "decision.contradicted"] == [
        *(f"case-{number}-open" for number in (16, 17))
    ]


def test_a_closed_verdict_outlasts_everything_but_a_reopening(upgraded, tmp_path):
    campaign, archive = "case-8-closed", str(tmp_path / "archive.zip")
    amend_campaign(upgraded, campaign, {"name": "Hinges"}, "Named.")
    repair(upgraded, campaign)
    status = read_status(upgraded, campaign)
    assert status["decision"] == "accept"
    assert warnings_of(status)["earlier_rules"] == {"decision": "reject", "held_by": []}
    assert main(["export", campaign, "--output", archive]) == main(["verify", archive]) == 0

    status = reopen_campaign(upgraded, campaign, "Check it again.")
    assert (status["decision"], "earlier_rules" in warnings_of(status)) == ("reject", False)
    assert list_decisions(upgraded, campaign, None, 100)[-1]["cause"]["type"] == "reopen"
    ingest(upgraded, campaign, parse_events([{"type": "heartbeat", "unit": "B"}]))
    assert close_campaign(upgraded, campaign)["decision"] == "reject"
    assert verify(upgraded, campaign) == []


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.zip")), ids=lambda path: path.stem)
def test_an_archive_of_release_1_1_verifies_with_the_verdict_that_it_had(path):
    checked = check_archive(path)
    assert checked.differences == []
    assert {name: checked.status[name] for name in RELEASED[path.stem]} == RELEASED[path.stem]
