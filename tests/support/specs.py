"""Campaigns and events for tests of specifications."""

from tests.support.lab import NO_PLAN

HTOL = {"lots": 3, "units": 77, "duration": 1000, "readouts": [168, 500, 1000]}


def create_spec(lab, spec=HTOL, **fields):
    lab.create(**NO_PLAN | {"spec": spec} | fields)


def readout(lot, age, on_test=77, failures=0, **fields):
    counts = {"on_test": on_test, "failures": failures}
    return {"type": "readout", "lot": lot, "age": age, **counts, **fields}


def ran(unit, age, **fields):
    return {"type": "operating_time", "unit": unit, "age": age, **fields}
