"""Typing into a campaign: single events and imports."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from stopline.errors import InvalidInput
from stopline.importing import ImportOptions, read_events
from tests.support.examples import at, failure, run
from tests.web.browser.driving import field, fill, local_at, open_tab

# None is a refusal.
TYPED = {
    "36:30": 36.5,
    "1:30:36": 1.51,
    "12,5": 12.5,
    "0,125": 0.125,
    "1,234.5": 1234.5,
    "1.234,5": 1234.5,
    "1 234,5": 1234.5,
    "1,234,567": 1234567,
    "2e3": 2000,
    "１２": 12,
    "90 min": 1.5,
    "24h": 24,
    "1,234": None,
    "12,34,5": None,
    "36:75": None,
    "-5": None,
    "12 5": None,
    "0x10": None,
    "1e999": None,
    "5 km": None,
}
_READ = """async (typed) => {
    const { tryNumber } = await import("/static/shared/numbers.js");
    return typed.map((text) => tryNumber(text, { unit: "h" }).value ?? null);
}"""


def imported(text):
    sheet = f"type\tduration (h)\noperating_time\t{text}\n".encode()
    try:
        return read_events(sheet, ImportOptions(), time_unit="h").events[0]["duration"]
    except InvalidInput:
        return None


def test_numbers_are_read_as_the_import_reads_them_and_entries_are_dated_now(open_lot):
    lot = open_lot(run(1, at=at(1)))
    assert dict(zip(TYPED, lot.page.evaluate(_READ, list(TYPED)), strict=True)) == TYPED
    assert {text: imported(text) for text in TYPED} == TYPED

    lot.press("Log time")
    fill(lot.dialog, {"Time": "1,234"})
    lot.press("Save")
    expect(lot.dialog.get_by_role("alert")).to_contain_text("two ways. Write 1234, or 1.234")
    fill(lot.dialog, {"Time": "36:30"})
    expect(lot.dialog).to_contain_text("Read as 36.5 h")
    lot.press("Save")
    expect(lot.dialog).to_be_hidden()
    _, (duration, when) = lot.logged("duration", "at")
    assert duration == 36.5
    assert abs(datetime.fromisoformat(when) - datetime.now(UTC)) < timedelta(minutes=5)


def test_a_failure_must_be_seen_or_found_and_a_deciding_entry_is_confirmed(open_lot):
    lot = open_lot(*[failure(100)] * 4)
    lot.press("Log failure")
    lot.press("Save")
    expect(lot.dialog.get_by_role("alert")).to_contain_text("seen as it happened, or found later")
    field(lot.dialog, "Seen or found?").select_option("found")
    lot.press("Save")
    expect(lot.dialog.get_by_role("alert")).to_contain_text("The form is empty")
    assert lot.get("status")["failures"] == 4
    lot.press("Confirm and save")
    expect(lot.page.locator("#explanation")).to_contain_text("5 failures")

    lot.press("Log failure")
    fill(lot.dialog, {"Time": 100})
    field(lot.dialog, "Seen or found?").select_option("seen")
    lot.dialog.get_by_role("button", name="Save").dblclick()
    expect(lot.dialog.get_by_role("alert")).to_contain_text("changes the decision: Rejected")
    assert lot.get("status")["decision"] == "continue"
    lot.press("Confirm and save")
    expect(lot.page.locator("#decision")).to_have_text("Reject the lot")
    # A ledger stays one.
    assert set(lot.logged("at")) == {(None,)}
    assert lot.logged("found")[-2:] == [(True,), (None,)]


def test_a_trial_after_a_lost_reply_counts_and_a_double_click_counts_once(open_lot):
    lot = open_lot(plan={"kind": "trials", "target": {"reliability": 0.9}})
    lot.lose_next_save(after_storing=True)
    lot.press("Log trials")
    fill(lot.dialog, {"Passed": 1})
    lot.press("Save")
    expect(lot.dialog.get_by_role("status")).to_contain_text("Your last entry was saved")
    expect(field(lot.dialog, "Passed")).to_be_empty()

    fill(lot.dialog, {"Passed": 1})
    lot.dialog.get_by_role("button", name="Save").dblclick()
    expect(lot.dialog).to_be_hidden()
    assert lot.logged("passed") == [(1,), (1,)]


def test_time_logged_for_a_spare_asks_when_it_went_on_test(open_lot):
    lot = open_lot(run(100, unit="A", at=at(100)), started_at=at(0))
    lot.press("Log time")
    fill(lot.dialog, {"Unit": "Spare", "Time": 50, "When": local_at(200)})
    lot.press("Save")
    expect(lot.dialog.get_by_role("alert")).to_contain_text("Say when the unit went on test")
    fill(lot.dialog, {"This new unit went on test": local_at(150)})
    lot.press("Save")
    expect(lot.dialog).to_be_hidden()
    assert lot.logged("type", "at")[1:] == [("start", at(150)), ("operating_time", at(200))]


def test_dates_are_shown_and_typed_in_the_campaigns_time_zone(open_lot):
    lot = open_lot(
        run(1, unit="A", at="2026-03-07T17:00:00Z"), tab="events", time_zone="America/New_York"
    )
    expect(lot.page.locator("#events")).to_contain_text("7 Mar 2026, 12:00")
    lot.press("Log time")
    # New York's clocks went forward that night.
    fill(lot.dialog, {"Unit": "A", "Time": 2, "When": "2026-03-08T03:30"})
    lot.press("Save")
    expect(lot.dialog).to_be_hidden()
    assert lot.logged("at")[-1] == ("2026-03-08T07:30:00Z",)


def choose_file(lot, content):
    file = {"name": "lives.csv", "mimeType": "text/csv", "buffer": content.encode()}
    field(lot.page, "File").set_input_files(file)
    lot.press("Check the file")


def test_a_file_is_previewed_then_imported_and_closing_ends_the_forms(open_lot):
    lot = open_lot(tab="import")
    choose_file(lot, "time,state\n9000,1\n7000,0\n")
    expect(field(lot.page, "Failure code")).to_be_focused()
    field(lot.page, "Failure code").select_option("1")
    lot.press("Check the file")
    expect(lot.page.locator("#reading")).to_contain_text("16,000 h, 1 failure")
    assert lot.get("status")["revision"] == 0
    lot.page.get_by_role("button", name=re.compile(r"Import \d")).click()
    expect(lot.page.locator("#decision")).to_have_text("Accept the lot")
    open_tab(lot.page, "Estimates")
    # The failure falls at 16,000 h, after the decision, so the interval leaves it out.
    expect(lot.page.locator(".interval")).to_contain_text("at the decision: 15,500 h, 0 failures")

    open_tab(lot.page, "Events")
    changes = lot.page.get_by_role("button", name=re.compile("Log|Void|Correct|Import"))
    expect(changes.last).to_have_text("Void")
    lot.press("Close campaign")
    expect(lot.dialog).to_contain_text("finally accepted")
    lot.press("Close the campaign")
    expect(changes).to_have_count(0)
    assert lot.get("status")["closed"]
