import re

from playwright.sync_api import expect

from tests.support.examples import ROUZET, failure, ok
from tests.web.browser.driving import (
    ZONE,
    assert_accessible,
    choose_from_menu,
    field,
    fill,
    open_tab,
    press,
)

SIX_FAILURES = [failure(1000, id=f"f{number}") for number in range(1, 7)]


def say(page, contract):
    page.get_by_role("radio", name=contract).first.check()


def plan(page, typed):
    fill(page, typed)
    press(page, "Plan the test")


def compare_rules(page):
    page.get_by_text("Compare the rules").click()


def create(server, page, name):
    """The campaign as the API then gives it."""
    fill(page, {"Name": name})
    press(page, "Create campaign")
    expect(page.locator("#decision")).to_have_text("Continue testing")
    return ok(server.http.get("/v1" + page.url.removeprefix(server.url)))


def test_a_campaign_is_planned_decided_and_revised_with_no_reload(server, visit):
    page = visit(server, "/new")
    say(page, "Two MTBFs")
    typed = {"Acceptable MTBF": 5000, "Limit MTBF": 1667, "Units on test": 25}
    plan(page, typed | {"Time available": "28 d"})
    compare_rules(page)
    expect(page.get_by_role("radio", name="Optimal sequential")).to_be_checked()
    page.get_by_role("radio", name="Truncated and censored").check()
    expect(page.locator(".curve.chosen")).to_have_count(2)
    fill(page, {"Deadline": "2099-01-15T09:00"})
    created = create(server, page, "Meter lot 42")
    assert (created["rule"], created["reject_failures"]) == ("truncated_censored", 6)
    assert (created["producer_risk"], created["deadline"]) == (0.1, "2099-01-15T08:00:00Z")
    page.evaluate("window.neverReloaded = true")

    # The page is not hurried here, to show that it asks by itself.
    ok(server.http.post(f"/v1/campaigns/{created['id']}/events", json=SIX_FAILURES))
    expect(page.locator("#decision")).to_have_text("Reject the lot")
    expect(page.locator("#chart")).to_contain_text("Reject at 6,000 h, 6 failures")

    open_tab(page, "Failures")
    press(page, "Review f3")
    page.get_by_role("dialog").get_by_label("Ruling", exact=True).select_option("excused")
    fill(page, {"Reason": "The oven overheated"})
    page.keyboard.press("Enter")
    press(page, "Confirm and save")
    expect(page.locator("#decision")).to_have_text("Continue testing")
    open_tab(page, "History")
    revision = page.locator("#decisions tbody tr").first
    expect(revision).to_contain_text(re.compile("Revised.*Review of f3.*The oven overheated"))
    assert page.evaluate("window.neverReloaded")


def test_a_plan_is_checked_at_its_field_and_a_contracts_table_governs(server, visit):
    page = visit(server, "/new")
    problem = page.locator("#requirement .problem")
    say(page, "Two MTBFs")
    plan(page, {"Acceptable MTBF": 100, "Limit MTBF": 300})
    expect(page.locator("#requirement [aria-invalid]")).to_be_focused()
    expect(problem).to_contain_text("MTBF")
    plan(page, {"Acceptable MTBF": 900, "Units on test": 0})
    expect(problem).to_contain_text("“Units on test” must be")

    plan(page, {"Units on test": ""})
    expect(page.locator("#outcome")).to_be_visible()
    page.get_by_text("A plan set by a contract").click()
    fill(page, {"Own boundary table": "0 800\n1\t1300\t100\n"})
    expect(page.locator("#outcome")).to_be_hidden()
    plan(page, {})
    expect(page.locator("#outcome .facts")).to_contain_text("Custom table")
    fill(page, {"Id": "contract:7"})
    created = create(server, page, "Contract")
    open_tab(page, "Plan")
    expect(page.locator("#rules .chosen")).to_contain_text("Custom table")
    assert created["id"] == "contract:7"
    assert created["boundary"] == [
        {"failures": 0, "accept_at": 800, "reject_until": None},
        {"failures": 1, "accept_at": 1300, "reject_until": 100},
    ]


