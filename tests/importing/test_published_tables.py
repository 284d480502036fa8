"""Tables in the forms that books and statistics packages use. Totals are failures, then time."""

import io
import struct
from pathlib import Path

import openpyxl
import pytest

from stopline.importing import read_boundary
from tests.support.files import open_document, read, refusal, replayed

NOT_REPLACED = {"replacement": False}
MON, TUE = "2026-03-02T08:00Z", "2026-03-04T08:00Z"


def sheet(rows):
    return rows.replace("|", "\n")


@pytest.mark.parametrize(
    ("rows", "right"),
    [
        ("  time status  n|1  320 Failed  1|2  870 Failed  2|3 1400 Censored 7", (3, 11_860)),
        ('"","time","status"|"1",320,F|"2",870,S|"3",870,S', (1, 2060)),
        ("Failure time of units in test||  Hours  Censor|-------------|450  F|460  C", (1, 910)),
        (
            "Unit  Hours  State       Note|A     100    No failure|B      50    Failed      a fan"
            "|C     100    No failure",
            (1, 250),
        ),
        ("Unit\tFailures\t\tHours|A\t1\t100", (1, 100)),
        (
            "Unit  Failures  Hours|A               100|B     2         200|C     0         50",
            (2, 350),
        ),
        ("Rig,Hours,Event|V1,0,Start|V1,300,Repair|V1,900,End|V2,500,Start|V2,800,End", (1, 1200)),
        ("System ID,Event,Time to Event|1,S,100|1,F,300|1,E,900|2,S,0|2,F,50|2,E,800", (2, 1600)),
        ("Serial,Hours,Status,Qty|T-1,640,Failed,2|T-3 to T-8,2000,Suspended,6", (2, 13_280)),
        ("Time to failure,Count|320,1|870,2", (3, 2060)),
        (f"Date,Run time [h]:mm,Failures|{MON},23:30,0|{TUE},36:30,1", (1, 60)),
        (f"Date,Run time,Failures|{MON},23:30:00,0|{TUE},12:30:00,1", (1, 36)),
        (f"Date,Unit 103 hours,Unit 1000 hours,Failures|{MON},20,10,0|{TUE},15,5,1", (1, 50)),
        ("Unit,Hours (10³),State|A,2,F|B,3,S", (1, 5000)),
    ],
)
def test_a_table_is_read_with_no_option(rows, right):
    assert replayed(sheet(rows)) == right


@pytest.mark.parametrize(
    ("rows", "right"),
    [
        (
            "Row  Start  End  Frequency|  1      *  100          2|  2    100  200          1"
            "|  3    200    *          8",
            (3, 100 + 1600),
        ),
        (
            "Number in State   Last Inspected   State F or S   State End Time|2   5   F   5"
            "|3   0   F   23|10   50   S   50",
            (5, 10 + 500),
        ),
        ("Hours L,Hours U,Censor,Count|0,100,Left,2|100,200,Interval,1|200,200,Right,7", (3, 1500)),
        ("Lower,Upper,Censor,Count|100,100,Left,2|200,200,Right,7", (2, 1400)),
        ("left,right|NA,100|100,200|200,NA", (2, 300)),
        ("Hours,Censoring,Count|500,R,8|500,L,1", (1, 4000)),
        ("Hours,Status|500,Left-censored|700,Right-censored|300,Exact", (2, 1000)),
        ("Hours,Inspected,Cracked|400,39,0|1000,53,4|1400,33,2", (6, 15_600 + 49_000 + 43_400)),
    ],
)
def test_a_failure_between_inspections_earns_time_only_to_the_one_before(rows, right):
    assert replayed(sheet(rows), NOT_REPLACED) == right


