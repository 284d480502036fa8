"""Tokens, alerts and rigs. This server is under a sub-path, which every request must keep to."""

import os
import re
import subprocess
from pathlib import Path

from playwright.sync_api import expect

from tests.support.examples import LOT, ROUZET, failure, ok, run
from tests.support.receiver import Receiver, Reply
from tests.web.browser.driving import (
    assert_accessible,
    choose_from_menu,
    field,
    fill,
    hurry,
    open_tab,
    press,
)


def make_token(page, name):
    fill(page, {"Name": name})
    press(page, "Make the token")
    secret = page.locator("dialog pre").inner_text()
    press(page, "Done")
    return secret


def test_an_admin_makes_tokens_and_connects_a_rig_and_a_viewer_only_reads(visit, serve, sqlite_url):
    server = serve(sqlite_url, root_path="/lab")
    page = visit(server, "/", root="/lab")
    press(page, "Look at an example")
    expect(page.locator("#explanation")).to_contain_text("2 failures in 10,080 h")
    address = page.url
    path = "/v1" + address.removeprefix(f"{server.url}/lab")

    # No alert is raised while it exists, so nothing connects to this address.
    local = {"name": "Bench display", "url": f"{server.url}/hook", "events": ["campaign.repaired"]}
    ok(server.http.post("/v1/webhooks", json=local))
    page.get_by_role("link", name="Tokens").click()
    press(page, "Make a token")
    expect(page.get_by_role("dialog")).to_contain_text("will stop: Bench display.")
    server.http.headers["Authorization"] = f"Bearer {make_token(page, 'Lab manager')}"
    expect(page.locator("#who")).to_have_text("Lab manager (admin)")
    page.go_back()
    open_tab(page, "Rig")
    command = page.locator("pre", has_text="curl").inner_text()
    page.get_by_role("link", name="Make a token for this campaign").click()
    rig = {"PATH": os.environ["PATH"], "STOPLINE_TOKEN": make_token(page, "Oven 3")}
    subprocess.run(["sh", "-c", command], env=rig, check=True, capture_output=True)
    assert ok(server.http.get(f"{path}/events?order=desc"))["items"][0]["sent_by_name"] == "Oven 3"
    for name in ("Oven 10", "Oven 2"):
        ok(server.http.post("/v1/tokens", json={"name": name, "role": "viewer"}))
    hurry(page)
    names = ["Lab managerYou", "Oven 2", "Oven 3", "Oven 10"]
    expect(page.locator("#tokens td.lead")).to_have_text(names)
    press(page, "Revoke Lab manager")
    expect(page.get_by_role("dialog")).to_contain_text("This is the last admin token")
    press(page, "Cancel")
    press(page, "Revoke Oven 3")
    press(page, "Revoke the token")
    expect(page.get_by_role("row", name="Oven 3")).to_contain_text("Revoked")
    assert_accessible(page)

    ok(server.http.post(f"{path}/events", json=failure(id="the-failure", unit="Meter 01")))
    viewer = ok(server.http.post("/v1/tokens", json={"name": "Wall", "role": "viewer"}))
    press(page, "Sign out")
    expect(field(page, "Token")).to_be_visible()
    page.goto(f"{address}/failures")
    fill(page, {"Token": "a guess"})
    page.keyboard.press("Enter")
    expect(page.locator("#sign-in .problem")).to_contain_text("unknown or revoked")
    fill(page, {"Token": viewer["token"]})
    page.keyboard.press("Enter")
    expect(page.locator("#failures")).to_contain_text("the-failure")
    expect(page.locator("#who")).to_have_text("Wall (viewer)")
    changes = re.compile("Log|Import|Review|Correct|Void|Close|Amend")
    expect(page.get_by_role("button", name=changes, include_hidden=True)).to_have_count(0)
    expect(page.get_by_role("link", name=re.compile("Round|Tokens|Alerts"))).to_have_count(0)
    with page.expect_download() as download:
        choose_from_menu(page, "Download events (CSV)")
    assert "the-failure" in Path(download.value.path()).read_text(encoding="utf-8")
    assert page.context.cookies() == []

    page.context.set_offline(True)
    hurry(page)
    expect(page.locator("#lost")).to_contain_text("Connection lost")
    page.context.set_offline(False)
    hurry(page)
    expect(page.locator("#lost")).to_be_hidden()
    ok(server.http.post(f"/v1/tokens/{viewer['id']}/revoke"))
    hurry(page)
    expect(field(page, "Token")).to_be_visible()
    expect(page.locator("#decision")).to_be_hidden()