def test_a_chips_test_in_groups_is_planned_in_fit_and_cloned(server, visit):
    page = visit(server, "/new")
    say(page, "FIT")
    field(page, "The units run").select_option("groups")
    field(page, "Model").select_option("arrhenius")
    heat = {"Activation energy": "0,7", "Use temperature": -300, "Test temperature": 125}
    plan(page, {"Failure rate": 100, "Confidence": 60, "Group name": "hot"} | heat)
    expect(field(page, "Use temperature")).to_be_focused()
    plan(page, {"Use temperature": 55})
    expect(page.locator("#demand")).to_contain_text("at most 100 FIT at 60 % confidence")
    expect(page.locator("#outcome")).to_contain_text("× 77.645")
    # −ln(0.4) / 100 FIT is 9,162,907 h in use.
    expect(page.locator("#run")).to_contain_text(re.compile(r"Run 118,01\d\sh on the rig"))
    original = create(server, page, "Chip")

    choose_from_menu(page, "Clone")
    expect(field(page, "Activation energy")).to_have_value("0.7")
    plan(page, {})
    clone = create(server, page, "Chip, second lot")
    assert clone["id"] != original["id"]
    for name in ("stresses", "terms", "boundary", "rule"):
        assert clone[name] == original[name]


def test_someone_counting_trials_never_reads_of_hours_or_an_mtbf(server, visit):
    page = visit(server, "/new")
    say(page, "Pass or fail")
    plan(page, {"Reliability": 90})
    expect(page.locator("#allowances .chosen")).to_contain_text("22 trials")
    expect(page.locator("#run")).to_have_text("Run 22 trials.")
    read = [page.locator("#outcome > section").text_content()]
    create(server, page, "Drop test")
    press(page, "Log trials")
    fill(page, {"Passed": 21})
    press(page, "Save")
    expect(page.locator("#chart")).to_contain_text("21 trials")
    read.append(page.locator("main").inner_text())
    for tab, part in (("Estimates", ".picture svg"), ("Plan", "#rules"), ("Events", "#events")):
        open_tab(page, tab)
        expect(page.locator(part).first).to_be_visible()
        read.append(page.locator("main").inner_text())
    open_tab(page, "Import")
    fill(page, {"Or paste cells, with their headings": "Passed\tFailed\n1\t0\n"})
    press(page, "Check the file")
    expect(page.locator("#reading")).to_contain_text("22 trials")
    # With the choices of its lists, and the options that are folded away.
    read.append(page.locator("main").text_content())
    assert re.findall(r"(?i).*(?:MTBF|\bhours?\b|\d\sh\b|operating time).*", "\n".join(read)) == []


def test_a_clone_starts_from_what_was_typed_and_equals_a_fresh_plan(server, visit):
    def fresh(**request):
        return ok(server.http.post("/v1/plans", json=request))

    page = visit(server, "/new")
    say(page, "Two MTBFs")
    plan(page, {"Acceptable MTBF": "5,000", "Limit MTBF": "1,667"})
    original = create(server, page, "Shortest")
    assert (original["rule"], original["limit_mtbf"]) == ("optimal", 1667)
    assert "max_operating_time" not in original["stated"]
    choose_from_menu(page, "Clone")
    plan(page, {"Limit MTBF": 1000})
    clone = create(server, page, "Shortest, lower limit")
    expected = fresh(acceptable_mtbf=5000, limit_mtbf=1000)["rules"]["optimal"]
    assert (clone["rule"], clone["boundary"]) == ("optimal", expected["boundary"])

    page = visit(server, "/new")
    say(page, "A standard plan")
    field(page, "Standard plan").select_option("IV-D")
    plan(page, {"Limit MTBF": 60})
    assert create(server, page, "IV-D")["confidence"] == 0.8
    choose_from_menu(page, "Clone")
    field(page, "Standard plan").select_option("III-D")
    plan(page, {})
    clone = create(server, page, "III-D")
    assert (clone["standard_plan"], clone["confidence"]) == ("III-D", 0.9)


