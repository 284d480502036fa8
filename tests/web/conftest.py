import os
import secrets
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.examples import ROUZET, ok
from tests.support.server import Server

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
    "--disable-gpu",
]
PATIENCE = 60_000


# Playwright runs an event loop in this thread, so it must not outlive the module that uses it.
@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        stop = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        stop("There is no chromium on PATH.")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """One local-mode server for a module. Each test makes a campaign of its own on it."""
    with Server(f"sqlite:///{tmp_path_factory.mktemp('dashboard') / 'stopline.db'}") as started:
        yield started


@pytest.fixture
def visit(browser):
    """`visit(server, path)` opens a page. The test fails if the page throws, breaks its
    Content-Security-Policy, or asks anything of another origin."""
    context = browser.new_context(timezone_id="Europe/Paris", locale="en-GB")
    context.set_default_timeout(PATIENCE)
    faults, origins, requests = [], [], []
    context.on("weberror", lambda fault: faults.append(fault.error))
    context.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
    context.on("request", lambda request: requests.append(request.url.removeprefix("blob:")))

    def open_page(server, path):
        origins.append(f"{server.url}/")
        page = context.new_page()
        page.goto(server.url + path)
        return page

    yield open_page
    context.close()
    assert not faults
    assert requests
    assert [url for url in requests if not url.startswith(tuple(origins))] == []


class Lot:
    """Rouzet's plan under a new id, with its page open."""

    def __init__(self, server, visit, events=(), **fields):
        self.id, self._http = f"lot-{secrets.token_hex(4)}", server.http
        self.path = f"/v1/campaigns/{self.id}"
        ok(self._http.post("/v1/campaigns", json=ROUZET | {"id": self.id} | fields))
        if events:
            self.post(*events)
        self.page = visit(server, f"/campaigns/{self.id}")
        expect(self.page.locator("#events tbody tr").first).to_be_visible()

    def post(self, *events):
        ok(self._http.post(f"{self.path}/events", json=events))

    def hurry(self):
        """Come back to the tab, which makes the page ask at once."""
        self.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")

    def get(self, part):
        return ok(self._http.get(f"{self.path}/{part}"))

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()

    @property
    def dialog(self):
        return self.page.get_by_role("dialog")


@pytest.fixture
def open_lot(server, visit):
    return lambda *events, **fields: Lot(server, visit, events, **fields)
