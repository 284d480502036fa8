import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.programs import need
from tests.support.server import Server
from tests.web.browser.driving import ZONE, Lot

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
    "--disable-gpu",
]
PATIENCE = int(os.environ.get("BROWSER_TIMEOUT_MS", 30_000))
LAPTOP = {"width": 1366, "height": 720}

_FOLLOW_A_LINK = """(href) => {
    history.pushState(null, "", href);
    dispatchEvent(new PopStateEvent("popstate"));
    scrollTo(0, 0);
}"""


# Playwright runs an event loop in this thread, so it must not outlive the tests that use it.
@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    need("browser", chromium)
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    """One local-mode server for all. Each test makes a campaign of its own on it."""
    with Server(f"sqlite:///{tmp_path_factory.mktemp('dashboard') / 'stopline.db'}") as started:
        yield started


@pytest.fixture(scope="package")
def page(browser):
    """One tab for all the tests, because opening one costs more than most tests do."""
    context = browser.new_context(timezone_id=ZONE, locale="en-GB", viewport=LAPTOP)
    context.set_default_timeout(PATIENCE)
    yield context.new_page()
    context.close()


@pytest.fixture
def script_errors():
    """What the page has thrown. A test that expects an error clears the list."""
    return []


@pytest.fixture
def visit(page, script_errors):
    """`visit(server, path)` shows that page. The test fails if the page throws, breaks its
    Content-Security-Policy, or asks for anything outside the server's `root`."""
    context, faults, roots, requests = page.context, script_errors, [], []
    listeners = {
        "weberror": lambda fault: faults.append(fault.error),
        "console": lambda line: "Content Security" in line.text and faults.append(line.text),
        "request": lambda request: requests.append(request.url),
    }

    def show(server, path, root=""):
        roots.append(f"{server.url}{root}/")
        if page.url.startswith(roots[-1]):
            page.evaluate(_FOLLOW_A_LINK, root + path)
        else:
            page.goto("about:blank")
            requests.clear()
            page.goto(server.url + root + path)
        return page

    for event, listener in listeners.items():
        context.on(event, listener)
    yield show
    for event, listener in listeners.items():
        context.remove_listener(event, listener)
    for popup in context.pages[1:]:
        popup.close()
    context.set_offline(False)
    page.set_viewport_size(LAPTOP)
    page.emulate_media(color_scheme="light")
    # A page that no test starts from, so that the next one starts afresh.
    page.evaluate(_FOLLOW_A_LINK, "/campaigns/none")
    assert not faults
    assert requests
    assert [url for url in requests if not url.startswith((*roots, "blob:"))] == []


@pytest.fixture
def open_lot(server, visit):
    return lambda *events, **fields: Lot(server, visit, events, **fields)