def test_a_clone_of_an_older_campaign_shows_every_copied_value(server, visit):
    body = ROUZET | {"id": "older", "rule": "optimal", "max_operating_time": 16_000}
    older = ok(server.http.post("/v1/campaigns", json=body | {"min_time_per_unit": 100}))
    page = visit(server, "/new")
    page.route(
        "**/v1/campaigns/older", lambda route: route.fulfill(json=older | {"stated": None}), times=1
    )
    visit(server, "/new?from=older")
    expect(page.locator("main > .caution")).to_contain_text("Longest test allowed: 16000")
    expect(field(page, "Longest test allowed")).to_be_visible()
    plan(page, {})
    expect(field(page, "Least time for each unit")).to_be_visible()

    # That field is not shown for trials, so it must not be sent.
    say(page, "Pass or fail")
    plan(page, {"Reliability": 90})
    stated = create(server, page, "Trials")["stated"]
    assert not {"min_time_per_unit", "units", "max_operating_time"} & set(stated)


def test_a_form_keeps_what_is_visible_and_nothing_that_is_hidden(server, visit):
    page = visit(server, "/new")
    say(page, "Two MTBFs")
    fill(page, {"Acceptable MTBF": 90_000, "Producer's risk": 5, "Units on test": 20})
    say(page, "A B10 life")
    plan(page, {"B10 life": "1,000", "Weibull shape": 1.5})
    # Weibayes: 1,000 h × (ln 0.1 / (20 ln 0.9))^(1 / 1.5) is 1,060.9 h.
    expect(page.locator("#run")).to_have_text("Run 20 units for 1,061 h each.")
    say(page, "Two MTBFs")
    expect(field(page, "Acceptable MTBF")).to_have_value("90000")

    say(page, "An MTBF")
    field(page, "When a unit fails, its time").select_option("running")
    plan(page, {"MTBF": "10,000"})
    compare_rules(page)
    page.locator("#plans").get_by_role("radio", name="Truncated Runs").check()
    page.get_by_role("radio", name="Allow 1", exact=True).click()
    # χ²(0.9; 4) / 2 is 3.88972.
    expect(page.locator("#run")).to_have_text("Run 20 units for 1,945 h each.")
    assert_accessible(page)

    fill(page, {"Name": "Kept", "Id": "kept", "Start": "2026-03-02T00:00"})
    page.get_by_role("link", name="Alerts").click()
    expect(page.get_by_role("heading", name="Alerts")).to_be_visible()
    page.go_back()
    expect(field(page, "Name")).to_have_value("Kept")
    created = create(server, page, "Kept")
    assert created["stated"] == {
        "id": "kept",
        "name": "Kept",
        "target": {"mtbf": 10_000},
        "confidence": 0.9,
        "producer_risk": 0.1,
        "allowed_failures": 1,
        "rule": "truncated",
        "rounding": "conservative",
        "time_unit": "h",
        "units": 20,
        "replacement": True,
        "reported_time": "running",
        "time_zone": ZONE,
        "started_at": "2026-03-01T23:00:00Z",
    }

    page.go_back()
    press(page, "Create campaign")
    expect(page.locator("#create .problem")).to_contain_text("“kept” exists")
    expect(field(page, "Id")).to_be_focused()

    # Another time zone changes how the start is written, and not when it was.
    page.go_forward()
    choose_from_menu(page, "Amend")
    field(page, "Time zone").select_option("America/New_York")
    expect(field(page, "Start")).to_have_value("2026-03-01T18:00")
    field(page, "When a unit fails, its time").select_option("elapsed")
    fill(page, {"Reason": "The lab is in New York"})
    press(page, "Save the amendment")
    expect(page.get_by_role("dialog")).to_be_hidden()
    changes = ok(server.http.get("/v1/campaigns/kept/audit"))["items"][-1]["changes"]
    assert changes == {"time_zone": "America/New_York", "reported_time": "elapsed"}


def test_the_list_is_in_natural_order_and_a_search_names_archived_matches(server, visit):
    for campaign_id, name in {"v1": "Valve 10", "v2": "Valve 2", "v3": "Valve 3"}.items():
        ok(server.http.post("/v1/campaigns", json=ROUZET | {"id": campaign_id, "name": name}))
    for action in ("close", "archive"):
        ok(server.http.post(f"/v1/campaigns/v3/{action}"))
    page = visit(server, "/?search=valve")
    expect(page.locator("#campaigns a")).to_have_text(["Valve 2", "Valve 10"])
    page.get_by_role("link", name="1 archived campaign").click()
    expect(page.locator("#campaigns a")).to_have_text(["Valve 3"])
