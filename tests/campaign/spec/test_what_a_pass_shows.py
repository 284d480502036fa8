"""Plans and estimates, against values worked out from the binomial and chi-squared formulas."""

import pytest

from tests.support.specs import HTOL, readout

ACCELERATED = {"spec": HTOL, "acceleration": {"factor": 77.645}}


def run(client, fields, *events):
    created = client.post("/v1/campaigns", json={"id": "htol", **fields})
    assert created.status_code == 201, created.text
    if events:
        assert client.post("/v1/campaigns/htol/events", json=events).status_code == 200
    return created.json()


def estimates(client, **params):
    return client.get("/v1/campaigns/htol/estimates", params=params).json()


@pytest.mark.parametrize(
    ("lots", "failures", "reliability"), [(1, 0, 0.970539), (3, 0, 0.990082), (3, 1, 0.983266)]
)
def test_the_plan_and_the_result_give_the_clopper_pearson_bound(
    sqlite_client, lots, failures, reliability
):
    fields = {"spec": HTOL | {"lots": lots, "allowed_failures": failures}}
    plan = sqlite_client.post("/v1/plans", json=fields).json()
    assert (plan["reliability"], plan["fit"]) == (pytest.approx(reliability, abs=1e-6), None)
    results = [readout(lot, 1000, failures=failures * (lot == "A")) for lot in "ABC"[:lots]]
    run(sqlite_client, fields, *results)
    reply = estimates(sqlite_client)
    assert reply["in_terms"]["quoted"]["value"] == pytest.approx(reliability, abs=1e-6)
    assert reply["in_terms"]["classical"]["point"] == pytest.approx(1 - failures / (77 * lots))
    assert reply["fit"] is None


def test_an_acceleration_gives_the_fit_rate(sqlite_client):
    plan = sqlite_client.post("/v1/plans", json=ACCELERATED).json()
    assert plan["fit_at_60"] == pytest.approx(51.0867, abs=1e-4)
    assert "at most 51.09 FIT at 60 % confidence" in plan["shows"][1]
    run(sqlite_client, ACCELERATED, *(readout(lot, 1000) for lot in "ABC"))
    fit = estimates(sqlite_client, confidence=0.6)["fit"]
    assert (fit["point"], fit["upper_one_sided"]) == (0, pytest.approx(51.0867, abs=1e-4))


def test_an_early_failure_gives_no_estimate_of_the_reliability(sqlite_client):
    run(sqlite_client, ACCELERATED)
    assert estimates(sqlite_client)["in_terms"]["quoted"]["value"] is None
    sqlite_client.post("/v1/campaigns/htol/events", json=readout("A", 168, failures=1))
    classical = estimates(sqlite_client)["in_terms"]["classical"]
    assert classical["point"] is None
    assert classical["upper_one_sided"] == pytest.approx(0.9 ** (1 / 77))


@pytest.mark.parametrize(
    "spec",
    [
        {"units": 1, "duration": 0.5},
        {"units": 5, "duration": 1e9, "allowed_failures": 4},
        {"lots": 10, "units": 10_000, "duration": 48, "allowed_failures": 20},
    ],
)
def test_a_campaigns_definition_can_be_posted_again(sqlite_client, spec):
    definition = run(sqlite_client, {"spec": spec, "confidence": 0.6})["definition"]
    assert sqlite_client.post("/v1/campaigns", json=definition).status_code == 200
    assert 0 < sqlite_client.get("/v1/campaigns/htol/status").json()["p_accept"] < 1
