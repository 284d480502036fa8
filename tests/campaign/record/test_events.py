"""Events are stored as earlier releases stored them, and refused with a code and params."""

from pathlib import Path
from types import ModuleType

import pytest

from stopline.campaign.record import events
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.events import Event, parse_events
from stopline.campaign.replay import replay
from stopline.errors import Refusal

# Written by release 1.1.
STORED = [
    (
        {"type": "operating_time", "id": "a", "unit": "Ü", "duration": 24, "note": ""},
        '["operating_time","a","Ü",null,24.0,null,null,null,null,null]',
    ),
    (
        {"type": "failure", "unit": None, "at": "1970-01-01T00:00:01Z", "found": False},
        '["failure",null,"",1000000,null,null,null,true,null,null]',
    ),
    (
        {"type": "reclassify", "target": "a", "found": False},
        '["reclassify",null,"",null,null,null,null,null,"a",null,false,null,null,null,null]',
    ),
    (
        {"type": "operating_time", "age": 5, "failures": 0, "group": "hot"},
        '["operating_time",null,"",null,null,null,5.0,null,null,null,null,0,"hot",null,null]',
    ),
    (
        {"type": "trials", "passed": 9, "failed": 1},
        '["trials",null,"",null,null,null,null,null,null,null,null,null,null,9,1]',
    ),
]


@pytest.fixture(scope="module")
def extended():
    """The events module after a field `lot` has been added in the documented way."""
    marker = "    # Add new fields here"
    field = '    lot: Annotated[str | None, _Input(_Name, "A lot.", ("failure",))] = None\n'
    module = ModuleType(events.__name__)
    exec(Path(events.__file__).read_text("utf-8").replace(marker, field + marker), vars(module))
    return module


@pytest.mark.parametrize(("sent", "stored"), STORED)
def test_an_event_is_stored_as_release_1_1_stored_it(extended, sent, stored):
    for module in (events, extended):
        [event] = module.parse_events([sent])
        assert event.to_stored() == stored
        assert module.Event.from_stored(stored) == event


def test_one_declaration_makes_a_field_validated_stored_and_shown(extended):
    [event] = extended.parse_events([{"type": "failure", "lot": "A"}])
    stored = event.to_stored()
    assert stored == '["failure",null,"",null,null,null,null,true' + ",null" * 7 + ',{"lot":"A"}]'
    assert extended.Event.from_stored(stored).fields() == {
        "type": "failure",
        "relevant": True,
        "lot": "A",
    }
    with pytest.raises(Refusal, match="lot does not go with start"):
        extended.parse_events([{"type": "start", "lot": "A"}])


def test_parsing_leaves_the_callers_objects_unchanged():
    sent = {"type": "failure", "at": "1970-01-01T00:00:01Z"}
    assert parse_events([sent]) == [Event("failure", at=10**6, relevant=True)]
    assert sent == {"type": "failure", "at": "1970-01-01T00:00:01Z"}


@pytest.mark.parametrize(
    ("fields", "code", "params"),
    [
        ({"duraton": 1}, "unknown_field", {"field": "duraton", "suggestion": "duration"}),
        ({"duration": -1}, "invalid_value", {"field": "duration", "ge": 0}),
        ({"duration": 1, "age": 1}, "conflicting_fields", {"names": ["duration", "age"]}),
        ({"age": 1, "at": "2020-01-01T00:00:00Z"}, "conflicting_fields", {"names": ["at", "age"]}),
        ({"type": "operating_time"}, "missing_field", {"field": "duration", "event": "b"}),
        ({"passed": 1}, "field_not_for_type", {"name": "passed", "type": "failure"}),
        ({"unit": "A\n"}, "control_characters", {"field": "unit"}),
        ({"at": "2020-01-01"}, "invalid_timestamp", {"field": "at"}),
        ({"at": "2020-01-01T00:00:00Z"}, "event_in_future", {"tolerance_minutes": 5}),
        ({"unit": "A", "group": "hot"}, "unknown_group", {"unit": "A", "event": "b", "groups": []}),
        ({"id": "a"}, "event_id_conflict", {"id": "a", "stored": "start", "sent": "failure"}),
    ],
)
def test_a_refusal_gives_its_cause_and_the_events_index_as_data(fields, code, params):
    batch = [{"type": "start", "id": "a"}, {"type": "failure", "id": "b"} | fields]
    with pytest.raises(Refusal) as raised:
        replay(Definition(acceptable_mtbf=2000, limit_mtbf=1000), parse_events(batch), now=0)
    assert raised.value.code == code
    assert raised.value.params.items() >= (params | {"index": 1}).items()
