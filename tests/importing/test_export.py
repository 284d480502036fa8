import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from stopline.importing import write_csv
from tests.support.files import read

AWKWARD = st.sampled_from(["=1+1", "'=x", "'", " a ", "-", "n/a", "7.0", "Total", "# a", "e\u0301"])
NAMES = AWKWARD | st.text(st.characters(exclude_categories=["Cc", "Cs"]), min_size=1, max_size=8)
EVENTS = st.fixed_dictionaries(
    {"id": NAMES, "type": st.just("failure")},
    optional={
        "unit": NAMES,
        "at": st.just("2026-03-02T08:00:00.000001Z"),
        "duration": st.floats(0, 1e300),
        "relevant": st.booleans(),
        "note": AWKWARD | st.text(max_size=8) | st.text(',;"\r\n\t\x00\x1a', max_size=4),
    },
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(EVENTS, max_size=4))
def test_an_export_imports_back_unchanged(events):
    stored = [event | {"seq": 1, "received_at": "2026-03-02", "sent_by": "rig"} for event in events]
    assert read("".join(write_csv(stored))).events == events


def test_no_exported_cell_starts_a_formula():
    texts = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", " =1"]
    exported = "".join(write_csv({"unit": text, "note": text, "sent_by": text} for text in texts))
    rows = csv.DictReader(io.StringIO(exported, newline=""))
    assert [{row["unit"], row["note"], row["sent_by"]} for row in rows] == [
        {"'" + text} for text in texts
    ]
