"""A technician runs a whole test, with nothing but the browser."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.web.browser.driving import (
    ZONE,
    assert_accessible,
    field,
    fill,
    local,
    open_tab,
    press,
)

BEGAN = datetime.now(UTC) - timedelta(weeks=7)


def after(weeks):
    return local(BEGAN + timedelta(weeks=weeks))


def test_from_an_empty_installation_to_the_report(visit, serve, sqlite_url):
    page = visit(serve(sqlite_url), "/")
    decision, figures = page.locator("#decision"), page.locator("#figures")
    dialog = page.get_by_role("dialog")
    expect(page.get_by_role("button", name="Look at an example")).to_be_visible()
    assert_accessible(page)

    # An MTBF of 1,000 h at 90 %, with one failure allowed: χ²(0.9; 4) / 2 is 3.88972.
    page.get_by_role("link", name="Plan your first test").click()
    fill(page, {"MTBF": "1 000", "Units on test": 4})
    press(page, "Plan the test")
    page.get_by_role("radio", name="Allow 1", exact=True).click()
    expect(page.locator("#run")).to_have_text("Run 4 units for 973 h each.")
    fill(page, {"Name": "Pump lot 7", "Start": after(0)})
    page.get_by_text("Details for the report").click()
    fill(page, {"Customer": "The waterworks"})
    assert_accessible(page)
    press(page, "Create campaign")

    page.get_by_role("link", name="Enter a round").click()
    fill(page, {"Read on": after(1), "The same for all": 168, "Reading, Unit 4": "36:30"})
    page.get_by_role("radio", name="Stops").check()
    expect(page.get_by_role("row", name="Unit 4")).to_contain_text("+ 36.5 h")
    press(page, "Save the round")
    expect(figures).to_contain_text("541 h")

    # The second round goes by keyboard, with a failure found and two zeros too many.
    open_tab(page, "Round")
    fill(page, {"Read on": after(2)})
    field(page, "Found failed, Unit 2").check()
    field(page, "Reading, Unit 1").focus()
    page.keyboard.type("168\n168\n16800\n168\n\n")
    expect(page.locator(".effect")).to_contain_text("Provisional accept")
    assert_accessible(page)
    press(page, "Confirm and save")
    expect(decision).to_have_text("Provisional accept")
    doubt = page.locator(".doubt.holding")
    expect(doubt).to_contain_text(re.compile("Unit 3.*16,800 h"))
    assert_accessible(page)

    doubt.get_by_role("button", name="Correct").click()
    fill(dialog, {"Time": 168, "Reason": "Two zeros too many"})
    press(page, "Save the correction")
    expect(dialog).to_contain_text("This changes the decision")
    assert_accessible(page)
    press(page, "Confirm and save")
    expect(decision).to_have_text("Continue testing")
    expect(figures).to_contain_text("1,213 h")
    expect(page.locator(".doubt")).to_have_count(0)

    open_tab(page, "Failures")
    page.get_by_role("button", name="Review").click()
    field(dialog, "Ruling").select_option("excused")
    fill(dialog, {"Reason": "The rig's own valve leaked"})
    press(page, "Record the ruling")
    expect(page.locator(".qualifier")).to_have_text("1 failure excused")

    open_tab(page, "Import")
    day = after(6.9).replace("T", " ")
    sheet = "".join(f"Unit {number}\t{day}\t800\t0\n" for number in range(1, 5))
    fill(page, {"Or paste cells, with their headings": f"Unit\tDate\tDuration\tFailures\n{sheet}"})
    press(page, "Check the file")
    expect(field(page, "Time zone")).to_have_value(ZONE)
    press(page, "Check the file")
    expect(page.locator("#reading")).to_contain_text("4,412.5 h, 0 failures")
    assert_accessible(page)
    press(page, "Import 4 new events")
    expect(decision).to_have_text("Accept the lot")

    press(page, "Close campaign")
    press(page, "Close the campaign")
    open_tab(page, "History")
    expect(page.locator("#audit tbody tr").first).to_contain_text(re.compile("[Cc]losed"))
    expect(page.locator("#decisions")).to_contain_text("Two zeros too many")
    assert "web-" not in page.locator("main").inner_text()
    assert_accessible(page)

    with page.expect_popup() as opened:
        page.get_by_role("link", name="Report").click()
    report = opened.value
    expect(report).to_have_title(re.compile("Pump lot 7"))
    assert report.url == page.url.replace("/events", "/report")
    for words in ("3,889.72 h", "The waterworks", "Two zeros too many", "own valve leaked"):
        expect(report.locator("body")).to_contain_text(words)
    expect(report.locator("body")).not_to_contain_text("Interim")
