"""The architecture page names only files that exist."""

import re

from tests.support.shared import CHECKOUT


def test_every_file_and_folder_that_the_page_names_exists():
    page = (CHECKOUT / "docs/architecture.md").read_text()
    named = set(re.findall(r"`([\w/]+(?:\.py|\.js|/))`", page))
    paths = [
        path.as_posix() + "/" * path.is_dir()
        for top in ("service", "tests", "migrations")
        for path in (CHECKOUT / top).rglob("*")
    ] + ["/tests/"]
    assert len(named) > 50
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in paths)] == []