@pytest.mark.parametrize(
    ("rows", "code", "answer", "right"),
    [
        (
            "Hours,Cracked,Not cracked|400,0,39|1000,4,49",
            "groups_unclear",
            {"layout": "inspected_once"},
            (4, 64_600),
        ),
        (
            "Age,Tested,Failed|400,30,1|1000,20,0",
            "groups_unclear",
            {"layout": "inspected_once"},
            (1, 31_600),
        ),
        (
            "Hours,State,Sample|760,failed,B|2140,failed,B",
            "units_unclear",
            {"layout": "life_table"},
            (2, 2900),
        ),
        (
            "Hours,Censor|200,1|300,2",
            "failure_code_needed",
            {"failure_words": "1", "end_words": "2"},
            (1, 500),
        ),
        (
            "Unit,Age,Event|A,100,start|A,300,failure",
            "state_not_in_layout",
            {"columns": "Age=meter"},
            (1, 200),
        ),
        (
            "Unit,Run time,State|A,123:30,S|B,12:30,F",
            "time_unit_unclear",
            {"file_time_unit": "h"},
            (1, 136),
        ),
    ],
)
def test_a_table_that_can_be_read_in_two_ways_is_asked_about(rows, code, answer, right):
    assert refusal(sheet(rows)).code == code
    assert replayed(sheet(rows), NOT_REPLACED, **answer) == right


def test_a_column_of_counts_with_a_word_in_it_is_not_dropped():
    assert (
        refusal("passed,failed\nabout 9,1\n1200,0\n", time_unit="trials").code
        == "column_holds_more"
    )


def test_cells_that_do_not_line_up_are_refused():
    rows = "Unit  Failures  Hours|A     1         100|B     2         200|C             5"
    assert refusal(sheet(rows)).code == "cells_not_aligned"


def test_a_boundary_may_be_aligned_with_spaces():
    rows = b"failures  accept_at  reject_until\n0         2400\n1         4812       120\n"
    assert [tuple(row.values()) for row in read_boundary(rows)] == [(0, 2400, None), (1, 4812, 120)]


def test_long_durations_and_hidden_rows_in_xlsx():
    book = openpyxl.Workbook()
    for row in (["Unit", "Run time", "Failures"], ["A", 1.5, 0], ["B", 0.5, 1], ["C", 100, 0]):
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = "h:mm"
    book.active.row_dimensions[4].hidden = True
    book.save(saved := io.BytesIO())
    file = read(saved.getvalue()).description
    assert file.operating_time == 102 * 24
    assert [(n["code"], n["params"]["rows"]) for n in file.note_details] == [("hidden_rows", [4])]


def test_hidden_rows_and_a_formula_over_its_own_column_in_ods():
    def row(value, of_row="", of_cell=""):
        cell = f'<table:table-cell {of_cell} office:value-type="float" office:value="{value}">'
        cell += f"<text:p>{value}</text:p></table:table-cell>"
        return f"<table:table-row {of_row}>{cell}</table:table-row>"

    hidden = row(90, 'table:visibility="collapse"')
    mean = row(40, of_cell='table:formula="of:=AVERAGE([.A2:.A4])"')
    file = read(open_document([["gap"], [25], [5]], hidden + mean)).description
    assert file.operating_time == 120
    assert [(n["code"], n["params"]["rows"]) for n in file.note_details] == [
        ("totals_left_out", [5]),
        ("hidden_rows", [4]),
    ]


def test_hidden_rows_in_xls_are_read_and_noted():
    data = (Path(__file__).with_name("cases") / "ordinary_old_workbook.xls").read_bytes()
    # A ROW record (0x0208) has 16 bytes: the row's index, and at offset 12 its flags.
    flags = data.index(struct.pack("<3H", 0x0208, 16, 2)) + 4 + 12
    hidden = data[:flags] + bytes([data[flags] | 0x20]) + data[flags + 1 :]
    plain, file = read(data).description, read(hidden).description
    assert (file.operating_time, file.failures) == (4500, 1)
    assert [(n["code"], n["params"]["rows"]) for n in file.note_details] == [("hidden_rows", [3])]
    assert plain.note_details == []
