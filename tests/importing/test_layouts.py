import pytest

from tests.support.files import read, refusal, values


def test_an_event_log_keeps_the_fields_of_the_api():
    reading = read(
        "id,type,unit,at,duration,relevant,target,note\n"
        "a,operating_time,rig 1,2026-03-02T09:00:00+01:00,24,,,\n"
        "b,failure,rig 1,,1.5,true,,fan\n"
        "c,reclassify,,,,no,b,rig fault\n"
    )
    at = "2026-03-02T08:00:00Z"
    assert reading.events[0] == {
        "id": "a",
        "type": "operating_time",
        "unit": "rig 1",
        "at": at,
        "duration": 24,
    }
    assert values(reading, "relevant", "target", "note")[1:] == [
        (True, None, "fan"),
        (False, "b", "rig fault"),
    ]
    assert reading.rows == [2, 3, 4]


def test_ages_become_failures_and_stops_in_order_of_age():
    reading = read("engine,hours,event\nA,0,start\nA,90,end\nB,30,replacement\nB,80,end\n")
    assert values(reading, "type", "unit", "age") == [
        ("failure", "B", 30),
        ("stop", "B", 80),
        ("stop", "A", 90),
    ]
    assert reading.rows == [4, 5, 3]


def test_gaps_are_failures_in_file_order_and_an_open_gap_is_only_time():
    reading = read("Time between failures,state\n50,F\n20,F\n70,S\n")
    assert values(reading, "type", "duration") == [
        ("failure", 50),
        ("failure", 20),
        ("operating_time", 70),
    ]


def test_each_counted_item_is_a_unit_that_stops_when_it_fails():
    assert values(read("time,state,count\n10,F,1\n20,F,0\n30,S,2\n"), "type", "unit", "age") == [
        ("failure", "item-1", 10),
        ("stop", "item-1", 10),
        ("stop", "item-2", 30),
        ("stop", "item-3", 30),
    ]


@pytest.mark.parametrize(
    ("content", "layout"),
    [
        ("time,state\n10,F\n30,S\n", "life_table"),
        ("Number in State,State F or S,State End Time\n1,F,10\n2,S,30\n", "life_table"),
        ("time,how it went\n30,F\n10,S\n", "life_table"),
        ("time,unit,state\n10,hours,F\n30,hours,S\n", "life_table"),
        ("type,time,failed\nM4,10,yes\nM4,30,no\n", "life_table"),
        ("compressor,days,event\nA,5,repair\nA,9,end\nB,7,end\n", "ages"),
        ("id,time,status\n1,5,F\n1,9,S\n2,7,S\n", "ages"),
        ("unit,age\nA,5\nA,9\n", "ages"),
        ("hours\n30\n10\n", "gaps"),
        ("gap\n10\n30\n", "gaps"),
        ("type\nfailure\n", "events"),
    ],
)
def test_the_columns_tell_the_layout(content, layout):
    assert read(content).description.layout == layout


@pytest.mark.parametrize(
    ("content", "row", "option", "setting"),
    [
        ("time,state\n10,1\n30,0\n", 2, "failure_code", "1"),
        ("time,delta\n30,1\n10,0\n", 2, "failure_code", "0"),
        ("unit,age,event\nA,5,F\nA,9,leak\n", 3, "failure_words", "Leak"),
        ("hours\n10\n30\n70\n", 2, "layout", "ages"),
        ("pump,hours\nA,10\nA,30\nB,5\nB,9\n", 2, "layout", "gaps"),
        ("age,event\n10,failure\n30,end\n", 3, "layout", "ages"),
        ("unit,time,state\nA,50,F\nA,20,S\n", 3, "layout", "gaps"),
        ("date,hours\n2026-03-02,24\n2026-03-03,20\n", 1, "layout", "gaps"),
        ("unit,age,event\nA,5,start\nA,9,end\n", 2, "ignore_words", "start"),
        ("unit;gap\nA;1.250\n", 2, "decimal", "comma"),
        ("gap\n7\n1,250\n", 3, "decimal", "point"),
        ("type,at\nfailure,2026-03-02 08:00\n", 2, "timezone", "UTC"),
        ("type,at\nfailure,02/03/2026 08:00Z\n", 2, "date_order", "dmy"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_option_that_settles_it(
    content, row, option, setting
):
    refused = refusal(content)
    assert refused.message.startswith(f"Row {row}:")
    assert refused.field == option
    assert option in refused.message
    assert read(content, **{option: setting}).events


@pytest.mark.parametrize(("code", "failed_at"), [("1", 10), ("0", 30)])
def test_state_codes_are_read_in_the_sense_given(code, failed_at):
    events = values(read("time,state\n10,1.0\n30,0\n", failure_code=code), "type", "age")
    assert [age for kind, age in events if kind == "failure"] == [failed_at]


def test_a_left_censoring_code_is_not_taken_for_a_failure():
    assert "'-1'" in refusal("time,state\n10,-1\n", failure_code="1").message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("type,hours\noperating_time,5\n", "'duration'"),
        ("type,duraton\nfailure,5\n", "looks like 'duration'"),
        ("gap,count\n5,3\n", "one event"),
        ("type,duration,duration\nfailure,1,2\n", "could each be"),
        ("unit,age,event\n,5,F\n", "Name the unit"),
        ("time,state,count\n5,F,1.5\n", "whole number"),
    ],
)
def test_nothing_that_changes_the_totals_is_passed_over(content, cause):
    assert cause in refusal(content).message


def test_a_log_grown_longer_keeps_the_ids_of_its_old_rows():
    short, long = read("gap\n5\n5\n"), read("gap\n5\n5\n7\n5\n")
    assert long.events[:2] == short.events
    assert len(set(values(long, "id"))) == 4


def test_a_note_edited_in_the_file_does_not_make_a_second_failure():
    assert values(read("gap,note\n5,fan\n"), "id") == values(read("gap,note\n5,belt\n"), "id")


def test_a_heading_in_another_unit_is_converted_unless_the_user_overrules_it():
    content = "Gap (days)\n0.1\n"
    converted = read(content)
    assert values(converted, "duration") == [(2.4,)]
    assert converted.description.notes == ["Times were converted from d to h."]
    assert values(read(content, file_time_unit="hours"), "duration") == [(0.1,)]
    assert read(content, time_unit=None).time_unit == "d"
    assert refusal(content, file_time_unit="d", time_unit="km").field == "file_time_unit"
