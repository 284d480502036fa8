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
    text = "Unit,Age,State,Failure mode\nA,100,failed,externally induced\nB,200,failed,fan\n"
    assert lot.send_file(text).json()["questions"][0]["column"] == "Failure mode"
    lot.load(text, columns="Failure mode=mode")
    assert lot.records()[0][0] == "externally induced"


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
