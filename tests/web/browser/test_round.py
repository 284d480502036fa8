"""A round stores only what was typed, and stores it once."""

from playwright.sync_api import expect

from tests.support.examples import at, failure, run
from tests.web.browser.driving import assert_accessible, field, fill, local_at, open_tab, paste


def start(unit, hours=0, **fields):
    return {"type": "start", "unit": unit, "at": at(hours), **fields}


def save(lot):
    lot.press("Save the round")
    expect(lot.page.locator("#figures")).to_be_visible()


def test_a_first_round_asks_for_the_start_and_names_the_mistyped_row(open_lot):
    lot = open_lot(tab="round", units=4)
    page = lot.page
    field(page, "Each reading is").select_option("meter")
    paste(field(page, "Meter at the start, Unit 1"), "1020\t1188\n" * 3 + "1020\t18800\n")
    fill(page, {"Read on": local_at(168)})
    lot.press("Save the round")
    expect(page.locator(".problem")).to_contain_text("Say when the unit went on test")
    expect(field(page, "The units went on test")).to_be_focused()

    fill(page, {"The units went on test": local_at(0)})
    lot.press("They differ")
    fill(page, {"On test since, Unit 2": local_at(-1)})
    lot.press("Save the round")
    expect(page.locator(".problem")).to_contain_text("whether a unit's time stops when it fails")
    page.get_by_role("radio", name="Runs on").check()
    lot.press("Save the round")
    expect(page.locator(".effect")).to_contain_text("Unit 4 stands out: it adds 17,780 h, in 168 h")
    assert_accessible(page)
    lot.press("Confirm and save")
    expect(page.locator("#decision")).to_have_text("Provisional accept")
    assert lot.logged("at")[::2] == [(at(0),), (at(-1),), (at(0),), (at(0),)]
    assert lot.get()["reported_time"] == "elapsed"


def test_in_a_round_with_no_date_the_row_that_is_unlike_the_others_is_named(open_lot):
    lot = open_lot(*(run(1, unit=unit) for unit in "ABC"), tab="round")
    fill(lot.page, {"The same for all": 1188, "Reading, B": 11880})
    lot.press("Save the round")
    expect(lot.page.locator(".effect")).to_contain_text(
        "B stands out: it adds 11,880 h, where others add about 1,188 h"
    )


def test_a_spare_is_not_dated_back_and_a_meter_round_is_pasted_by_name(open_lot):
    starts = start("A10", meter=1000), start("A2", meter=1000)
    lot = open_lot(*starts, tab="round", started_at=at(0), reported_time="running")
    page, problem = lot.page, lot.page.locator(".problem")
    paste(field(page, "Reading, A10"), "1\n2\n3\n")
    expect(problem).to_contain_text("3 lines for 2 rows")
    paste(field(page, "Reading, A10"), "1000\t1100\n1000\t1024\n")
    expect(problem).to_contain_text("“1000” is a number, and no unit has that name")
    expect(page.get_by_role("rowheader")).to_have_text(["A10", "A2"])

    paste(field(page, "Reading, A10"), "A2\t1.070,0\r\nB1\t560\r\nA10\t1,100\r\n")
    field(page, "Found failed, A10").check()
    fill(page, {"Failures, A10": 2, "Meter at the start, B1": 500, "Read on": local_at(168)})
    lot.press("Save the round")
    expect(problem).to_contain_text("“1,100” can be read two ways")
    field(page, "The decimal mark is").select_option("point")
    lot.press("Save the round")
    expect(problem).to_contain_text("Say when the unit went on test")
    fill(page, {"New units went on test": local_at(100)})
    expect(page.locator("#round-totals")).to_contain_text("3 of 3 units read, + 230 h")
    save(lot)
    assert lot.logged("unit", "meter", "failures", "at")[2:] == [
        ("A10", 1100, 2, at(168)),
        ("A2", 1070, None, at(168)),
        ("B1", 500, None, at(100)),
        ("B1", 560, None, at(168)),
    ]
    open_tab(page, "Round")
    expect(field(page, "Reading, B1")).to_be_empty()


