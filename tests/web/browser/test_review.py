import re

from playwright.sync_api import expect

from tests.web.browser.driving import MARKUP, assert_accessible, field, fill, open_tab, press

PLAN = {"target": {"mtbf": 1000}, "allowed_failures": 1, "ignored_severities": ["minor"]}
FIRST = {"type": "failure", "id": "F1", "duration": 100, "mode": "Fan stall"}


def test_a_pending_failure_goes_through_the_boards_ruling_to_a_witnessed_report(
    open_lot, server, visit
):
    lot = open_lot(FIRST | {"reference": "javascript:alert(1)"}, plan=PLAN)
    page, dialog = lot.page, lot.dialog
    press(page, "Log failure")
    expect(dialog.locator("#failure-modes option")).to_have_attribute("value", "Fan stall")
    field(dialog, "Seen or found?").select_option("seen")
    fill(dialog, {"Time": 100, "Failure mode": "fan stall", "Severity": MARKUP[:50]})
    dialog.get_by_label("A review is still to come").check()
    press(page, "Save")
    expect(dialog).to_contain_text("continue if it is excused")
    assert_accessible(page)
    press(page, "Confirm and save")
    expect(page.locator("#decision")).to_have_text("Provisional reject")

    press(page, "Add note")
    fill(dialog, {"Note": MARKUP})
    press(page, "Add the note")
    expect(page.locator("#chart")).to_contain_text(f"1: {MARKUP}")
    open_tab(page, "Log")
    expect(page.locator("#logbook")).to_contain_text(MARKUP)

    visit(server, f"/?search={lot.id}")
    page.get_by_role("link", name="1 failure awaits review").click()
    expect(page.locator("#awaiting .badge")).to_have_text(["Reject", "Continue"])
    expect(page.locator("#modes td.lead")).to_have_text(["Fan stallRepeated"])
    assert_accessible(page)
    page.locator("#awaiting").get_by_role("button", name="Count").click()
    ruling = {"Reference": "https://example.com/FR-7", "Corrective action": MARKUP}
    fill(dialog, ruling | {"Reason": "A design fault"})
    assert_accessible(page)
    press(page, "Record the ruling")
    press(page, "Confirm and save")
    expect(page.locator("#decision")).to_have_text("Reject the lot")
    expect(page.locator("#awaiting")).to_have_count(0)
    expect(page.locator("#failures a")).to_have_text(["https://example.com/FR-7"])

    press(page, "Close campaign")
    press(page, "Close the campaign")
    press(page, "Sign")
    fill(dialog, {"Sign as": "witness", "Your name": "Customer QA"})
    press(page, "Sign the record")
    expect(dialog).to_have_count(0)
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Report").click()
    report = opened.value
    expect(report.locator("#failures")).to_contain_text(re.compile("Ruled relevant.*design fault"))
    expect(report.locator("#modes")).to_contain_text(MARKUP)
    expect(report.locator("#signatures")).to_contain_text(re.compile("Customer QA", re.I))
    expect(report.locator("#signatures")).to_contain_text(re.compile("witness", re.I))


def test_naming_a_mode_is_no_ruling_and_counting_a_minor_failure_drops_its_severity(open_lot):
    lot = open_lot(FIRST | {"severity": "Minor", "pending": True}, plan=PLAN, tab="review")
    page, dialog = lot.page, lot.dialog
    press(page, "Review F1")
    fill(dialog, {"Failure mode": "Bearing"})
    press(page, "Record the ruling")
    expect(page.locator("#awaiting")).to_contain_text("Mode: Bearing")

    press(page, "Correct F1")
    fill(dialog, {"Time": 90, "Reason": "Misread"})
    press(page, "Save the correction")
    press(page, "Confirm and save")
    expect(page.locator("#awaiting")).to_contain_text(re.compile(r"90\sh.*Bearing.*Minor"))

    page.locator("#awaiting").get_by_role("button", name="Count").click()
    expect(dialog).to_contain_text("which does not count")
    fill(dialog, {"Reason": "It stopped the unit"})
    press(page, "Record the ruling")
    expect(page.locator("#awaiting")).to_have_count(0)
    assert lot.get("status")["failures"] == 1


def test_the_planner_sets_ignored_severities_and_a_clone_keeps_them(open_lot, server, visit):
    page = visit(server, f"/new?from={open_lot(plan=PLAN).id}")
    expect(field(page, "Severities not counted")).to_have_value("minor")
    fill(page, {"Severities not counted": "minor; cosmetic,"})
    press(page, "Plan the test")
    press(page, "Create campaign")
    open_tab(page, "Estimates")
    expect(page.locator("#plan")).to_contain_text("minor, cosmetic")
