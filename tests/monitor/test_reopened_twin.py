"""An exported log gives a twin campaign the same verdict, also after a reopening."""

from stopline.campaign.record.instants import parse_instant
from tests.support.examples import at, ok


def test_the_events_of_a_reopening_confirm_no_accept_in_a_twin(sqlite_client):
    client, monitor = sqlite_client, sqlite_client.app.state.monitor
    monitor.clock = lambda: parse_instant(at(300))
    for name in ("lot", "twin"):
        fields = {"id": name, "target": {"mtbf": 100}, "accrual": "clock"}
        ok(client.post("/v1/campaigns", json=fields))
    ok(client.post("/v1/campaigns/lot/events", json={"type": "start", "unit": "A", "at": at(0)}))
    ok(client.post("/v1/campaigns/lot/close"))
    monitor.clock = lambda: parse_instant(at(310))
    original = ok(client.post("/v1/campaigns/lot/reopen", json={"note": "Too soon."}))
    exported = client.get("/v1/campaigns/lot/events.csv").content
    ok(client.post("/v1/campaigns/twin/import", content=exported))
    twin = ok(client.get("/v1/campaigns/twin/status"))
    for status in (original, twin):
        assert (status["decision"], status["waiting_for"]) == ("accept", ["A"])
