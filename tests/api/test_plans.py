"""POST /v1/plans, and campaigns under the rules that it offers."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopline.errors import InvalidInput
from stopline.monitor.planning import PlanRequest, plan
from stopline.stats import RULES
from stopline.validation import validate
from stopline.web.pictures.plan_figure import draw_plans
from tests.support import examples

ROUZET = {"acceptable_rate": 2e-4, "limit_rate": 6e-4}
HIS_LAB = {"units": 25, "available_time": 672, "repair_time": 10}
CONTRACT = [
    {"failures": 0, "accept_at": 6000},
    {"failures": 1, "accept_at": 9000},
    {"failures": 2, "accept_at": 12_000, "reject_until": 2000},
    {"failures": 3, "reject_until": 12_000},
]


def test_rouzets_section_7_over_http(sqlite_client):
    body = {**ROUZET, **HIS_LAB, "accept_time": 15_500, "reject_failures": 6}
    answer = sqlite_client.post("/v1/plans", json=body).json()
    assert answer["recommended"] == "optimal"
    assert [name for name, rule in answer["rules"].items() if not rule["feasible"]] == [
        "censored",
        "wald",
    ]
    fixed = answer["rules"]["truncated_censored"]
    assert fixed["expected_time"] == pytest.approx(
        {"at_acceptable": 15_201.95, "at_limit": 9_721.04}, abs=0.005
    )
    assert fixed["boundary"][5] == {"failures": 5, "accept_at": 15_500, "reject_until": None}
    assert answer["rules"]["wald"]["max_time"] is None


def test_a_refusal_from_the_worker_names_its_field(sqlite_client):
    for extra, field in [
        ({"standard_plan": "XL-D"}, "standard_plan"),
        ({"repair_time": 5, "replacement": False}, "repair_time"),
        ({"boundary": CONTRACT[1:]}, "boundary[0].failures"),
        ({"available_time": 1e-300}, "available_time"),
    ]:
        reply = sqlite_client.post("/v1/plans", json={**ROUZET, **extra})
        assert (reply.status_code, reply.json()["field"]) == (422, field)


@pytest.mark.parametrize(
    ("rule", "options"),
    [
        ("wald_truncated", {}),
        ("standard", {"standard_plan": "V-D"}),
        ("custom", {"boundary": CONTRACT}),
        ("optimal", {}),
    ],
)
def test_a_campaign_stops_where_its_plan_said_it_would(sqlite_client, rule, options):
    client = sqlite_client
    planned = client.post("/v1/plans", json={**ROUZET, **HIS_LAB, **options}).json()["rules"][rule]
    for campaign in ("good", "bad"):
        body = {"id": campaign, **ROUZET, **options, **planned["campaign_fields"]}
        assert client.post("/v1/campaigns", json=body).status_code == 201

    def send(campaign, **event):
        return client.post(f"/v1/campaigns/{campaign}/events", json=event).json()

    live = send("good", type="failure", duration=3000)
    assert (live["rule"], live["decision"]) == (rule, "continue")
    assert 0 < live["p_accept"] < 1
    assert 0 < live["expected_remaining"] < planned["max_time"] - 3000
    accepted = send("good", type="operating_time", duration=50_000)["rules"][rule]
    assert accepted["decision"] == "accept"
    assert accepted["decided_at"]["operating_time"] == planned["boundary"][1]["accept_at"]

    rejecting = next(
        row["failures"]
        for row in planned["boundary"]
        if 10 * row["failures"] <= (row["reject_until"] or -1)
    )
    decisions = [send("bad", type="failure", duration=10)["decision"] for _ in range(rejecting)]
    assert decisions == ["continue"] * (rejecting - 1) + ["reject"]


def numbers_in(value):
    if isinstance(value, float):
        yield value
    elif isinstance(value, dict):
        yield from numbers_in(list(value.values()))
    elif isinstance(value, list):
        for each in value:
            yield from numbers_in(each)
    elif hasattr(value, "__slots__"):
        yield from numbers_in([getattr(value, name) for name in value.__slots__])


TIMES = st.floats(-15, 18).map(lambda power: 10**power)


@settings(max_examples=40)
@given(
    limit=st.floats(-9, 8).map(lambda power: 10**power),
    ratio=st.floats(0, 7).map(lambda power: 1 + 10**power),
    options=st.fixed_dictionaries(
        {},
        optional={
            "producer_risk": st.floats(0.001, 0.499),
            "consumer_risk": st.floats(0.001, 0.499),
            "rounding": st.just("nearest"),
            "standard_plan": st.integers(1, 17),
            "units": st.integers(1, 100_000),
            "available_time": TIMES,
            "max_operating_time": TIMES,
            "repair_time": TIMES,
            "replacement": st.just(False),
        },
    ),
)
def test_any_request_is_refused_or_answered_in_finite_numbers(limit, ratio, options):
    fields = {"acceptable_mtbf": limit * ratio, "limit_mtbf": limit, **options}
    try:
        comparison = plan(validate(PlanRequest, fields))
    except InvalidInput as refusal:
        assert refusal.field in ("repair_time", "acceptable_mtbf")  # noqa: PT017
        return
    assert all(map(math.isfinite, numbers_in(comparison)))
    assert comparison.rules["optimal"].keeps_risks
    assert "nan" not in draw_plans(comparison)


def test_a_warning_and_a_refusal_carry_the_values_that_they_quote():
    request = {"acceptable_mtbf": 300, "limit_mtbf": 100, "standard_plan": "III-D"}
    warnings = plan(PlanRequest(**request)).rules["standard"].warnings
    assert {each.code: each.params for each in warnings}["standard_ratio_differs"] == {
        "standard_plan": "III-D",
        "plan_ratio": 2,
        "ratio": 3,
        "plan_acceptable_mtbf": 200,
    }
    (exceeded,) = plan(PlanRequest(**ROUZET)).rules["wald"].warnings
    assert exceeded.params == {"true_risk": pytest.approx(0.1035, abs=5e-5), "nominal_risk": 0.1}
    with pytest.raises(InvalidInput) as refusal:
        plan(PlanRequest(**ROUZET, repair_time=3, replacement=False))
    assert refusal.value.code == "repair_without_replacement"
    assert refusal.value.params == {"repair_time": 3}


def test_the_advice_names_the_recommended_rule_by_its_label():
    answer = plan(PlanRequest(**ROUZET))
    assert ", optimal is the shortest" in answer.explanation
    assert ", “Optimal sequential” is the shortest" in answer.advice


def test_the_api_lists_the_rules_and_labels_them_in_a_campaign(sqlite_client):
    listed = {rule["name"]: rule for rule in examples.ok(sqlite_client.get("/v1/rules"))["items"]}
    schema = sqlite_client.app.openapi()["components"]["schemas"]["PlanRequest"]
    assert list(listed) == schema["properties"]["rule"]["enum"] == list(RULES)
    assert {option for rule in listed.values() for option in rule["options"]} <= set(
        schema["properties"]
    )
    assert (listed["custom"]["needs"], listed["censored"]["kinds"]) == ("boundary", ["time"])
    campaign = examples.ok(sqlite_client.post("/v1/campaigns", json=examples.ROUZET))
    assert campaign["rules"]["wald"]["label"] == listed["wald"]["label"] == "Wald sequential"
