"""What pyproject.toml must promise about libraries."""

import tomllib

import pytest
from packaging.requirements import Requirement

from tests.support.shared import CHECKOUT


def test_no_openpyxl_that_reads_a_duration_as_a_date_is_admitted():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    (needed,) = (
        each for each in map(Requirement, project["dependencies"]) if each.name == "openpyxl"
    )
    assert list(needed.specifier.filter(["3.1.0", "3.1.1", "3.1.2", "3.1.3"])) == ["3.1.3"]


def _applying(lines, platform):
    """Return the requirements among `lines` that apply on a platform."""
    requirements = map(Requirement, lines)
    return [each for each in requirements if not each.marker or each.marker.evaluate(platform)]


@pytest.mark.parametrize(
    ("platform", "name", "versions"),
    [
        ({"python_version": "3.15"}, "numpy", []),
        ({"sys_platform": "darwin", "platform_machine": "x86_64"}, "cryptography", ["==48.0.1"]),
    ],
)
def test_no_version_is_pinned_where_it_has_no_wheel(platform, name, versions):
    pins = _applying((CHECKOUT / "constraints.txt").read_text().splitlines(), platform)
    assert [str(pin.specifier) for pin in pins if pin.name == name] == versions


def test_windows_on_arm_needs_no_binary_psycopg():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    platform = {"sys_platform": "win32", "platform_machine": "ARM64"}
    needed = _applying(project["dependencies"], platform)
    assert [each.extras for each in needed if each.name == "psycopg"] == [set()]
