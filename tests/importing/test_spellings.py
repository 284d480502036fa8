"""Files as people save them give the same events as a clean one."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopline.errors import InvalidInput
from tests.support.files import read, refusal, values, workbook

CLEAN = "type,unit,duration\noperating_time,Prüfstand,1250.5\nfailure,7907,12\n"
SEMICOLONS = CLEAN.replace(",", ";")
RECORDS = [
    {"type": "operating_time", "unit": "Prüfstand", "duration": 1250.5},
    {"type": "failure", "unit": 7907, "duration": 12, "note": None},
]
SHEET = [["type", "unit", "duration"], *(list(record.values()) for record in RECORDS)]
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "blank rows": CLEAN.replace("\n", "\r\n,,\r\n \r\n"),
    "spaces": CLEAN.replace(",", " , "),
    "letter case": CLEAN.replace("type", "TYPE").replace("operating_time", "Operating Time"),
    "title": "Lot 42; life test\nUnit,Meter 7\n\n" + CLEAN,
    "units row": CLEAN.replace("duration\n", "duration\n,,(h)\n"),
    "totals": CLEAN + "Total,,1262.5\n",
    "separator hint": "sep=;\n" + SEMICOLONS,
    "decimal comma": SEMICOLONS.replace("1250.5", "1.250,5"),
    "thousands space": SEMICOLONS.replace("1250.5", "1\u202f250,5"),
    "thousands comma": CLEAN.replace("1250.5", '"1,250.5"'),
    "clock time": CLEAN.replace("1250.5", "1250:30:00"),
    "unit as a float": CLEAN.replace("7907", "7907.0"),
    "json": json.dumps(RECORDS, indent=2),
    "json envelope": "// exported\n" + json.dumps({"events": RECORDS, "next": None}),
    "json lines": "\n\n".join(map(json.dumps, RECORDS)),
    "xlsx": workbook(Cover=[["Lot 42"]], Log=[["Life test"], [], *SHEET]),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_reads_the_same_however_it_was_saved(way):
    reading = read(SAVED[way])
    assert values(reading, "type", "unit", "duration") == [
        ("operating_time", "Prüfstand", 1250.5),
        ("failure", "7907", 12),
    ]
    assert reading.events == read(CLEAN).events


@pytest.mark.parametrize(
    "written",
    [
        "2026-07-14T13:30:00Z",
        "2026-07-14 19:00:00+0530",
        "2026-07-14 13:30 UTC",
        "2026/07/14 15:30",
        "14.07.2026 15:30:00",
        "7/14/2026 3:30 PM",
        "14-Jul-26 15:30",
        "July 14, 2026 3:30:00 p.m.",
        "Tue, 14 Jul 2026 13:30:00 GMT",
    ],
)
def test_common_date_spellings_name_the_same_instant(written):
    reading = read(f"type;at\nfailure;{written}\n", timezone="europe/paris")
    assert values(reading, "at") == [("2026-07-14T13:30:00Z",)]


def test_one_day_above_twelve_settles_every_date_in_the_file():
    reading = read(
        "date,time,type\n02/03/2026,08:00,start\n13/03/2026,12:30,stop\n", timezone="-05:00"
    )
    assert values(reading, "at") == [("2026-03-02T13:00:00Z",), ("2026-03-13T17:30:00Z",)]


@pytest.mark.parametrize("local", ["2026-10-25 02:30", "2026-03-29 02:30"])
def test_a_local_time_that_came_twice_or_never_is_refused(local):
    assert "clocks changed" in refusal(f"type,at\nfailure,{local}", timezone="Europe/Paris").message


def test_a_sheets_own_dates_and_durations_are_read():
    at = datetime(2026, 3, 2, 8, tzinfo=UTC).replace(tzinfo=None)
    data = workbook(Log=[["type", "at", "duration"], ["failure", at, timedelta(hours=36.5)]])
    assert values(read(data, timezone="UTC"), "at", "duration") == [("2026-03-02T08:00:00Z", 36.5)]


def test_two_sheets_of_data_need_the_sheet_option():
    data = workbook(March=[["gap"], [5]], April=[["gap"], [7]])
    assert refusal(data).field == "sheet"
    assert values(read(data, sheet="april"), "duration") == [(7,)]


def test_another_script_needs_its_encoding_named():
    data = "gap,note\n5,отказ\n".encode("cp1251")
    assert refusal(data).field == "encoding"
    assert values(read(data, encoding="cp1251"), "note") == [("отказ",)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("gap\n", "no rows"),
        ("5\n7\n", "Row 1: found '5', and no header"),
        ("gap\n5\nNaN\n", "Row 3: 'gap' is 'NaN'"),
        ("gap\n-5\n", "zero or more"),
        ("gap\n1e999\n", "finite"),
        ("unit,gap\nA,12,5\n", "Row 2: there are 3 cells under 2 headings"),
        ("unit;gap\nA;1,5\nA;2.5\n", "Row 3: 'gap' is '2.5'"),
        ('gap,note\n5,"open\n7,lost\n', "Row 2: a quoted cell"),
        ("type,at\nfailure,1772438400\n", "bare number"),
        ("type,at\nfailure,2026-02-30T08:00:00Z\n", "not a date"),
        ("gap,unit\n5,a\tb\n", "control character"),
        ("gap,note\n5," + "x" * 2001, "2,000"),
        ('{"gap": 5}\n{"gap": \n{"gap": 7}\n{"gap": 9}', "Row 2: this is not JSON"),
        ("[5, 7]", "not an object"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        (b"PK\x03\x04", "not an xlsx workbook"),
        (workbook(Log=[["type", "duration"], ["failure", "=1+1"]]), "formula has a value"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    assert message in refusal(content).message


@pytest.mark.parametrize(
    "option",
    [{"encoding": "rot13"}, {"delimiter": "ab"}, {"timezone": "../x"}, {"end_words": "a"}],
)
def test_a_bad_option_is_refused_by_name(option):
    assert refusal(CLEAN, failure_words="a", **option).field in option


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.sampled_from(list(SAVED)), st.integers(0, 5000), st.integers(0, 9), st.binary(max_size=6))
def test_any_damage_gives_events_or_a_refusal(way, place, lost, noise):
    data = SAVED[way] if isinstance(SAVED[way], bytes) else SAVED[way].encode()
    place %= len(data)
    try:
        outcome = all(values(read(data[:place] + noise + data[place + lost :]), "id", "type"))
    except InvalidInput as refused:
        outcome = refused.message
    assert outcome
