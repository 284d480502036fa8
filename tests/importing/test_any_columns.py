"""Good sheets with their columns renamed, added to and reordered."""

import csv
import io
import random
from contextlib import suppress

import pytest

from stopline.errors import Refusal
from tests.support.files import replayed

DAYS = [f"2026-03-0{day}T08:00Z" for day in range(1, 7)]
# Each is its failures and hours, and its columns: the kind of heading, and the values.
SHEETS = {
    "one row a unit": (
        (2, 4410),
        {"unit": "ABCDEF", "time": (900, 310, 900, 500, 900, 900), "state": "SFSFSS"},
    ),
    "ages": (
        (3, 1700),
        {
            "unit": "AAABB",
            "age": (100, 420, 900, 250, 800),
            "state": ("failure", "failure", "end", "failure", "end"),
        },
    ),
    "life table": (
        (4, 16_310),
        {"time": (120, 340, 510, 1000), "state": "FFFS", "count": (1, 2, 1, 15)},
    ),
    "gaps": ((5, 1385), {"gap": (300, 120, 75, 610, 280)}),
    "summary": (
        (5, 3250),
        {"unit": "ABCD", "time": (900, 800, 700, 850), "failures": (3, 0, 2, 0)},
    ),
    "daily log": (
        (3, 120),
        {"date": DAYS, "step": (24, 20, 23, 9, 24, 20), "failures": (0, 1, 0, 2, 0, 0)},
    ),
    "rulings": (
        (1, 2110),
        {
            "unit": "ABCD",
            "time": (310, 900, 400, 500),
            "state": "FSFF",
            "relevant": ("yes", "", "no", "no"),
        },
    ),
    "yes or no": (
        (1, 2110),
        {"unit": "ABC", "time": (310, 900, 900), "failed": ("yes", "no", "no")},
    ),
    "start and end": (
        (1, 2110),
        {"unit": "ABC", "start": (1200, 40, 700), "end": (1510, 940, 1600), "state": "FSS"},
    ),
    "read-outs": (
        (3, 20_000 - 500),
        {"time": (168, 500, 1000), "on_test": (20, 20, 19), "failures": (0, 1, 2)},
    ),
}
HEADINGS = {
    "unit": "unit|Serial No.|DUT|Sample ID|Prüfling|Équipement|样品编号|Pump|Tag",
    "time": "time|Total hours|Hrs on test|Elapsed time|Laufzeit (h)|Heures|Horas|运行时间|POH",
    "age": "age|Cumulative hours|Hours since start|Hours|Betriebsstunden|Accumulated time",
    "gap": "gap|TBF|Hours since last failure|Time between failures (h)|Hours|Interval",
    "step": "duration|Hours run|Hours today|Daily hours|Hours|Run time (h)",
    "state": "state|Result|Pass/Fail|Outcome|Zustand|État|Estado|状态|Disposition",
    "failed": "failed|Failed?|Failure (Y/N)|Ausgefallen|是否失效|Dead",
    "count": "count|Qty|No. of units|n|Anzahl|Cantidad|数量|Frequency|Pieces",
    "on_test": "Units on test|At risk|Sample size|Units|Qty",
    "failures": "failures|No. of failures|Fails|Ausfälle|Pannes|故障次数|Rejects|Faults",
    "relevant": "relevant|Chargeable|Chargeable (Y/N)|Counts toward MTBF|Anrechenbar",
    "date": "date|Timestamp|Datum|Fecha|日期",
    "start": "Start hours|Initial reading|Meter in|Hours at start|Zählerstand Anfang",
    "end": "End hours|Final reading|Meter out|Hours at end|Zählerstand Ende",
}
# Each sheet's layout, and the roles that are not named as their kind of heading is.
LAYOUTS = {
    "life table": "life_table",
    "gaps": "gaps",
    "summary": "summary",
    "daily log": "summary",
    "read-outs": "readouts",
}
ROLES = {"state": "type", "step": "duration", "date": "at"}
UNKNOWN = ("Kolumna", "X7", "Wert B", "Other", "Data", "Info", "Sonstiges", "col_3", "")
EXTRAS = {
    "Operator": lambda row, rng: rng.choice(["JK", "MB"]),
    "Temperature (°C)": lambda row, rng: round(rng.gauss(85, 1), 1),
    "Humidity %": lambda row, rng: rng.randint(40, 60),
    "Chamber": lambda row, rng: rng.randint(1, 3),
    "Slot": lambda row, rng: row + 1,
    "No.": lambda row, rng: row + 1,
    "Voltage": lambda row, rng: 12,
    "Remarks": lambda row, rng: rng.choice(["", "checked the wiring", "see log book"]),
    "Repair hours": lambda row, rng: rng.choice([0, 1.5, 4]),
    "Planned hours": lambda row, rng: 1000,
    "Firmware": lambda row, rng: "2.1.4",
    "Cost": lambda row, rng: rng.randint(10, 900),
    "Calibrated": lambda row, rng: rng.choice(["yes", "no"]),
    "Work order": lambda row, rng: 88_100 + rng.randint(0, 99),
    "Supplier": lambda row, rng: rng.choice("CEFS"),
    "Blank": lambda row, rng: "",
    "Zeta": lambda row, rng: rng.randint(0, 1200),
}


def disguised(columns, rng):
    """Return the sheet, and the `columns` option that gives its true roles by position."""
    rows = len(next(iter(columns.values())))
    table = [
        [rng.choice(UNKNOWN if rng.random() < 0.15 else HEADINGS[kind].split("|")), *values]
        for kind, values in columns.items()
    ]
    roles = {id(column): ROLES.get(kind, kind) for column, kind in zip(table, columns, strict=True)}
    for heading in rng.sample(sorted(EXTRAS), rng.randint(0, 3)):
        table.append([heading, *(EXTRAS[heading](row, rng) for row in range(rows))])
    rng.shuffle(table)
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(zip(*table, strict=True))
    named = (f"#{n}={roles[id(c)]}" for n, c in enumerate(table, 1) if id(c) in roles)
    return text.getvalue(), ",".join(named)


@pytest.mark.parametrize("name", SHEETS)
def test_a_sheet_gives_its_own_totals_unaided_or_with_a_complete_mapping(name):
    (right, columns), rng, unaided = SHEETS[name], random.Random(name), 0
    complete = {"layout": LAYOUTS.get(name, "ages"), "other_columns": "ignore", "header_row": 1}
    for _ in range(60):
        sheet, roles = disguised(columns, rng)
        with suppress(Refusal):
            assert replayed(sheet) == right, sheet
            unaided += 1
        if sheet.strip('"\r\n')[0].isdigit() and len(columns) == 1:
            continue  # its only heading is blank
        assert replayed(sheet, columns=roles, **complete) == right, sheet
    assert unaided > 20
