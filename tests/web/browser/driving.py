"""What a user does with a page, in the words that they see on it."""

import re
import secrets
from datetime import datetime
from zoneinfo import ZoneInfo

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.examples import ROUZET, at, ok

ZONE = "Europe/Paris"
MARKUP = '<img src=x onerror="document.title=1"></title><b>&amp;</b>'

_PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""
_CHECK = """async () => (await axe.run({ resultTypes: ["violations"] })).violations.flatMap(
    ({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def field(page, label):
    """A label may go on with a unit, or with "(optional)"."""
    return page.get_by_label(re.compile(rf"^{re.escape(label)}(, [^,]+| \(optional\))?$"))


def fill(page, typed):
    for label, text in typed.items():
        field(page, label).fill(str(text))


def paste(place, text):
    place.evaluate(_PASTE, text)


def open_tab(page, name):
    """Open the tab that has this name, or that has a section of this name."""
    name = {"Events": "Log", "History": "Log"}.get(name, name)
    page.get_by_role("navigation", name="This campaign").get_by_role("link", name=name).click()


def choose_from_menu(page, name):
    page.get_by_text("More", exact=True).click()
    page.locator(".menu").get_by_text(name, exact=True).click()


def local(instant: datetime):
    """As a date field takes it."""
    return instant.astimezone(ZoneInfo(ZONE)).strftime("%Y-%m-%dT%H:%M")


def local_at(hours):
    """The examples' `at(hours)`, as a date field takes it."""
    return local(datetime.fromisoformat(at(hours)))


def assert_accessible(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    assert page.evaluate(_CHECK) == []


class Lot:
    """Rouzet's plan under a new id, with one of its tabs open."""

    def __init__(self, server, visit, events=(), tab="", plan=ROUZET, **fields):
        self.id, self._http = f"lot-{secrets.token_hex(4)}", server.http
        self.path = f"/v1/campaigns/{self.id}"
        ok(self._http.post("/v1/campaigns", json=plan | {"id": self.id} | fields))
        if events:
            ok(self._http.post(f"{self.path}/events", json=events))
        self.page = visit(server, f"/campaigns/{self.id}/{tab}".rstrip("/"))
        self.dialog = self.page.get_by_role("dialog")
        expect(self.page.locator("#decision")).to_be_visible()

    def post(self, *events):
        ok(self._http.post(f"{self.path}/events", json=events))
        hurry(self.page)

    def get(self, part=""):
        return ok(self._http.get(f"{self.path}/{part}".rstrip("/")))

    def logged(self, *names):
        """These fields of each event in the log."""
        return [tuple(map(event.get, names)) for event in self.get("events")["items"]]

    def lose_next_save(self, after_storing):
        """Break the connection of the next save, before or after the server has stored it."""

        def lose(route):
            if after_storing:
                route.fetch()
            route.abort()

        self.page.route(f"**{self.path}/events", lose, times=1)

    def press(self, name):
        press(self.page, name)


def hurry(page):
    """Come back to the tab, which makes the page ask at once."""
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
