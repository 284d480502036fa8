"""Every link and anchor in the README and docs/ resolves, and the README lists every page."""

import re
from urllib.parse import urlsplit

import pytest

from tests.support.shared import CHECKOUT

README = CHECKOUT / "README.md"
PAGES = [README, *sorted((CHECKOUT / "docs").glob("*.md"))]


def prose(page):
    """Return a page's text without its code blocks."""
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def anchors(page):
    """Return the anchors that GitHub gives to a page's headings, and any explicit ones."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.M)
    generated = {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}
    return generated | set(re.findall(r'<a id="(.+?)">', prose(page)))


def links(page):
    """Yield the file and the anchor of each link that has no scheme."""
    for address in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        url = urlsplit(address)
        if not url.scheme:
            yield (page.parent / url.path if url.path else page), url.fragment


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = [
        f"{target.name}#{anchor}"
        for target, anchor in links(page)
        if not target.is_file() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_links_to_every_page():
    assert set(PAGES) - {target for target, _ in links(README)} <= {README}