def lose_the_reply(route):
    route.fetch()
    route.abort()


def test_a_technician_gets_a_token_corrects_an_entry_and_signs(visit, serve, sqlite_url):
    server = serve(sqlite_url)
    http = server.http
    for number in range(12):
        ok(http.post("/v1/campaigns", json=ROUZET | {"id": f"lot-{42 + number}"}))
    page = visit(server, "/tokens")
    press(page, "Make a token")
    fill(page, {"Name": "Lab manager"})
    page.route("**/v1/tokens", lose_the_reply, times=1)
    press(page, "Make the token")
    expect(page.locator("dialog .problem")).to_contain_text("does not answer")
    press(page, "Make the token")
    http.headers["Authorization"] = f"Bearer {page.locator('dialog pre').inner_text()}"
    press(page, "Done")
    expect(page.locator("#who")).to_have_text("Lab manager (admin)")

    press(page, "Make a token")
    field(page, "Role").select_option("technician")
    field(page, "Covers").select_option("chosen")
    field(page, "Expires").select_option("30")
    expect(page.get_by_role("checkbox")).to_have_count(8)
    fill(page, {"Find campaigns": "lot-4"})
    press(page, "Tick all 8 found")
    page.get_by_label("lot-49").uncheck()
    assert_accessible(page)
    secret = make_token(page, "<b>Ada</b>")
    expect(page.get_by_role("row", name="Ada")).to_contain_text(re.compile("lot-48.*Worksuntil"))
    assert len(ok(http.get("/v1/tokens"))["items"]) == 2

    own = [run(1600, id="typo"), failure(10, id="broke")]
    ok(http.post(f"{LOT}/events", json=own, headers={"Authorization": f"Bearer {secret}"}))
    ok(http.post(f"{LOT}/events", json=run(5, id="another")))
    press(page, "Sign out")
    expect(field(page, "Token")).to_be_visible()
    page.goto(f"{server.url}/campaigns/lot-42/events")
    fill(page, {"Token": secret})
    page.keyboard.press("Enter")
    expect(page.locator("#events button")).to_have_text(["Correct", "Void"])
    page.locator("#events").get_by_role("button", name="Void").click()
    fill(page, {"Reason": "Another lot's"})
    press(page, "Void the event")
    expect(page.locator("#events")).to_contain_text("Voided")
    refused = re.compile("Close|Amend|Review|Waive|Sign$")
    expect(page.get_by_role("button", name=refused, include_hidden=True)).to_have_count(0)

    ok(http.post(f"{LOT}/close"))
    open_tab(page, "Overview")
    press(page, "Sign")
    fill(page, {"Sign as": "<i>operator</i>"})
    assert_accessible(page)
    press(page, "Sign the record")
    expect(page.locator("#signatures")).to_contain_text(re.compile("<b>Ada</b>.*<i>operator</i>"))
    ok(http.post(f"{LOT}/reopen", json={"note": "Too soon"}))
    expect(page.locator("#signatures")).to_contain_text("Superseded")
    assert_accessible(page)


def test_an_alert_is_added_once_tested_and_removed(server, visit):
    page = visit(server, "/alerts")
    press(page, "Add an alert")
    fill(page, {"Email addresses": "one@lab.example; two@lab.example"})
    press(page, "Add the alert")
    expect(page.locator("dialog .problem")).to_contain_text("STOPLINE_SMTP_URL")

    with Receiver(Reply(500)) as receiver:
        field(page, "Send by").select_option("standard")
        fill(page, {"Name": "The MES", "Webhook address": receiver.url})
        page.get_by_label("Decision reached").check()
        page.route("**/v1/webhooks", lose_the_reply, times=1)
        press(page, "Add the alert")
        expect(page.locator("dialog .problem")).to_contain_text("does not answer")
        press(page, "Add the alert")
        expect(page.locator("dialog pre")).to_contain_text("whsec_")
        press(page, "Done")
        press(page, "Send a test, The MES")
        expect(page.locator("#webhooks")).to_contain_text(re.compile("Failing.*500"))
        press(page, "Send a test, The MES")
        expect(page.locator("#deliveries")).to_contain_text("Delivered")
        hurry(page)
        expect(page.get_by_role("cell", name="On", exact=True)).to_be_visible()
    stored = ok(server.http.get("/v1/webhooks"))["items"]
    assert [webhook["events"] for webhook in stored] == [["decision.reached"]]
    assert_accessible(page)
    press(page, "Remove, The MES")
    press(page, "Remove the alert")
    expect(page.locator("#webhooks")).to_contain_text("No alerts")
