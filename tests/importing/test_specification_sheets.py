"""Sheets of results for a test to a specification."""

import pytest

from tests.support.examples import at, ok
from tests.support.specs import HTOL, ran, readout

MATRIX = "Lot,168 h,500 h,1000 h\nA,0/77,1/77,0/76\nB,0/77,0/77,\n"
SAME_RESULTS = {
    "matrix": MATRIX,
    "matrix with a title and totals": (
        "HTOL at 125 C\n\nLot no.;Condition;168 hrs;500 hrs;1,000 hrs;Total\n"
        "A;125 C;0 / 77;1 / 77;0 / 76;1/77\nB;125 C;0/77;0/77;-;0/77\n"
        "Total;;0/154;1/154;0/76;1/154\n"
    ),
    "matrix with bare ages": "Lot,168,500,1000\nA,0/77,1/77,0/76\nB,0/77,0/77,\n",
    "matrix with a row for each read-out": "Hours,A,B\n168,0/77,0/77\n500,1/77,0/77\n1000,0/76,\n",
    "one column of results": (
        "Lot,Hours,Result\nA,168,0/77\nA,500,1/77\nA,1000,0/76\nB,168,0/77\nB,500,0/77\n"
    ),
    "readouts": (
        "Lot,Hours,On test,Failed\nA,168,77,0\nB,168,77,0\nA,500,77,1\nB,500,77,0\nA,1000,76,0\n"
    ),
    "with no size": "Lot,Read-out (h),Failures\nA,168,0\n,500,1\n,1000,0\nB,168,0\n,500,0\n",
    "readouts in the API's words": (
        "lot,age,on_test,failures\nA,1000,76,0\nA,168,77,0\nA,500,77,1\nB,168,77,0\nB,500,77,0\n"
    ),
}


@pytest.fixture
def client(sqlite_client):
    for campaign in ("htol", "copy"):
        spec = HTOL | {"allowed_failures": 1}
        sqlite_client.post("/v1/campaigns", json={"id": campaign, "spec": spec})
    return sqlite_client


def send(client, text, campaign="htol", **options):
    path = f"/v1/campaigns/{campaign}/import"
    return client.post(path, content=text, params=options, headers={"Content-Type": "text/csv"})


def status(client, campaign="htol"):
    return ok(client.get(f"/v1/campaigns/{campaign}/status"))


def results(client):
    return {
        lot["lot"]: [(each["age"], each["failures"], each["on_test"]) for each in lot["results"]]
        for lot in status(client)["spec"]["lots"]
        if lot["reports"]
    }


@pytest.mark.parametrize("name", SAME_RESULTS)
def test_each_form_of_sheet_gives_the_same_readouts(client, name):
    described = ok(send(client, SAME_RESULTS[name]))["file"]
    assert results(client) == {
        "A": [(168, 0, 77), (500, 1, 77), (1000, 0, 76)],
        "B": [(168, 0, 77), (500, 0, 77)],
    }
    assert (described["failures"], described["operating_time"]) == (1, 115_000)
    ok(send(client, SAME_RESULTS[name], "copy", **described["options"]))
    assert status(client, "copy")["spec"] == status(client)["spec"]


def test_a_matrix_grows_and_is_corrected_as_one_source(client):
    ok(send(client, MATRIX, source="htol.csv"))
    grown = MATRIX.replace("0/77,\n", "0/77,0/77\nC,0/77,0/77,0/77\n")
    ok(send(client, grown, source="htol.csv"))
    assert status(client)["decision"] == "accept"
    corrected = grown.replace("B,0/77,0/77,0/77", "B,0/77,0/77,1/77")
    assert send(client, corrected, source="htol.csv").status_code == 409
    ok(send(client, corrected, source="htol.csv", on_change="apply"))
    assert (status(client)["decision"], status(client)["revision"]) == ("reject", 10)


def test_headings_in_days_are_converted(client):
    ok(send(client, "Lot,7 days,14 days\nA,0/77,0/77\n"))
    assert results(client) == {"A": [(168, 0, 77), (336, 0, 77)]}


def test_named_parts_keep_their_lot(client):
    ok(send(client, "Lot,Serial,Hours,Status\nA,s1,1000,survived\nB,s2,412,failed\n"))
    lots = status(client)["spec"]["lots"]
    assert [(lot["completed"], lot["failures"]) for lot in lots] == [(1, 0), (0, 1), (0, 0)]


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("Lot,168 h,500 h\nA,1/77,1/77\n", "more_on_test_than_survived", "Row 2: Lot A has 77"),
        ("Lot,168 h,500 h\nA,77/1,\n", "more_failures_than_parts", "Row 2: Lot A cannot"),
        ("Lot,168 h,500 h\nA,0/77,Jan-77\n", "not_a_result", "Jan-77"),
        ("Lot,168 h,500 h\nA,0/77,0/77\nA,0/77,0/77\n", "readout_repeated", "lot A"),
        ("Lot,168 h,Final\nA,0/77,1/77\n", "heading_has_no_age", "Final"),
        ("Lot,Test,168 h\nA,HTOL,0/77\nB,THB,0/77\n", "column_may_name_lots", "Test"),
    ],
)
def test_a_sheet_that_cannot_be_right_is_refused(client, text, code, words):
    problem = send(client, text).json()
    assert (problem["code"], status(client)["revision"]) == (code, 0)
    assert words in problem["detail"]


def test_an_export_imports_to_the_same_status(client):
    events = [
        readout("A", 168, 78, 1, at=at(170), mode="Open bond", id="r"),
        readout("A", 500, 7, id="typo"),
        readout("A", 500, 77, replaces="typo"),
        ran("b1", 500, lot="B"),
        {"type": "reclassify", "target": "r", "relevant": False},
    ]
    ok(client.post("/v1/campaigns/htol/events", json=events))
    ok(send(client, client.get("/v1/campaigns/htol/events.csv").content, "copy"))
    assert status(client, "copy")["spec"] == status(client)["spec"]


def test_a_sheet_of_readouts_grows_and_is_corrected_as_one_source(client):
    sheet = "Lot,Hours,On test,Failures\nA,168,77,0\nB,168,77,0\n"
    ok(send(client, sheet))
    ok(send(client, sheet := sheet + "A,500,77,1\nB,500,77,0\n"))
    ok(send(client, sheet.replace("A,500,77,1", "A,500,77,0"), on_change="apply"))
    assert results(client)["A"] == results(client)["B"] == [(168, 0, 77), (500, 0, 77)]
    assert status(client)["revision"] == 5


def test_a_matrix_needs_a_campaign_with_a_specification(client):
    client.post("/v1/campaigns", json={"id": "fit", "target": {"fit": 100}})
    assert send(client, MATRIX, "fit").json()["code"] == "spec_required"


def test_a_changed_cell_is_described_by_its_lot_and_result(client):
    ok(send(client, MATRIX))
    refused = send(client, MATRIX.replace("0/76", "1/76"))
    assert refused.status_code == 409
    assert "lot A had 1/76 at 1,000; before, lot A had 0/76 at 1,000" in refused.json()["detail"]
