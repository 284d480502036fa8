"""The estimates tab leads with the one-sided bound at the campaign's confidence."""

from playwright.sync_api import expect

from tests.support.examples import run
from tests.support.lab import NO_PLAN

_NO_PLAN = {name: None for name in NO_PLAN if name != "id"}


def test_an_accepted_lot_leads_with_its_target_and_gives_all_its_data(open_lot):
    fields = _NO_PLAN | {"target": {"mtbf": 10_000}, "confidence": 0.8}
    page = open_lot(run(32_190), tab="estimates", **fields).page
    lead, facts = page.locator(".interval"), page.locator("#estimates .facts")
    expect(lead).to_contain_text("at least 10,000 h")
    expect(lead).to_contain_text("80 % confidence, one-sided, at the decision")
    # With no failure the bounds are x / -ln(0.2), and two-sided x / -ln(0.1).
    expect(facts).to_contain_text("All the dataat least 20,000 h")
    expect(facts).to_contain_text("at least 6,989 htwo-sided")
