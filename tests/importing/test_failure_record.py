"""A failure's mode, severity, reference, action and pending review, as columns of a file."""

import csv
import io

import pytest

LOT = {"target": {"mtbf": 1000}, "allowed_failures": 3, "ignored_severities": ["minor"]}
FIELDS = "mode", "severity", "reference", "action", "pending", "relevant"
SHEET = (
    "Unit,Age,State,Failure mode,Severity,Ticket,Corrective action,Pending\n"
    "A,100,failed,Fan stall,Major,FR-1,New bearing,yes\n"
    "B,200,failed,LED dim,Minor,,,no\n"
    "C,300,survived,n/a,,,,no\n"
)


class Lot:
    def __init__(self, client, id_="lot"):
        self.client, self.path = client, f"/v1/campaigns/{id_}"
        client.post("/v1/campaigns", json=LOT | {"id": id_})

    def send_file(self, text, **query):
        return self.client.post(f"{self.path}/import", content=text, params=query)

    def load(self, text, **query):
        reply = self.send_file(text, **query)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def post(self, *events):
        assert self.client.post(f"{self.path}/events", json=events).status_code == 200

    def get(self, part):
        return self.client.get(f"{self.path}/{part}").json()["items"]

    def records(self):
        return [tuple(row[name] for name in FIELDS) for row in self.get("failures")]


@pytest.fixture
def lot(sqlite_client):
    return Lot(sqlite_client)


def test_the_columns_are_found_by_their_headings_and_read_for_failures_only(lot):
    lot.load(SHEET)
    assert lot.records() == [
        ("Fan stall", "Major", "FR-1", "New bearing", True, True),
        ("LED dim", "Minor", None, None, False, False),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "TBF,Mode,Severity\n250,Fan,1\n100,Fan,minor\n",
        "Week,Operating hours,Failures,Mode,Severity\n1,90,1,Fan,1\n2,50,0,,\n3,80,1,Fan,minor\n",
        "type,duration,mode,severity\nfailure,100,Fan,1\nfailure,5,Fan,minor\n",
    ],
    ids=["times", "summary", "events"],
)
def test_other_layouts_read_them_too(lot, text):
    lot.load(text)
    assert [(mode, counts) for mode, *_, counts in lot.records()] == [("Fan", True), ("Fan", False)]


def test_an_excuse_under_failure_mode_is_still_asked_about(lot):
    text = "Unit,Age,State,Failure mode\nA,100,failed,preventive swap\nB,200,failed,fan\n"
    assert lot.send_file(text).json()["questions"][0]["column"] == "Failure mode"
    lot.load(text, columns="Failure mode=mode")
    assert lot.records()[0][0] == "preventive swap"


def test_a_severity_that_is_too_long_is_refused_with_its_row(lot):
    problem = lot.send_file(SHEET.replace("Minor", "m" * 51), columns="Severity=severity").json()
    assert problem["params"]["row"] == 3
    assert "severity" in problem["detail"]


def test_an_export_is_safe_in_a_spreadsheet_and_imports_back(lot):
    texts = {"mode": "=1+1", "severity": "minor", "reference": "@x", "action": "-a\nb"}
    lot.post(
        {"type": "failure", "id": "f", "duration": 5, "pending": True, **texts},
        {"type": "note", "note": "+Firmware"},
        {"type": "reclassify", "target": "f", "severity": ""},
    )
    exported = lot.client.get(f"{lot.path}/events.csv").text
    row = next(csv.DictReader(io.StringIO(exported)))
    assert [row[name] for name in texts] == ["'=1+1", "minor", "'@x", "'-a\nb"]
    copy = Lot(lot.client, "copy")
    copy.load(exported)
    assert copy.records() == lot.records() == [("=1+1", None, "@x", "-a\nb", True, True)]
    assert [note["note"] for note in copy.get("notes")] == ["+Firmware"]


def test_an_edited_cell_is_one_replacement_that_keeps_the_ruling(lot):
    lot.load(SHEET, source="log")
    lot.post({"type": "reclassify", "target": lot.get("failures")[0]["id"], "relevant": False})
    edited = SHEET.replace("Fan stall", "Fan seized")
    (change,) = lot.send_file(edited, source="log").json()["changes"]["rows"]
    assert change["message"] == (
        "Row 2: A failed at 100 (review pending), mode Fan seized; "
        "before, A failed at 100 (review pending), mode Fan stall."
    )
    lot.load(edited, source="log", on_change="apply")
    assert lot.records()[0] == ("Fan seized", "Major", "FR-1", "New bearing", False, False)
    assert len(lot.get("events")) == 5


def test_an_edited_severity_changes_the_count_and_its_undo_changes_it_back(lot):
    lot.load(SHEET, source="log")
    lot.load(SHEET.replace("Minor", "Major"), source="log", on_change="apply")
    assert [counts for *_, counts in lot.records()] == [True, True]
    assert lot.client.post(f"{lot.path}/imports/2/undo", json={"note": "Typo"}).status_code == 200
    assert [counts for *_, counts in lot.records()] == [True, False]


def test_a_sheet_that_catches_up_with_a_review_is_no_difference(lot):
    lot.load(SHEET, source="log")
    target = lot.get("failures")[0]["id"]
    lot.post({"type": "reclassify", "target": target, "relevant": True, "mode": "Bearing"})
    lot.load(SHEET.replace("Fan stall", "Bearing").replace("yes", "no"), source="log")
    assert len(lot.get("events")) == 4


def test_an_edited_figure_keeps_a_record_that_was_entered_by_hand(lot):
    sheet = "Unit,Age,State\nA,100,failed\nB,200,survived\n"
    lot.load(sheet, source="log")
    by_hand = {"type": "failure", "unit": "A", "age": 100, "mode": "Fan", "pending": True}
    lot.post(by_hand | {"replaces": lot.get("failures")[0]["id"]})
    lot.load(sheet.replace("100", "110"), source="log", on_change="apply")
    assert lot.records() == [("Fan", None, None, None, True, True)]


def test_an_edited_mode_does_not_bring_back_a_voided_failure(lot):
    lot.load(SHEET, source="log")
    lot.post({"type": "void", "target": lot.get("failures")[0]["id"]})
    lot.load(SHEET.replace("Fan stall", "Fan seized"), source="log")
    assert len(lot.records()) == 1
