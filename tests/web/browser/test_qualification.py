"""A product is qualified through three tests, one of which fails and is repeated."""

from playwright.sync_api import expect

from tests.support.examples import ok
from tests.support.specs import HTOL, readout
from tests.web.browser.driving import MARKUP, assert_accessible, field, fill, open_tab, press

THB = {"units": 77, "duration": 1000, "readouts": [500]}
TESTS = {
    "htol": ("Operating life", "125 °C, 5.5 V", {"spec": HTOL}),
    "tc": ("Temperature cycling", MARKUP, {"spec": THB | {"duration": 500}, "time_unit": "cycles"}),
    "thb": ("Humidity with bias", "85 °C, 85 % RH", {"spec": THB}),
    "thb-2": ("Humidity, repeated", "85 °C, 85 % RH", {"spec": THB}),
}


def enter_readout(page, test, age, failed):
    """Go from the qualification to a test of one lot, enter a deciding read-out, and come back."""
    page.locator("#tests").get_by_role("link", name=test).click()
    open_tab(page, "Round")
    for label, number in {"Age": age, "Failed": failed}.items():
        page.locator(".lot-row").get_by_label(label).first.fill(str(number))
    press(page, "Save the round")
    press(page, "Confirm and save")
    expect(page.locator("#decision")).to_contain_text("Reject" if failed else "Accept")
    page.get_by_role("link", name="LDO-7").click()


def test_a_product_is_qualified_after_a_failed_test_is_repeated(visit, serve, sqlite_url):
    server = serve(sqlite_url)
    for test, (name, conditions, fields) in TESTS.items():
        body = {"id": test, "name": name, "details": {"conditions": conditions}, **fields}
        ok(server.http.post("/v1/campaigns", json=body))
    life = [readout(lot, age) for lot in "ABC" for age in HTOL["readouts"]]
    ok(server.http.post("/v1/campaigns/htol/events", json=life))
    page = visit(server, "/")
    decision, dialog = page.locator("#decision"), page.get_by_role("dialog")

    press(page, "New qualification")
    fill(dialog, {"Name": f"LDO-7 {MARKUP}"})
    press(page, "Create the qualification")
    expect(dialog.locator(".problem")).to_have_text("Tick at least one test.")
    for name in "Operating life", "Temperature cycling", "Humidity with bias":
        dialog.get_by_role("checkbox", name=name).check()
    assert_accessible(page)
    press(page, "Create the qualification")
    expect(decision).to_have_text("In progress")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"LDO-7 {MARKUP}")

    enter_readout(page, "Temperature cycling", 500, failed=0)
    enter_readout(page, "Humidity with bias", 500, failed=2)
    expect(decision).to_have_text("Not qualified")
    expect(page.locator("#tests .failed")).to_have_text("2/77")

    press(page, "Amend")
    dialog.get_by_role("checkbox", name="Humidity with bias").uncheck()
    field(dialog, "Find a campaign").fill("repeated")
    dialog.get_by_role("checkbox", name="Humidity, repeated").check()
    dialog.get_by_text("Details for the report").click()
    fill(dialog, {"Customer": "ACME", "Reason": f"New mould compound {MARKUP}"})
    expect(dialog).to_contain_text("This removes 1 test.")
    press(page, "Save the amendment")
    expect(decision).to_have_text("In progress")
    enter_readout(page, "Humidity, repeated", 1000, failed=0)
    expect(decision).to_have_text("Qualified")
    expect(page.locator("#removed")).to_contain_text(f"New mould compound {MARKUP}")
    assert_accessible(page)

    digests = [ok(server.http.post(f"/v1/campaigns/{test}/close"))["digest"] for test in TESTS]
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Report").click()
    report = opened.value
    expect(report).to_have_title(f"LDO-7 {MARKUP}: final qualification report")
    expect(report.locator("#verdict")).to_contain_text("3 of 3 tests passed. 1 failed test was")
    life_rows = report.locator("#results tbody").first.locator("tr")
    expect(life_rows.first).to_contain_text(
        "125 °C, 5.5 V 168 h 500 h 1,000 h Pass", use_inner_text=True
    )
    expect(life_rows.last).to_have_text("Lot C 0/77 0/77 0/77", use_inner_text=True)
    expect(report.locator("#results")).to_contain_text(MARKUP)
    for words in "Humidity with bias", "Fail, 2 failures", "New mould compound":
        expect(report.locator("#removed")).to_contain_text(words)
    for test, digest in zip(TESTS, digests, strict=True):
        assert (digest in report.locator("#digest").inner_text()) == (test != "thb")
    assert_accessible(report)
    assert report.pdf(format="A4").count(b"/Type /Page\n") == 2

    page.get_by_role("link", name="Campaigns").click()
    expect(page.locator("#qualifications .badge")).to_have_text("Qualified")
    assert_accessible(page)
