"""The import page: questions, sheets, sources and undo."""

import os

from playwright.sync_api import expect

from tests.support.files import workbook
from tests.web.browser.driving import ZONE, assert_accessible, field

SHEET = "Serial,Hours,Bench hours,State\nA,100,110,failed\nB,{},210,survived\nC,300,310,kaput\n"


def check(lot):
    lot.press("Check the file")
    expect(lot.page.locator("#import")).not_to_have_attribute("aria-busy", "true")


def test_questions_are_answered_once_and_a_newer_version_is_applied_and_undone(open_lot, tmp_path):
    lot = open_lot(tab="import")
    page, reading, file = lot.page, lot.page.locator("#reading"), tmp_path / "lives.csv"
    file.write_text(SHEET.format(200))
    field(page, "File").set_input_files(file)
    for _ in range(2):
        # Going on without an answer takes no guess.
        check(lot)
        expect(page.locator("#import .problem")).to_contain_text("Answer the 2 questions")
        expect(field(page, "Role of Bench hours")).to_have_value("")
    assert_accessible(page)
    field(page, "Role of Bench hours").select_option("ignore")
    field(page, "What “kaput” means").select_option("failure_words")
    check(lot)
    expect(reading).to_contain_text("3 units, 2 failures, 600 h")

    file.write_text(SHEET.format(250))
    os.utime(file, (0, file.stat().st_mtime + 5))
    lot.press("Import 3 new events")
    expect(page.locator("#import .problem")).to_contain_text("saved again")
    field(page, "File").set_input_files(file)
    field(page, "Name for this data").fill("Bench 2")
    check(lot)
    with page.expect_request("**/import?*") as request:
        lot.press("Import 3 new events")
    assert "other_columns=ignore" in request.value.url
    expect(page.locator("#toast")).to_have_text("“Bench 2”: 3 events added.")
    expect(page.locator("#sources")).to_contain_text("Bench 2")

    file.write_text(SHEET.format(150))
    field(page, "File").set_input_files(file)
    check(lot)
    expect(field(page, "What this file is")).to_have_value("Bench 2")
    expect(page.locator("#changes")).to_contain_text("B ended at 150; before, B ended at 250")
    assert_accessible(page)
    lot.press("Correct 1 event")
    expect(page.locator("#explanation")).to_contain_text("550 h")

    lot.press("Undo import 2, lives.csv")
    lot.press("Undo the import")
    expect(page.locator("#toast")).to_have_text("Undone: 0 events voided, 1 restored.")
    assert lot.get("status")["operating_time"] == 650


def test_each_sheet_of_a_workbook_is_a_source(open_lot):
    lot = open_lot(tab="import")
    page, header = lot.page, ["Date", "Unit", "Hours run", "Failures"]
    book = workbook(
        North=[header, ["2026-03-02 08:00", "N1", 100, 1], ["2026-03-03 08:00", "N1", 20, None]],
        South=[header, ["2026-03-02 08:00", "S1", 70, 0]],
    )
    field(page, "File").set_input_files({"name": "book.xlsx", "mimeType": "", "buffer": book})
    check(lot)
    expect(field(page, "Sheet").locator("option")).to_have_text(["Choose", "North", "South"])
    for sheet, button in (("North", "Import 2 new events"), ("South", "Import 1 new event")):
        field(page, "Sheet").select_option(sheet)
        check(lot)
        expect(field(page, "Time zone")).to_have_value(ZONE)
        check(lot)
        lot.press(button)
        expect(page.locator("#sources")).to_contain_text(f"book.xlsx, {sheet}")
    assert lot.get("status")["operating_time"] == 190
