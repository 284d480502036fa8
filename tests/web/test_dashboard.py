"""The dashboard in a real browser, against a real server."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.support.examples import at, failure, ok, run

MARKUP = '<img src=x onerror="document.title=1"></title><b>&amp;</b>'
SIX_FAILURES = [failure(1000, id=f"f{number}") for number in range(1, 7)]


def compare(page, **fields):
    for name, value in fields.items():
        page.locator(f"[name={name}]").fill(str(value))
    page.get_by_role("button", name="Compare the rules").click()


def test_a_campaign_is_planned_decided_and_revised_with_no_reload(server, visit):
    page = visit(server, "/")
    page.get_by_role("link", name="New campaign").click()
    compare(page, acceptable_mtbf=5000, limit_mtbf=1667, units=25, available_time=672)
    expect(page.get_by_role("radio", name="Optimal sequential")).to_be_checked()
    page.get_by_role("radio", name="Truncated and censored").check()
    expect(page.locator(".curve.chosen")).to_have_count(2)
    page.get_by_label("Name", exact=True).fill("Meter lot 42")
    page.get_by_label("Deadline").fill("2099-01-15T09:00")
    page.get_by_role("button", name="Create campaign").click()

    expect(page.locator("#decision")).to_have_text("Continue testing")
    path = "/v1" + page.url.removeprefix(server.url)
    created = ok(server.http.get(path))
    assert (created["rule"], created["reject_failures"]) == ("truncated_censored", 6)
    assert (created["producer_risk"], created["deadline"]) == (0.1, "2099-01-15T08:00:00Z")
    page.evaluate("window.neverReloaded = true")

    ok(server.http.post(f"{path}/events", json=SIX_FAILURES))
    expect(page.locator("#decision")).to_have_text("Reject the lot")
    expect(page.locator("#chart")).to_contain_text("Reject at 6,000 h, 6 failures")

    page.locator("#failures").get_by_role("button", name="Review f3").click()
    page.get_by_role("dialog").get_by_label("Reason").fill("The oven overheated")
    page.keyboard.press("Enter")
    expect(page.locator("#decision")).to_have_text("Continue testing")
    revision = page.locator("#decisions tbody tr").first
    expect(revision).to_contain_text(re.compile("Revised.*Review of f3.*The oven overheated"))
    assert page.evaluate("window.neverReloaded")


def test_a_plan_is_checked_at_its_field_and_a_contracts_table_governs(server, visit):
    page = visit(server, "/new")
    compare(page, acceptable_mtbf=100, limit_mtbf=300)
    expect(page.locator("#requirement [aria-invalid]")).to_be_focused()
    expect(page.locator("#requirement .problem")).to_contain_text("MTBF")
    compare(page, acceptable_mtbf=900, units=0)
    expect(page.locator("#requirement .problem")).to_contain_text("“Units on test” must be")

    compare(page, units="")
    expect(page.locator("#outcome")).to_be_visible()
    page.get_by_text("A plan set by a contract").click()
    page.get_by_label("Own boundary table").fill("0 800\n1\t1300\t100\n")
    expect(page.locator("#outcome")).to_be_hidden()
    compare(page)
    expect(page.get_by_role("radio", name="Custom table")).to_be_checked()
    page.get_by_label("Name", exact=True).fill("Contract")
    page.get_by_label("Id (optional)").fill("contract:7")
    page.get_by_role("button", name="Create campaign").click()
    expect(page.locator("#rules .chosen")).to_contain_text("Custom table")
    assert ok(server.http.get("/v1/campaigns/contract:7"))["boundary"] == [
        {"failures": 0, "accept_at": 800, "reject_until": None},
        {"failures": 1, "accept_at": 1300, "reject_until": 100},
    ]


def test_markup_in_names_and_notes_stays_text(server, visit, open_lot):
    review = {"type": "reclassify", "target": MARKUP, "relevant": True, "note": MARKUP}
    events = failure(5, id=MARKUP, unit=MARKUP, note=MARKUP), review
    lot = open_lot(*events, name=MARKUP, time_unit="<b>&h")
    for part in ("#name", "#failures", "#units", "#events"):
        expect(lot.page.locator(part)).to_contain_text(MARKUP)
    expect(lot.page.locator("#chart")).to_contain_text("Operating time, <b>&h")
    with lot.page.expect_popup() as opened:
        lot.press("Report")
    report = opened.value
    expect(report.locator("h1")).to_have_text(MARKUP)
    expect(report.locator(".caution")).to_have_css("border-top-style", "dashed")
    listing = visit(server, "/")
    expect(listing.get_by_role("link", name=MARKUP)).to_be_visible()
    for page in (lot.page, report, listing):
        assert page.locator("b, [onerror]").count() == 0


def test_an_event_counts_once_through_a_lost_reply_and_a_double_click(open_lot):
    lot = open_lot()

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    lot.page.route(f"**{lot.path}/events", lose_the_reply, times=1)
    lot.press("Log failure")
    lot.dialog.get_by_label("Time, h").fill("120.5")
    lot.press("Save")
    expect(lot.dialog.get_by_role("alert")).to_contain_text("Try again")
    lot.press("Cancel")
    lot.press("Log failure")
    lot.press("Save")
    expect(lot.dialog).to_be_hidden()

    lot.press("Log time")
    lot.dialog.get_by_label("Time, h").fill("30")
    lot.dialog.get_by_role("button", name="Save").dblclick()
    expect(lot.page.locator("#figures")).to_contain_text("150.5 h")
    assert [event["type"] for event in lot.get("events")["items"]] == ["failure", "operating_time"]


def test_updates_keep_the_focus_the_scroll_and_half_typed_input(open_lot):
    lot = open_lot(*(run(1, id=f"old-{number}") for number in range(10)))
    page, figures = lot.page, lot.page.locator("#figures")
    expect(page.locator(".interval")).to_be_visible()
    page.get_by_role("button", name="Void old-4").focus()
    page.keyboard.press("Tab")
    button = page.get_by_role("button", name="Void old-3")
    top = page.locator("#events").bounding_box()["y"]
    lot.post(*(run(1, id=f"new-{number}") for number in range(20)))
    lot.hurry()
    expect(page.locator("#events")).to_contain_text("new-19")
    expect(button).to_be_focused()
    assert page.evaluate("scrollY") > 0
    assert abs(page.locator("#events").bounding_box()["y"] - top) < 2

    page.keyboard.press("Enter")
    page.keyboard.type("Sent tw")
    lot.post(run(70))
    lot.hurry()
    expect(figures).to_contain_text("100 h")
    page.keyboard.type("ice\n")
    expect(page.locator("#estimates")).to_contain_text("from 99 h")
    void = lot.get("events?order=desc")["items"][0]
    assert (void["target"], void["note"]) == ("old-3", "Sent twice")


def test_a_long_log_is_read_a_page_at_a_time_and_only_when_it_changes(open_lot):
    lot = open_lot(*(failure(10, id=f"f{number}") for number in range(1, 26)))
    rows = lot.page.locator("#failures tbody tr")
    expect(rows).to_have_count(10)
    lot.press("Later")
    expect(rows.first).to_contain_text("f11")
    lot.press("Later")
    expect(rows).to_have_count(5)
    lot.press("Earlier")
    expect(rows.first).to_contain_text("f11")
    expect(lot.page.locator("#estimates")).to_contain_text("from 250 h, 25 failures")

    asked = []
    lot.page.on("request", lambda request: asked.append(request.url.rpartition("/")[2]))
    for _ in range(2):
        with lot.page.expect_response(lambda response: response.status == 304):
            lot.hurry()
    assert set(asked) == {"status"}


def test_a_file_is_previewed_then_imported_and_closing_ends_the_forms(open_lot):
    lot = open_lot()
    content = b"time,state\n9000,1\n7000,0\n"
    lot.press("Import")
    file = {"name": "lives.csv", "mimeType": "text/csv", "buffer": content}
    lot.dialog.locator("[type=file]").set_input_files(file)
    lot.press("Check the file")
    expect(lot.dialog.get_by_label("Failure code")).to_be_focused()
    lot.dialog.get_by_label("Failure code").select_option("1")
    lot.press("Check the file")
    expect(lot.dialog).to_contain_text("16,000 h, 1 failure")
    assert lot.get("status")["revision"] == 0
    lot.dialog.get_by_role("button", name=re.compile(r"Import \d")).click()
    expect(lot.page.locator("#decision")).to_have_text("Accept the lot")
    # The failure falls at 16,000 h, after the decision, so the interval leaves it out.
    expect(lot.page.locator(".interval")).to_contain_text("stopped, at 15,500 h, 0 failures")

    lot.press("Close campaign")
    expect(lot.dialog).to_contain_text("finally accepted")
    lot.press("Close for good")
    expect(lot.page.get_by_role("button", name=re.compile("Log|Void|Import"))).to_have_count(0)
    assert lot.get("status")["closed"]


def test_a_provisional_decision_names_its_units_and_fits_a_phone(server, visit, open_lot):
    events = {"type": "start", "unit": "slow", "at": at(0)}, run(16000, unit="x" * 200, at=at(9))
    lot = open_lot(*events, name="n" * 200)
    expect(lot.page.locator("#decision")).to_have_text("Provisional accept")
    expect(lot.page.locator("#cautions")).to_contain_text("Waiting for slow")
    listing = visit(server, "/")
    expect(listing.get_by_role("row", name=lot.id)).to_contain_text("Provisional accept")
    for page in (lot.page, listing):
        page.set_viewport_size({"width": 360, "height": 740})
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(lot.page.locator("#chart svg")).to_have_attribute("width", re.compile(r"^3\d0$"))


def test_an_unknown_campaign_is_named_as_such(server, visit):
    expect(visit(server, "/campaigns/nowhere").locator("#refusal")).to_contain_text("nowhere")


def test_a_viewer_signs_in_downloads_and_is_told_when_the_server_is_lost(visit, serve, sqlite_url):
    secret = "an-admin-token-for-tests"
    server = serve(sqlite_url, admin_token=secret)
    server.http.headers["Authorization"] = f"Bearer {secret}"
    lot = {"id": "lot", "acceptable_mtbf": 90, "limit_mtbf": 30}
    ok(server.http.post("/v1/campaigns", json=lot))
    ok(server.http.post("/v1/campaigns/lot/events", json=failure(5, id="the-failure")))
    viewer = ok(server.http.post("/v1/tokens", json={"name": "Wall", "role": "viewer"}))

    page = visit(server, "/campaigns/lot")
    page.get_by_label("Token").fill("a guess")
    page.keyboard.press("Enter")
    expect(page.locator("#sign-in .problem")).to_contain_text("unknown or revoked")
    page.get_by_label("Token").fill(viewer["token"])
    page.keyboard.press("Enter")
    expect(page.locator("#failures")).to_contain_text("the-failure")
    expect(page.locator("#who")).to_have_text("Wall (viewer)")
    changes = page.get_by_role("button", name=re.compile("Log|Import|Review|Void|Close"))
    expect(changes).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download events").click()
    assert "the-failure" in Path(download.value.path()).read_text(encoding="utf-8")
    assert page.context.cookies() == []

    page.context.set_offline(True)
    expect(page.locator("#lost")).to_contain_text("Connection lost")
    page.context.set_offline(False)
    expect(page.locator("#lost")).to_be_hidden()
    ok(server.http.post(f"/v1/tokens/{viewer['id']}/revoke"))
    expect(page.get_by_label("Token")).to_be_visible()
    expect(page.locator("#decision")).to_be_hidden()
