"""The parts of a qualification's report that the browser's test does not reach."""

import re

from tests.support.examples import ok
from tests.support.qualifications import PASS, QUALIFICATION, add_campaigns, amend, qualify, send
from tests.support.specs import readout


def test_many_readouts_other_kinds_and_a_removed_test_that_went_on(sqlite_client):
    http = sqlite_client
    ok(http.post("/v1/campaigns", json={"id": "life", "spec": {"units": 77, "duration": 600}}))
    send(http, "life", [readout("A", age) for age in range(100, 800, 100)])
    add_campaigns(http, "mtbf", "dropped")
    qualify(http, "life", "mtbf", "dropped", details={"remarks": "Seen.", "report_number": "R-9"})
    ok(amend(http, campaigns=["life", "mtbf"]))
    for campaign in "mtbf", "dropped":
        send(http, campaign, PASS)
    text = " ".join(re.sub(r"<[^>]*>", " ", http.get(f"{QUALIFICATION}/report").text).split())
    for words in (
        "Report R-9",
        "Not final: 2 tests still open.",
        "400 h 500 h Pass Lot A 0/77 0/77 0/77 0/77 0/77 600 h 700 h Lot A 0/77 0/77†",
        "† After the required duration",
        "0 failures in 15,500 h Pass",
        "dropped Running , 0 failures Now: Pass",
        "Remarks Seen.",
    ):
        assert words in text
