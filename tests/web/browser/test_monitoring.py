"""Monitoring in the dashboard: from the planner, through an alarm, to a period's report."""

import re

from playwright.sync_api import expect

from tests.support.examples import ok
from tests.web.browser.driving import (
    MARKUP,
    assert_accessible,
    choose_from_menu,
    field,
    fill,
    hurry,
    open_tab,
    press,
)

UNITS = [f"U{number}" for number in range(1, 5)]
WORDS_OF_A_LOT = re.compile(r"\b([Rr]eject(ed)?|[Aa]ccept(ed|ance)?)\b")


def month(number, **found):
    """Each unit's reading on the 28th of a month. `found` is what U1's reading adds."""
    reading = {"type": "operating_time", "duration": 600, "at": f"2025-{number:02}-28T12:00Z"}
    return [reading | {"unit": unit} | (found if unit == "U1" else {}) for unit in UNITS]


def test_from_the_planner_through_an_alarm_to_the_report(server, visit):
    page = visit(server, "/new")
    page.get_by_text("An ongoing test").click()
    fill(page, {"Usual MTBF": 1000, "MTBF to detect": 2000, "Units on test": 4})
    press(page, "Plan the test")
    expect(page.get_by_role("alert")).to_contain_text("swapped")
    fill(page, {"Usual MTBF": 4000})
    press(page, "Plan the test")
    expect(page.locator("#run")).to_have_text(re.compile(r"2,000\sh is found in about \d+\sweeks"))
    expect(page.locator("#more-units tbody tr").last).to_contain_text("16")
    assert_accessible(page)
    fill(page, {"Name": "Ongoing test of fans", "Id": "fans"})
    press(page, "Create campaign")
    expect(page.locator("#decision")).to_have_text("In control")
    # Four units for five years of 8,766 h.
    assert ok(server.http.get("/v1/campaigns/fans"))["false_alarm_every"] == 175_320

    starts = [{"type": "start", "unit": unit, "at": "2025-01-01T12:00Z"} for unit in UNITS]
    rise = [*month(4, failures=3, mode=MARKUP), *month(5, failures=4, mode="Solder")]
    events = [*starts, *month(1, failures=1), *month(2), *month(3), *rise]
    ok(server.http.post("/v1/campaigns/fans/events", json=events))
    hurry(page)
    expect(page.locator("#decision")).to_have_text("Alarm")
    expect(page.locator("#figures")).to_contain_text("The rise probably began28 Mar 2025")
    expect(page.locator("#alarms")).to_contain_text(f"4 × Solder3 × {MARKUP}")
    expect(page.locator("#chart .crossing path")).to_have_count(1)
    assert_accessible(page)
    visit(server, "/?search=fans")
    expect(page.locator("#campaigns .badge")).to_have_text("Alarm")

    visit(server, "/campaigns/fans")
    press(page, "Acknowledge the alarm")
    fill(page, {"What was found, and what was done": MARKUP})
    press(page, "Acknowledge")
    press(page, "Confirm and save")
    expect(page.locator("#decision")).to_have_text("In control")
    expect(page.locator("#alarms q")).to_have_text(MARKUP)
    open_tab(page, "Log")
    expect(page.locator("#decisions .badge")).to_have_text(["In control", "Alarm"])
    expect(page.locator("main")).not_to_contain_text(WORDS_OF_A_LOT)

    open_tab(page, "Periods and plan")
    page.get_by_label("Each").select_option("quarter")
    expect(page.locator("#periods td.lead")).to_have_text(["2025-Q2", "2025-Q1"])
    assert_accessible(page)
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Report for 2025-Q2").click()
    report = opened.value
    expect(report.locator("#verdict h2")).to_have_text("Alarm in 2025-Q2")
    expect(report.locator("#alarms q")).to_have_text(MARKUP)
    assert_accessible(report)

    choose_from_menu(page, "Clone")
    expect(field(page, "One false alarm in")).to_have_value("5")
    expect(field(page, "One false alarm every")).to_have_value("")
    expect(field(page, "Usual MTBF")).to_have_value("4000")
