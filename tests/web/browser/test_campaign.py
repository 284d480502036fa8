"""Reading a campaign, and an admin's acts on it."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.examples import at, failure, run
from tests.web.browser.driving import (
    MARKUP,
    assert_accessible,
    choose_from_menu,
    field,
    fill,
    hurry,
    local_at,
    open_tab,
)


def test_markup_in_names_and_notes_stays_text(server, visit, open_lot):
    review = {"type": "reclassify", "target": MARKUP, "relevant": True, "note": MARKUP}
    events = failure(5, id=MARKUP, unit=MARKUP, note=MARKUP), review
    lot = open_lot(*events, name=MARKUP, time_unit="<b>&h", details={"item": MARKUP})
    page, made = lot.page, "b, [onerror]"
    expect(page.locator("#name")).to_contain_text(MARKUP)
    expect(page.locator("#chart")).to_contain_text("Operating time, <b>&h")
    assert page.locator(made).count() == 0
    for tab in ("Round", "Failures", "Units", "Plan", "Events"):
        open_tab(page, tab)
        expect(page.locator(f"#{tab.lower()}")).to_contain_text(MARKUP)
        assert page.locator(made).count() == 0
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Report").click()
    report = opened.value
    expect(report.locator("h1")).to_have_text(MARKUP)
    expect(report.locator(".caution").first).to_have_css("border-top-style", "dashed")
    page.get_by_role("link", name="Campaigns").click()
    expect(page.get_by_role("link", name=MARKUP)).to_be_visible()
    assert page.locator(made).count() == report.locator(made).count() == 0


def test_updates_keep_the_focus_the_scroll_and_half_typed_input(open_lot):
    lot = open_lot(*(run(1, id=f"old-{number}") for number in range(10)), tab="events")
    page = lot.page
    page.set_viewport_size({"width": 1280, "height": 500})
    page.get_by_role("button", name="Correct old-3").focus()
    page.keyboard.press("Tab")
    button = page.get_by_role("button", name="Void old-3")
    top = page.locator("#events").bounding_box()["y"]
    lot.post(*(run(1, id=f"new-{number}") for number in range(20)))
    expect(page.locator("#events")).to_contain_text("new-19")
    expect(button).to_be_focused()
    assert page.evaluate("scrollY") > 0
    assert abs(page.locator("#events").bounding_box()["y"] - top) < 2

    page.keyboard.press("Enter")
    page.keyboard.type("Sent tw")
    lot.post(run(70))
    expect(page.locator("#explanation")).to_contain_text("100 h")
    page.keyboard.type("ice\n")
    open_tab(page, "Estimates")
    expect(page.locator("#estimates")).to_contain_text("from 99 h")
    assert lot.logged("target", "note")[-1] == ("old-3", "Sent twice")


def test_a_long_log_is_read_a_page_at_a_time_and_only_when_it_changes(open_lot):
    lot = open_lot(*(failure(10, id=f"f{number}") for number in range(1, 26)), tab="estimates")
    expect(lot.page.locator("#estimates")).to_contain_text("from 250 h, 25 failures")
    open_tab(lot.page, "Failures")
    rows = lot.page.locator("#failures tbody tr")
    expect(rows).to_have_count(10)
    lot.press("Later")
    expect(rows.first).to_contain_text("f11")
    lot.press("Later")
    expect(rows).to_have_count(5)
    lot.page.reload()
    expect(rows).to_have_count(5)
    lot.press("Earlier")
    expect(rows.first).to_contain_text("f11")
    expect(rows.first.get_by_role("button", name="Review")).to_be_visible()

    asked = []
    lot.page.on("request", note := lambda request: asked.append(request.url.rpartition("/")[2]))
    for _ in range(2):
        with lot.page.expect_response(lambda response: response.status == 304):
            hurry(lot.page)
    lot.page.remove_listener("request", note)
    assert set(asked) - {"whoami"} == {"status"}  # the page also checks who is signed in


def test_a_provisional_decision_names_its_units_and_fits_a_laptop_and_a_phone(open_lot):
    start = {"type": "start", "unit": "slow", "at": at(-16000)}
    lot = open_lot(start, run(16000, unit="x" * 200, at=at(9)), name="n" * 200)
    page = lot.page
    expect(page.locator("#decision")).to_have_text("Provisional accept")
    expect(page.locator("#cautions")).to_contain_text("Waiting for slow")
    expect(page.locator("#chart svg")).to_be_in_viewport(ratio=1)
    page.set_viewport_size({"width": 360, "height": 740})
    expect(page.locator("#chart svg")).to_have_attribute("width", re.compile(r"^3\d0$"))
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.get_by_role("link", name="Campaigns").click()
    expect(page.get_by_role("row", name=lot.id)).to_contain_text("Provisional accept")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_an_old_log_is_called_stalled_only_once_its_campaign_is_an_hour_old(open_lot):
    lot = open_lot(run(8, unit="A", at=at(8)), started_at=at(0))
    page, cautions = lot.page, lot.page.locator("#cautions")
    assert "stalled" in [warning["code"] for warning in lot.get("status")["warnings"]]
    expect(cautions).to_be_empty()

    older = lot.get() | {"created_at": at(0)}
    page.route(f"**{lot.path}", lambda route: route.fulfill(json=older), times=1)
    page.reload()
    expect(cautions).to_contain_text("has not advanced")


def test_units_are_in_the_order_of_a_rack_and_a_later_page_draws_its_own(open_lot):
    lot = open_lot(*(run(1, unit=f"C{number}") for number in range(1, 53)), tab="units")
    names = lot.page.locator("#units tbody a")
    expect(names.nth(1)).to_have_text("C2")
    lot.press("Next")
    # The server pages by the letters of a name, so these two come last.
    expect(names).to_have_text(["C8", "C9"])
    expect(lot.page.locator(".picture svg text", has_text=re.compile(r"^C\d+$"))).to_have_count(2)


def test_the_history_hides_moves_of_the_crossing_that_change_nothing(open_lot):
    starts = [{"type": "start", "unit": unit, "at": at(-16000)} for unit in "AB"]
    lot = open_lot(*starts, run(16000, unit="A", at=at(0)), tab="history")
    for hours in (-15000, -14000):
        lot.post(run(100, unit="B", at=at(hours)))
    rows = lot.page.locator("#decisions tbody tr")
    toggle = lot.page.get_by_label("Show 2 routine moves")
    expect(toggle).to_be_visible()
    expect(rows).to_have_count(1)
    toggle.click()
    expect(rows).to_have_count(3)


def test_a_doubt_is_waived_with_a_reason_or_else_stays_in_the_headline(open_lot):
    lot = open_lot(run(16000, unit="A1", at=at(24)), tab="doubts", units=1, started_at=at(0))
    page = lot.page
    page.emulate_media(color_scheme="dark")
    lot.press("Waive")
    fill(page, {"Why the log is right as it stands": "A1 is a whole rack"})
    lot.press("Waive the doubt")
    lot.press("Confirm and save")
    expect(page.locator("#decision")).to_have_text("Accept the lot")
    expect(page.locator(".doubt")).to_contain_text("A1 is a whole rack")

    lot.press("Withdraw the waiver")
    fill(page, {"Reason": "It is one unit"})
    lot.press("Void the event")
    lot.press("Confirm and save")
    expect(page.locator("#decision")).to_have_text("Provisional accept")
    choose_from_menu(page, "Close campaign")
    expect(lot.dialog).to_contain_text("1 doubt still holds the decision")
    lot.press("Close the campaign")
    expect(page.locator(".qualifier")).to_have_text("closed in doubt")
    assert_accessible(page)


def test_a_campaign_is_amended_archived_found_again_and_reopened(server, open_lot):
    lot = open_lot(tab="history", name="Hinge lot", units=3, deadline="2099-01-01T00:00:00.5Z")
    page = lot.page
    choose_from_menu(page, "Amend")
    fill(lot.dialog, {"Name": "Gate hinges", "Units on test": "", "Reason": "Mistyped"})
    lot.press("Save the amendment")
    expect(page.locator("#name")).to_have_text("Gate hinges")
    expect(page.locator("#audit")).to_contain_text("Mistyped")
    assert lot.get("audit")["items"][-1]["changes"] == {"name": "Gate hinges", "units": None}
    server.http.post(f"{lot.path}/close")
    hurry(page)
    choose_from_menu(page, "Archive")
    lot.press("Archive the campaign")
    expect(lot.dialog).to_be_hidden()

    page.goto(f"{server.url}/?search=gate")
    expect(page.locator("#campaigns")).to_have_text("No campaign to show.")
    page.get_by_label("Show").select_option("archived")
    page.reload()
    expect(field(page, "Search")).to_have_value("gate")
    expect(page.locator("#campaigns tbody tr")).to_have_count(1)
    assert_accessible(page)
    page.get_by_role("link", name="Gate hinges").click()
    choose_from_menu(page, "Restore")
    lot.press("Restore the campaign")
    choose_from_menu(page, "Reopen")
    fill(page, {"Reason": "Closed by mistake"})
    lot.press("Reopen the campaign")
    expect(page.locator("#decision")).to_have_text("Continue testing")


def test_an_unknown_campaign_is_named_as_such(server, visit):
    expect(visit(server, "/campaigns/nowhere").locator("#refusal")).to_contain_text("nowhere")


def test_the_overview_leads_with_rounded_hours_on_the_rig_and_the_date_of_a_pass(open_lot):
    # χ²(0.6; 2) / 2 × 10⁷ h is 9,162,907 h in use. At 50 times the pace, 77 units take 2,379.98 h.
    plan = {"target": {"fit": 100}, "confidence": 0.6, "acceleration": {"factor": 50}}
    lot = open_lot(plan=plan, units=77, started_at="2098-01-01T12:00:00Z")
    assert lot.get("status")["to_pass"] == {
        "operating_time": pytest.approx(9_162_907.32),
        "test_time_per_unit": pytest.approx(2379.976),
        "at": "2098-04-10T15:59:00Z",
        "failure_rejects": True,
    }
    figures = lot.page.locator("#figures dd")
    expect(figures.nth(0)).to_contain_text("2,380 h more")
    expect(figures.nth(1)).to_contain_text("10 Apr 2098")
    lot.post(run(91_629.0732, unit="Oven"))
    expect(lot.page.locator("#figures")).to_contain_text("4.58 million h")
    expect(lot.page.locator("#verdict")).not_to_contain_text("4,581,453")


def test_a_warning_about_the_plan_is_shown_once_with_the_plan(open_lot):
    lot = open_lot(plan={"standard_plan": "IV-D", "limit_mtbf": 1000})
    warnings = [warning["message"] for warning in lot.get("status")["warnings"]]
    assert warnings
    expect(lot.page.locator("#cautions")).to_be_empty()
    open_tab(lot.page, "Plan")
    expect(lot.page.locator(".caution")).to_have_text(warnings)


def test_a_script_error_hides_the_verdict_behind_a_banner(open_lot, script_errors):
    lot = open_lot()
    broken = lot.get("status") | {"warnings": None}
    lot.page.route(f"**{lot.path}/status", lambda route: route.fulfill(json=broken), times=1)
    hurry(lot.page)
    expect(lot.page.get_by_role("alert")).to_contain_text("This page has stopped working")
    expect(lot.page.locator("#decision")).to_be_hidden()
    lot.page.reload()
    expect(lot.page.locator("#decision")).to_be_visible()
    assert script_errors
    script_errors.clear()


def test_closing_and_amending_warn_and_the_history_is_in_plain_words(open_lot):
    review = {"type": "reclassify", "target": "f1", "relevant": True, "note": "Solder crack"}
    events = *(run(1, unit=f"U{number}") for number in range(12)), failure(id="f1", unit="U1")
    lot = open_lot(*events, review, tab="history", units=12, details={"item": "Hinge"})
    page = lot.page
    expect(page.locator("#rulings")).to_contain_text(re.compile("Review of f1: relevant.*Solder"))

    choose_from_menu(page, "Close campaign")
    expect(lot.dialog).to_contain_text("“Not stated” for: Laboratory, Customer, Procedure.")
    lot.press("Cancel")
    choose_from_menu(page, "Amend")
    fill(lot.dialog, {"Laboratory": "Lab 2\nLyon", "Units on test": 3, "Reason": "For the report"})
    lot.press("Save the amendment")
    expect(lot.dialog).to_contain_text("The log has 12 units on test, which is more than 3")
    assert lot.get()["units"] == 12
    lot.press("Confirm and save")
    expect(page.locator("#audit td div")).to_have_text(
        ["Units on test changed from 12 to 3", "Laboratory set to Lab 2 Lyon"]
    )

    choose_from_menu(page, "Close campaign")
    fill(lot.dialog, {"Customer": "The waterworks"})
    expect(lot.dialog).to_contain_text("“Not stated” for: Procedure.")
    assert_accessible(page)
    lot.press("Close and show the report")
    expect(page.locator("#details")).to_contain_text("The waterworks", timeout=60_000)
    assert lot.get("status")["closed"]
    page.go_back()


def test_the_doubts_about_time_after_a_failure_offer_their_fixes(open_lot):
    events = failure(10, unit="A", at=at(10)), failure(unit="A", at=at(20))
    lot = open_lot(*events, replacement=False)
    doubt = lot.page.locator(".doubt")
    assert [each["code"] for each in lot.get("status")["doubts"]] == ["failed_twice"]
    doubt.get_by_role("button", name="Log its restart").click()
    fill(lot.dialog, {"When": local_at(15)})
    lot.press("Save")
    expect(doubt).to_have_count(0)

    lot = open_lot(run(15600, failures=3), units=10, replacement=False)
    expect(lot.page.locator("#decision")).to_have_text("Provisional accept")
    lot.press("Say how time is measured")
    field(lot.dialog, "When a unit fails, its time").select_option("running")
    fill(lot.dialog, {"Reason": "Each has a meter"})
    lot.press("Save the amendment")
    lot.press("Confirm and save")
    expect(lot.page.locator("#decision")).to_have_text("Accept the lot")


def test_there_are_six_tabs_and_each_old_address_shows_its_section_first(server, visit, open_lot):
    lot = open_lot(run(1, unit="A1"), run(1, unit="a-1"), run(1, unit="B1"), run(1, unit="b-1"))
    page = lot.page
    expect(page.get_by_role("navigation", name="This campaign").get_by_role("link")).to_have_count(
        6
    )
    expect(page.locator(".doubt")).to_have_count(2)
    headings = {
        "doubts": "Other doubts",
        "failures": "Failures",
        "units": "Units",
        "estimates": "MTBF shown so far",
        "plan": "Requirement and plan",
        "events": "Events",
        "history": "Decision history",
        "import": "Import",
        "rig": "Connect a rig",
    }
    for address, heading in headings.items():
        visit(server, f"/campaigns/{lot.id}/{address}")
        expect(page.locator("main h2:not(#decision)").first).to_contain_text(heading)
        if address in ("failures", "plan", "rig"):
            assert_accessible(page)


def test_the_confidence_of_the_estimates_is_chosen(open_lot):
    lot = open_lot(run(1000), tab="estimates")
    with lot.page.expect_request(re.compile(r"mtbf\.svg\?confidence=0\.6")):
        lot.page.get_by_role("combobox", name="Confidence").select_option("0.6")
    expect(lot.page.locator(".interval")).to_contain_text("60 % confidence")
    # With no failure the two-sided bound is 1,000 / ln(1 / 0.2) = 621.33 h, rounded down.
    expect(lot.page.locator("#estimates")).to_contain_text("at least 621.3 h")
