"""Correcting entries: one, a whole round, or a whole unit."""

from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.support.examples import at, failure, run
from tests.web.browser.driving import assert_accessible, field, fill, local, local_at, open_tab


def counted(lot, *names):
    """These fields of each report that still counts."""
    logged = lot.logged("voided", "target", *names)
    return [tuple(fields) for voided, target, *fields in logged if not voided and not target]


def test_a_mistyped_name_is_made_one_with_the_right_one(open_lot):
    slips = run(10, unit="m-1", at=at(110)), failure(5, unit="m-1", at=at(115), note="Seized")
    lot = open_lot(run(100, unit="M01", at=at(100)), *slips, run(7, unit="M02", at=at(7)))
    lot.press("Make them one unit")
    expect(field(lot.page, "Wrong name")).to_have_value("m-1")
    expect(field(lot.page, "Right name")).to_have_value("M01")
    fill(lot.dialog, {"Reason": "One meter"})
    assert_accessible(lot.page)
    lot.press("Move its entries")
    expect(lot.page.locator(".doubt")).to_have_count(0)
    assert counted(lot, "unit", "duration", "note") == [
        ("M01", 100, None),
        ("M02", 7, None),
        ("M01", 10, None),
        ("M01", 5, "Seized"),
    ]

    open_tab(lot.page, "Units")
    lot.page.get_by_role("link", name="M02").click()
    expect(lot.page.locator("#events tbody tr")).to_have_count(1)
    expect(lot.page.get_by_role("combobox")).to_have_value("M02")


def test_a_name_with_an_apostrophe_is_preselected_as_the_wrong_one(open_lot):
    hours = {"Four d'essai 01": 100, "Four d'essai 1": 5, "Cuve": 1}
    lot = open_lot(*(run(time, unit=name, at=at(100)) for name, time in hours.items()))
    lot.press("Make them one unit")
    expect(field(lot.page, "Wrong name")).to_have_value("Four d'essai 1")
    expect(field(lot.page, "Right name")).to_have_value("Four d'essai 01")


def test_a_whole_round_is_given_another_date_and_another_is_voided(open_lot):
    lot = open_lot(*(run(1, unit=unit, at=at(1)) for unit in "ABC"))
    page = lot.page

    def save_round(hours, total):
        open_tab(page, "Round")
        fill(page, {"The same for all": hours})
        lot.press("Save the round")
        expect(page.locator("#explanation")).to_contain_text(f"in {total} h")
        open_tab(page, "Events")

    save_round(20, total=63)
    meant = datetime.now(UTC).replace(hour=12, minute=0, second=0, microsecond=0) - timedelta(2)
    page.get_by_role("button", name="Correct").nth(1).click()
    fill(lot.dialog, {"When": local(meant), "Reason": "Typed in late"})
    page.get_by_label("Give this date to the whole round: 3 events").check()
    lot.press("Save the correction")
    expect(lot.dialog).to_be_hidden()
    moved = counted(lot, "unit", "duration", "at")[3:]
    assert sorted(moved) == [(unit, 20, meant.strftime("%Y-%m-%dT12:00:00Z")) for unit in "ABC"]

    save_round(10, total=93)
    page.get_by_role("button", name="Correct").nth(1).click()
    fill(lot.dialog, {"Time": 12, "Reason": "Misread"})
    lot.press("Save the correction")
    expect(page.locator("#events")).to_contain_text("Corrects an earlier entry: Misread")
    page.get_by_role("row", name="unit C").get_by_role("button", name="Void").first.click()
    page.get_by_label("Void the whole round: 3 events").check()
    fill(lot.dialog, {"Reason": "Another lot's sheet"})
    lot.press("Void the event")
    expect(page.locator("#explanation")).to_contain_text("in 63 h")


def test_a_first_round_moved_to_before_its_start_asks_for_the_start_and_keeps_its_hours(open_lot):
    starts = [{"type": "start", "unit": unit, "meter": 1000, "at": at(500)} for unit in "AB"]
    readings = [{"type": "operating_time", "unit": u, "meter": 1168, "at": at(668)} for u in "AB"]
    lot = open_lot(*starts, *readings, tab="events")
    lot.page.get_by_role("button", name="Correct").first.click()
    fill(lot.dialog, {"When": local_at(168), "Reason": "Typed in three weeks late"})
    lot.page.get_by_label("Give this date to the whole round: 2 events").check()
    lot.press("Save the correction")
    expect(lot.dialog.get_by_role("alert")).to_contain_text("after this date. Correct its start")
    fill(lot.dialog, {"Went on test": local_at(0)})
    lot.press("Save the correction")
    expect(lot.dialog).to_be_hidden()
    assert counted(lot, "meter", "at") == [(1000, at(0))] * 2 + [(1168, at(168))] * 2
    assert lot.get("status")["operating_time"] == 336
    assert {kind for (kind,) in lot.logged("type")} == {"start", "operating_time"}