def test_rows_keep_their_order_and_a_found_failures_hours_are_explained(open_lot):
    names = ["Top", "A10", "Middle", "A2", "Bottom"]
    events = *(start(name) for name in names), failure(unit="A10", at=at(0))
    lot = open_lot(*events, tab="round", replacement=False, reported_time="running")
    page = lot.page
    expect(page.get_by_role("rowheader")).to_contain_text(names)
    paste(field(page, "Reading, Top"), "100\n\n90\n80\n")
    fill(page, {"Read on": local_at(100)})
    field(page, "Found failed, Middle").check()
    expect(page.get_by_role("row", name="Middle")).to_contain_text("Its 90 h do not count")
    expect(page.locator("#round-totals")).to_contain_text("+ 180 h")
    # Its meter cannot be read.
    field(page, "Found failed, Bottom").check()
    save(lot)
    assert lot.logged("unit", "duration", "found")[6:] == [
        ("Top", 100, None),
        ("Middle", 90, True),
        ("A2", 80, None),
        ("Bottom", None, True),
    ]
    assert lot.get("status")["operating_time"] == 180


def test_after_a_lost_reply_the_page_says_whether_the_round_was_saved(open_lot):
    lot = open_lot(run(1, unit="A"), run(1, unit="B"), tab="round")
    page, notice = lot.page, lot.page.locator(".notice")
    fill(page, {"The same for all": 168})
    lot.lose_next_save(after_storing=False)
    lot.press("Save the round")
    expect(notice).to_contain_text("This was not saved")
    expect(field(page, "Reading, A")).to_have_value("168")

    # This time it is stored, and the page is reloaded before it can find that out.
    lot.lose_next_save(after_storing=True)
    look_ups = f"**{lot.path}/events?id=*"
    page.route(look_ups, lambda route: route.abort() if len(lot.logged()) > 2 else route.fallback())
    lot.press("Save the round")
    expect(notice).to_contain_text("Finding out whether this was saved")
    expect(field(page, "Reading, A")).to_be_disabled()
    page.unroute(look_ups)
    page.reload()
    expect(notice).to_contain_text("Your last entry was saved")
    expect(field(page, "Reading, A")).to_be_empty()

    fill(page, {"The same for all": 168})
    save(lot)
    assert lot.get("status")["operating_time"] == 2 + 4 * 168


def test_a_draft_outlasts_its_tab_and_clearing_and_nothing_is_typed_during_a_save(open_lot):
    lot = open_lot(run(1, unit="A"), tab="round")
    page, reading = lot.page, field(lot.page, "Reading, A")
    reading.fill("24")
    lot.press("Clear the round")
    expect(reading).to_be_empty()
    lot.press("Undo clearing")
    expect(reading).to_have_value("24")

    other = page.context.new_page()
    other.goto(page.url)
    expect(field(other, "Reading, A")).to_have_value("24")
    expect(other.locator(".notice")).to_contain_text("it is not saved")

    held = []
    page.route(f"**{lot.path}/events", lambda route: held.append(route), times=1)
    with page.expect_request(f"**{lot.path}/events"):
        lot.press("Save the round")
    expect(reading).to_be_disabled()
    held[0].continue_()
    expect(page.locator("#figures")).to_contain_text("25 h")
    expect(field(other, "Reading, A")).to_be_empty()


def test_on_the_clock_each_unit_is_named_and_none_earns_time_unnoticed(open_lot):
    lot = open_lot(plan={"target": {"mtbf": 1e7}}, accrual="clock", units=3)
    page = lot.page
    lot.press("Log time")
    lot.press("Save")
    expect(lot.dialog.get_by_role("alert")).to_contain_text("the clock times each unit by itself")
    lot.press("Cancel")

    open_tab(page, "Round")
    lot.press("All others are running")
    fill(page, {"The units went on test": local_at(0), "Read on": local_at(1)})
    save(lot)
    open_tab(page, "Round")
    for unit in ("Unit 1", "Unit 2"):
        field(page, f"State, {unit}").select_option("running")
    lot.press("Save the round")
    expect(page.locator(".problem")).to_contain_text("Say whether Unit 3 is running")
    field(page, "State, Unit 3").select_option("stopped")
    fill(page, {"Off test since, Unit 3": local_at(24)})
    assert_accessible(page)
    save(lot)
    units = lot.get("units")["items"]
    assert [unit["state"] for unit in units] == ["running", "running", "stopped"]
    assert units[2]["operating_time"] == 24


def test_a_large_campaign_shows_only_its_units_on_test(open_lot):
    starts = [{"type": "start", "unit": f"U{number}"} for number in range(1300)]
    stops = [event | {"type": "stop"} for event in starts[:1227]]
    lot = open_lot(*starts, *stops, tab="round", units=1300, reported_time="running")
    expect(lot.page.get_by_role("rowheader")).to_have_text([f"U{n}" for n in range(1227, 1300)])
    fill(lot.page, {"The same for all": 10})
    save(lot)
    assert lot.get("status")["operating_time"] == 730
