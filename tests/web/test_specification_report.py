"""The report, the pictures and the archive of a test to a specification."""

import re

import pytest

from tests.support.examples import at, ok
from tests.support.specs import HTOL, ran, readout

PATH = "/v1/campaigns/htol"


@pytest.fixture
def htol(sqlite_client):
    fields = {"id": "htol", "spec": HTOL, "acceleration": {"factor": 77.645}}
    sqlite_client.post("/v1/campaigns", json=fields)
    return sqlite_client


def text_of(html):
    return " ".join(re.sub(r"<style.*?</style>|<[^>]+>", " ", html, flags=re.DOTALL).split())


def test_the_report_has_the_table_of_results_and_no_rule(htol):
    events = [
        readout("<A>", 168, 78, 1, id="r", at=at(168), mode="Open bond", pending=True),
        readout("<A>", 1000, 7, id="typo", at=at(1000)),
        readout("<A>", 1000, 77, replaces="typo", reason="A typo."),
        {"type": "failure", "unit": "b1", "lot": "B", "duration": 412.5},
        ran("b2", 500, lot="B"),
        {"type": "note", "note": "Oven door opened."},
    ]
    ok(htol.post(f"{PATH}/events", json=events))
    html = htol.get(f"{PATH}/report").text
    text = text_of(html)
    assert "&lt;A&gt; 1/78 2026-" in text
    assert "0/7 at 1,000 h corrected to 0/77 at 1,000 h" in text
    assert "412.5 h b1" in text
    assert "Oven door opened." in text
    assert "<A>" not in html
    assert not re.search("MTBF|[Cc]ensored|[Gg]overning|[Pp]roducer's risk", text)


def test_every_document_of_an_empty_campaign_and_of_a_closed_one_is_served(htol):
    parts = "report chart.svg plots/mtbf.svg plots/lifetimes.svg plots/units.svg estimates archive"
    for _ in range(2):
        for part in parts.split():
            assert htol.get(f"{PATH}/{part}").status_code == 200, part
        htol.post(f"{PATH}/events", json=[readout(lot, 1000) for lot in "ABC"])
        ok(htol.post(f"{PATH}/close"))
    text = text_of(htol.get(f"{PATH}/report").text)
    assert "The lots are accepted" in text
    assert "at most 51.09 FIT at 60 % confidence" in text
    assert text_of(htol.get(f"{PATH}/chart.svg").text).count("0/77") == 3
