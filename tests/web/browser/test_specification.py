import re

from playwright.sync_api import expect

from tests.support.examples import ok
from tests.web.browser.driving import assert_accessible, fill, open_tab, press


def enter(page, row, typed):
    lot = page.locator(".lot-row").nth(row)
    for label, text in typed.items():
        lot.get_by_label(label).first.fill(str(text))


def test_a_specification_is_planned_read_out_corrected_and_passed(server, visit):
    page = visit(server, "/new")
    page.get_by_role("radio", name="A test specification").check()
    fill(page, {"Lots": 2, "Parts in each lot": 77, "Duration": 1000, "Read-outs at": "168, 500"})
    press(page, "Plan the test")
    expect(page.locator("#run")).to_have_text("Run 2 lots of 77 parts for 1,000 h.")
    expect(page.locator("#demand")).to_contain_text("at least 98.516 %")  # 0.1 ** (1 / 154)
    fill(page, {"Name": "HTOL"})
    press(page, "Create campaign")
    expect(page.locator("#decision")).to_have_text("Continue testing")
    path = "/v1" + page.url.removeprefix(server.url)

    open_tab(page, "Round")
    enter(page, 0, {"Lot": "A", "Failed": 0})
    enter(page, 1, {"Failed": 0})
    press(page, "Save the round")
    expect(page.locator(".problem")).to_have_text("Name the lot.")
    enter(page, 1, {"Lot": "B"})
    assert_accessible(page)
    press(page, "Save the round")
    expect(page.locator("#lots tbody tr").first).to_contain_text("0/77")
    expect(page.locator("#figures")).to_contain_text("Next read-out500 h")
    expect(page.locator("#lots-chart svg")).to_be_visible()
    assert_accessible(page)

    open_tab(page, "Round")
    enter(page, 0, {"Age": 1000, "On test": 78, "Failed": 0})
    enter(page, 1, {"Age": 1000, "Failed": 1})
    press(page, "Save the round")
    expect(page.locator(".problem")).to_contain_text("Lot A has 78 parts on test")
    enter(page, 0, {"On test": 77})
    press(page, "Save the round")
    press(page, "Confirm and save")
    expect(page.locator("#decision")).to_have_text("Reject the lot")

    open_tab(page, "Failures")
    page.get_by_role("button", name="Correct").click()
    fill(page, {"Failed": 0, "Reason": "A bent pin in the socket."})
    press(page, "Save the correction")
    press(page, "Confirm and save")
    expect(page.locator("#decision")).to_have_text("Accept the lot")
    open_tab(page, "Estimates and plan")
    expect(page.locator("#estimates")).to_contain_text("at least 98.516 % at 1,000 h")
    for tab in ("Overview", "Failures", "Estimates and plan", "Log", "Import and rigs"):
        open_tab(page, tab)
        expect(page.locator("main")).not_to_contain_text(re.compile("MTBF|[Cc]ensored|Wald"))
    assert ok(server.http.get(f"{path}/status"))["test_time"] == 154_000
