"""A sheet that is sent again after it was edited."""

import pytest

from tests.support.examples import LOT, ROUZET, ok
from tests.support.files import send, totals

AGES = "unit,age,event\nA,100,failure\nA,900,end\nB,250,failure\nB,800,end\n"
GAPS = "gap\n300\n120\n75\n410\n"
LIVES = "hours,state,count\n100,F,1\n250,F,2\n500,S,9\n"
SUMMARY = "Unit,Total hours,Failures\nA,900,1\nB,800,0\nC,700,2\n"
LOTS = "Lot,Device hours,Failures\nL1,5000,1\nL2,3000,0\n"
DAILY = "date,hours,failures\n" + "".join(
    f"2026-03-0{day}T08:00Z,{hours},{day % 2}\n" for day, hours in enumerate((24, 20, 23, 9), 1)
)
RULED = "unit,age,event,relevant\nA,100,failure,yes\nA,300,failure,yes\nA,900,end,\n"
WITH_IDS = "id,type,duration\na,operating_time,50\nb,failure,20\nc,operating_time,70\n"
READOUTS = "Readout (h),Units,Failed\n168,10,0\n500,10,1\n"

EDITS = {
    "an age": (AGES, "A,100", "A,190", (2, 1700)),
    "an end made earlier": (AGES, "B,800", "B,700", (2, 1600)),
    "a failure deleted": (AGES, "B,250,failure\n", "", (1, 1700)),
    "a unit deleted": (AGES, "B,250,failure\nB,800,end\n", "", (1, 900)),
    "a unit renamed": (AGES, "B,", "C,", (2, 1700)),
    "a survivor failed": (AGES, "B,800,end", "B,800,failure", (3, 1700)),
    "a gap": (GAPS, "120", "210", (4, 995)),
    "the first gap deleted": (GAPS, "300\n", "", (3, 605)),
    "the last gap deleted": (GAPS, "410\n", "", (3, 495)),
    "a count": (LIVES, "250,F,2", "250,F,1", (2, 4850)),
    "a state": (LIVES, "100,F", "100,S", (2, 5100)),
    "a unit's failures": (SUMMARY, "700,2", "700,1", (2, 2400)),
    "a failed unit's hours": (SUMMARY, "900,1", "950,1", (3, 2450)),
    "a lot's hours": (LOTS, "3000", "3500", (1, 8500)),
    "a day's hours": (DAILY, ",20,", ",2,", (2, 58)),
    "the last day's hours": (DAILY, ",9,", ",19,", (2, 86)),
    "a day's failures": (DAILY, ",23,1", ",23,0", (1, 76)),
    "a ruling": (RULED, "300,failure,yes", "300,failure,no", (1, 900)),
    "a row with an id": (WITH_IDS, "failure,20", "failure,25", (1, 145)),
    "a read-out": (READOUTS, "168,10,0\n500,10,1", "168,10,1\n500,9,0", (1, 4668)),
}


@pytest.mark.parametrize(("sheet", "old", "new", "right"), EDITS.values(), ids=EDITS)
def test_an_edit_is_shown_then_applied_and_can_be_undone(http, sheet, old, new, right):
    first, edited = ok(send(http, sheet)), sheet.replace(old, new)
    refused = send(http, edited)
    assert (refused.status_code, refused.json()["changes"]["import"]) == (409, 1)
    assert ok(http.get(f"{LOT}/status"))["revision"] == first["revision"]

    assert totals(ok(send(http, edited, on_change="apply"))) == right
    again = ok(send(http, edited))
    assert (again["added"], again["import"], totals(again)) == (0, None, right)
    assert send(http, sheet).status_code == 409

    assert http.post(f"{LOT}/imports/1/undo").status_code == 409
    assert totals(ok(http.post(f"{LOT}/imports/2/undo"))) == totals(first)
    assert ok(send(http, sheet))["added"] == 0
    assert totals(ok(send(http, edited, on_change="apply"))) == right
    assert totals(ok(send(http, sheet, on_change="apply"))) == totals(first)


def test_the_difference_is_told_by_row(http):
    ok(send(http, AGES, file_name="week 1.csv"))
    problem = send(http, AGES.replace("A,100", "A,190").replace("B,250,failure\n", "")).json()
    assert "import 1 ('week 1.csv')" in problem["detail"]
    assert [row["message"] for row in problem["changes"]["rows"]] == [
        "A row is gone: B failed at 250.",
        "Row 2: A failed at 190; before, A failed at 100.",
    ]


def test_a_corrected_gap_leaves_the_failures_where_a_first_import_would(http):
    ok(send(http, GAPS))
    ok(send(http, GAPS.replace("120", "210"), on_change="apply"))
    failures = ok(http.get(f"{LOT}/failures"))["items"]
    assert [row["operating_time"] for row in failures] == [300, 510, 585, 995]


def test_rows_that_only_look_like_a_correction_can_be_added(http):
    ok(send(http, GAPS))
    assert totals(ok(send(http, "gap\n300\n55\n20\n", on_change="add"))) == (6, 980)


@pytest.mark.parametrize(
    ("sheet", "later", "right"),
    [
        (AGES, AGES + "C,50,failure\nC,600,end\n", (3, 2300)),
        (AGES, "unit,age,event\nC,50,failure\nC,600,end\n", (3, 2300)),
        (GAPS, GAPS + "75\n", (5, 980)),
        (SUMMARY, SUMMARY.replace("800", "1000"), (3, 2600)),
        (DAILY, DAILY + "2026-03-05T08:00Z,24,1\n", (3, 100)),
        (DAILY, "date,hours,failures\n2026-03-04T08:00Z,9,0\n2026-03-05T08:00Z,4,1\n", (3, 80)),
        (READOUTS, READOUTS + "1000,9,1\n", (2, 9500)),
    ],
)
def test_a_sheet_that_has_grown_or_overlaps_needs_no_asking(http, sheet, later, right):
    ok(send(http, sheet))
    assert totals(ok(send(http, later))) == right


def test_an_older_copy_of_a_grown_sheet_takes_nothing_back_and_says_so(http):
    ok(send(http, GAPS))
    ok(send(http, GAPS + "5\n"))
    reply = ok(send(http, GAPS))
    assert totals(reply) == (5, 910)
    assert "import 2 has added to it" in reply["file"]["notes"][0]


def test_a_row_that_an_admin_voided_stays_void_when_its_file_comes_again(http):
    ok(send(http, GAPS))
    target = ok(http.get(f"{LOT}/events"))["items"][1]["id"]
    ok(http.post(f"{LOT}/events", json={"type": "void", "target": target}))
    assert totals(ok(send(http, GAPS + "5\n"))) == (4, 790)


def test_only_an_admin_applies_a_correction(sqlite_client):
    http = sqlite_client
    ok(http.post("/v1/campaigns", json=ROUZET))
    admin = ok(http.post("/v1/tokens", json={"name": "lab", "role": "admin"}))
    http.headers["Authorization"] = f"Bearer {admin['token']}"
    rig = ok(http.post("/v1/tokens", json={"name": "oven", "role": "rig", "campaigns": ["lot-42"]}))
    http.headers["Authorization"] = f"Bearer {rig['token']}"
    ok(send(http, GAPS))
    assert send(http, GAPS.replace("75\n", ""), on_change="apply").status_code == 403
