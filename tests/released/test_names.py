"""Programs written against a release import what they did, and pass what they did."""

import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import pytest

from stopline.campaign.record.definition import Definition
from stopline.moved import MOVED
from stopline.stats import Requirement, design_rules
from stopline.stats.planning import Resources

ROOT = Path(__file__).parents[2]
RELEASED = {
    (file.stem, path): names
    for file in sorted(Path(__file__).parent.glob("names_*.json"))
    for path, names in json.loads(file.read_text()).items()
}


@pytest.mark.parametrize(("release", "path"), RELEASED)
def test_a_released_module_has_its_names_and_they_take_their_parameters(release, path):
    module = import_module(path)
    assert module.__name__ == path
    for name, released in RELEASED[release, path].items():
        found = getattr(module, name)
        if not released:
            continue
        parameters = _parameters(found)
        assert set(released) <= set(parameters), name
        by_position = [n for n, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
        kept = [each for each in released if each in by_position]
        assert by_position[: len(kept)] == kept, name
        for new in (p for n, p in parameters.items() if n not in released):
            assert new.default is not new.empty or new.kind is new.VAR_KEYWORD, (name, new)


def _parameters(found):
    if isinstance(found, type) and issubclass(found, dict):
        keyword = inspect.Parameter.KEYWORD_ONLY
        return {n: inspect.Parameter(n, keyword, default=None) for n in found.__annotations__}
    return inspect.signature(found).parameters


def test_an_old_path_gives_the_very_same_object():
    old, new = (import_module(f"stopline.campaign.{p}") for p in ("events", "record.events"))
    assert old.parse_events is new.parse_events
    assert "parse_events" in old.__all__
    with pytest.raises(AttributeError, match="no attribute 'never_there'"):
        _ = old.never_there


def test_a_renamed_member_of_a_public_class_keeps_its_released_name():
    definition = Definition(target={"mtbf": 1000}, units=3)
    assert definition.declares_its_clock is False
    assert Resources(units=3, available_time=100).room(0) == 300
    design = design_rules(Requirement(acceptable_mtbf=3000, limit_mtbf=1000))
    assert design.rules["wald"].law.clock == "operating time"


def test_every_new_home_exists():
    for path in " ".join(MOVED.values()).split():
        assert import_module(f"stopline.{path}").__file__


def test_our_own_code_uses_the_new_paths():
    gone = [
        path for path in MOVED if not (ROOT / "service/stopline" / path.replace(".", "/")).is_dir()
    ]
    old_import = re.compile(rf"from stopline\.({'|'.join(map(re.escape, gone))}) import")
    sources = [
        file for top in ("service", "tests", "benchmarks") for file in (ROOT / top).rglob("*.py")
    ]
    assert [str(file) for file in sources if old_import.search(file.read_text())] == []
