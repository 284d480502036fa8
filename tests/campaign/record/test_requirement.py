"""Requirements as contracts write them, against the values of public worked examples."""

import math

import pytest
from scipy import stats

from stopline.campaign.record.definition import Definition
from stopline.errors import InvalidInput
from stopline.validation import validate
from tests.support.examples import ROUZET, ok

MTBF = {"target": {"mtbf": 10_000}}
TRIALS = {"kind": "trials", "target": {"reliability": 0.9}}
TWO_RELIABILITIES = {"acceptable_reliability": 0.97, "limit_reliability": 0.9}


def arrhenius(energy=0.7, use=55, test=125, **more):
    heat = {"activation_energy": energy, "use_temperature": use, "test_temperature": test}
    return {"model": "arrhenius", **heat, **more}


PECK = arrhenius(0.79, 30, 85, model="peck", use_humidity=60, test_humidity=85, exponent=2.66)
POWER = {"model": "power", "use_stress": 5, "test_stress": 10, "exponent": 3}


def define(*parts, **fields):
    return validate(Definition, {name: v for part in (*parts, fields) for name, v in part.items()})


@pytest.mark.parametrize(
    ("target", "confidence", "allowed", "time"),
    [
        ({"mtbf": 10_000}, 0.9, 2, 53_223.20),
        ({"mtbf": 10_000}, 0.9, 0, 23_025.85),
        ({"mtbf": 228}, 0.8, 0, 366.95),
        ({"mtbf": 1000}, 0.5, 0, 693.15),
        ({"mtbf": 1000}, 0.9999, 0, 9210.34),
        ({"rate": 1e-8}, 0.6, 2, 3.1053786e8),
        ({"fit": 10}, 0.6, 2, 3.1053786e8),
        ({"reliability": 0.85, "at": 500}, 0.9, 2, 16_374.46),
        ({"b10": 100}, 0.95, 0, 2843.32),
        ({"afr": 0.1}, 0.95, 0, 28.43316 * 8760),
    ],
)
def test_one_target_gives_the_chi_squared_time_and_meets_both_risks(
    target, confidence, allowed, time
):
    design = define(target=target, confidence=confidence, allowed_failures=allowed).design()
    assert design.accept_time == pytest.approx(time, abs=0.005, rel=1e-7)
    assert (design.reject_failures, design.warnings) == (allowed + 1, ())
    true = design.rules[design.governing].performance
    assert (true.producer_risk, true.consumer_risk) == pytest.approx((0.1, 1 - confidence))


@pytest.mark.parametrize(("allowed", "needed"), [(2, "48,294.05 h"), (None, "218,543.45 h")])
def test_it_says_what_a_lot_needs_to_pass_nine_times_in_ten(allowed, needed):
    terms = define(MTBF, allowed_failures=allowed).terms
    assert terms.summary().acceptable_text == needed
    assert f"needs an MTBF of {needed} to pass 90 %" in terms.odds


def test_an_acceptable_mtbf_beside_a_target_moves_no_line_and_gets_its_true_risk():
    definition = define(MTBF, acceptable_mtbf=30_000)
    design = definition.design()
    assert design.reject_failures == 1
    assert "53.58 %" in dict(design.warnings)["producer_risk_exceeded"]
    assert "218,543.45 h" in definition.terms.odds


def test_a_limit_with_a_confidence_is_a_target_and_two_mtbfs_with_one_are_not():
    assert define(limit_mtbf=10_000, confidence=0.9).design() == define(MTBF).design()
    two = {"acceptable_mtbf": 3, "limit_mtbf": 1}
    assert define(two, confidence=0.8).design() == define(two, consumer_risk=0.2).design()


def test_fit_and_afr_are_turned_into_the_campaigns_time_unit():
    assert define(target={"fit": 1000}, time_unit="days").requirement().limit_mtbf == pytest.approx(
        1e6 / 24
    )
    office = define(target={"afr": 1 - math.exp(-0.5)}, hours_per_year=2000, time_unit="min")
    assert office.requirement().limit_mtbf == pytest.approx(4000 * 60)


def test_a_standard_plan_needs_only_the_limit():
    design = define(standard_plan="IV-D", limit_mtbf=100).design()
    stated = {"acceptable_mtbf": 200, "producer_risk": 0.2, "consumer_risk": 0.2}
    assert design == define(stated, rule="standard", standard_plan=4, limit_mtbf=100).design()
    assert design.rules["standard"].on_time(0) == (280, "accept")


@pytest.mark.parametrize(
    ("fields", "demand", "quantity"),
    [
        (ROUZET, "an MTBF of at least 1,666.67 h at 90 % confidence", "MTBF"),
        ({"target": {"fit": 100}, "confidence": 0.6}, "at most 100 FIT at 60 % confidence", "FIT"),
        ({"target": {"afr": 0.005}}, "an AFR of at most 0.5 % at 90 % confidence", "AFR"),
        ({"target": {"rate": 2e-4}}, "a failure rate of at most 0.0002 per h", "failure rate"),
        ({"target": {"reliability": 0.85, "at": 500}}, "85 % at 500 h", "reliability at 500 h"),
        ({"target": {"b10": 900}, "weibull_shape": 3}, "B10 life of at least 900 h", "B10 life"),
        ({"target": {"mtbf": 75}, "weibull_shape": 3}, "mean life of at least 75 h", "mean life"),
        ({**TRIALS, "target": {"reliability": 0.99999}}, "at least 99.999 %", "reliability"),
    ],
)
def test_a_requirement_is_said_in_its_own_terms(fields, demand, quantity):
    definition = define(fields)
    terms, limit = definition.terms, definition.requirement().limit_mtbf
    assert (demand in terms.demand, terms.quantity) == (True, quantity)
    worst, middle, best = map(terms.of_mtbf, (0, limit, math.inf))
    assert worst < middle < best if terms.higher_is_better else worst > middle > best
    assert terms.to_mtbf(middle) == pytest.approx(limit)


@pytest.mark.parametrize(
    ("acceleration", "factor"),
    [
        (arrhenius(1.2, 60, 100), 88.295746),
        (arrhenius(test=85), 7.9528),
        (arrhenius(test=125), 77.6454),
        (arrhenius(test=135), 127.9992),
        (arrhenius(test=150), 259.1825),
        (PECK, 262.5703),
        (POWER, 8),
        ([{"factor": 78.6}, POWER], 628.8),
    ],
)
def test_an_acceleration_factor(acceleration, factor):
    definition = define(MTBF, acceleration=acceleration)
    assert definition.factor() == pytest.approx(factor, abs=5e-5)
    assert definition.design() == define(MTBF).design()


def test_factors_never_move_since_stored_totals_rest_on_them():
    models = arrhenius(), PECK, POWER | {"exponent": 2.5}
    factors = [define(MTBF, acceleration=model).factor() for model in models]
    assert factors == [77.6453820553, 262.570292267, 5.65685424949]


def test_each_group_has_its_own_factor():
    definition = define(MTBF, groups={"hot": {"acceleration": {"factor": 50}}, "room": {}})
    assert [definition.factor(group) for group in ("hot", "room")] == [50, 1]
    with pytest.raises(InvalidInput, match="Use one of hot, room"):
        definition.factor("Hot")


@pytest.mark.parametrize(
    ("acceleration", "code", "words"),
    [
        (arrhenius(use=125, test=55), "test_gentler_than_use", "cooler than use"),
        (PECK | {"test_humidity": 50}, "test_gentler_than_use", "drier than use"),
        ({"factor": 0.02}, "test_gentler_than_use", "upside down"),
        (arrhenius(use=328, test=398), "acceleration_doubtful", "kelvin"),
        (PECK | {"use_humidity": 0.6, "test_humidity": 0.85}, "acceleration_doubtful", "give 85"),
        (arrhenius(energy=1.7), "acceleration_doubtful", "So large"),
    ],
)
def test_a_likely_mistake_gets_a_warning(acceleration, code, words):
    assert words in dict(define(MTBF, acceleration=acceleration).design().warnings)[code]


def test_under_wear_out_the_earned_time_over_the_mtbf_is_weibulls_cumulative_hazard():
    definition = define(target={"mtbf": 75}, weibull_shape=1.5, acceptable_mtbf=150)
    requirement, clock = definition.requirement(), definition.wear_out
    for mtbf, mean in (requirement.limit_mtbf, 75), (requirement.acceptable_mtbf, 150):
        life = stats.weibull_min(1.5, scale=mean / math.gamma(1 + 1 / 1.5))
        assert clock.earned(60) / mtbf == pytest.approx(-life.logsf(60))
    assert clock.age_at(clock.earned(60)) == pytest.approx(60)


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"target": {}}, "target", "no measure"),
        ({"target": {"mtbf": 1, "fit": 1}}, "target", "mtbf and fit"),
        ({"target": {"mtbf": 1, "at": 1}}, "target.at", "goes with reliability"),
        ({"target": {"reliability": 0.9}}, "target.at", '"kind": "trials"'),
        ({"target": {"reliability": 95, "at": 1}}, "target.reliability", "0.95 for 95 %"),
        ({"target": {"fit": 1e-9}}, "target.fit", "1e-09 FIT"),
        ({"target": {"fit": 1}, "time_unit": "cycles"}, "target.fit", "'cycles'"),
        ({"target": {"fit": 1}, "weibull_shape": 2}, "weibull_shape", "names an age"),
        ({**ROUZET, "weibull_shape": 2}, "weibull_shape", "names an age"),
        ({**ROUZET, "confidence": 0.5}, "confidence", "one target"),
        ({**MTBF, "confidence": 90}, "confidence", "90 % is 0.9"),
        ({**MTBF, "confidence": 0.95, "consumer_risk": 0.1}, "consumer_risk", "only one"),
        ({**MTBF, "limit_mtbf": 5}, "limit_mtbf", "the target is the limit"),
        ({**MTBF, "acceptable_mtbf": 5}, "acceptable_mtbf", "better than the limit"),
        ({**MTBF, "acceptable_reliability": 0.9}, "acceptable_reliability", "no time"),
        ({**MTBF, "hours_per_year": 2000}, "hours_per_year", "afr"),
        ({**MTBF, "allowed_failures": 1, "standard_plan": 4}, "standard_plan", "own counts"),
        ({**MTBF, "readout_every": 1e12}, "readout_every", "must be from"),
        ({**MTBF, "acceleration": 5}, "acceleration", "JSON object"),
        ({**MTBF, "acceleration": {}}, "acceleration.model", "a factor alone"),
        ({**MTBF, "acceleration": arrhenius(use=-274)}, "acceleration.use_temperature", "zero"),
        ({**MTBF, "acceleration": arrhenius(67)}, "acceleration.activation_energy", "kJ/mol"),
        ({**MTBF, "acceleration": arrhenius(use=-273.1499)}, "acceleration", "comes to inf"),
        ({**MTBF, "acceleration": [arrhenius(exponent=2)]}, "acceleration[0].exponent", "belong"),
        ({**MTBF, "acceleration": POWER, "groups": {"a": {}}}, "acceleration", "each group"),
        ({**TRIALS, "target": {"fit": 100}}, "target.fit", "trials have none"),
        ({**TRIALS, "acceleration": POWER}, "acceleration", "trials have none"),
        ({**TRIALS, "time_unit": "h"}, "time_unit", "counted"),
        ({**TRIALS, "rule": "censored"}, "rule", "not made for trials"),
        ({**TRIALS, "accept_time": 2.5, "reject_failures": 1}, "accept_time", "whole number"),
        ({**TRIALS, "accept_time": 2, "reject_failures": 3}, "reject_failures", "from 1 to 2"),
        ({**TRIALS, "readout_every": 2.5}, "readout_every", "whole number"),
        (
            {**TRIALS, "boundary": [{"failures": 0, "accept_at": 9.5}]},
            "boundary[0].accept_at",
            "9.5",
        ),
        ({**TRIALS, "target": {"reliability": 0.99999999}}, "kind", "10,000,000 trials"),
        ({**TWO_RELIABILITIES, "limit_reliability": 0.98}, "acceptable_reliability", "swapped"),
        ({**TWO_RELIABILITIES, "limit_reliability": 0.969}, "acceptable_reliability", "1,000"),
        ({**TWO_RELIABILITIES, "rounding": "nearest"}, "rounding", "keeps both risks"),
        ({"limit_reliability": 0.9}, "acceptable_reliability", "missing"),
    ],
)
def test_what_makes_no_sense_is_refused_with_its_cause(fields, field, words):
    with pytest.raises(InvalidInput) as refusal:
        define(fields).design()
    assert (refusal.value.field, words in refusal.value.message) == (field, True), refusal.value


@pytest.mark.parametrize(
    "fields",
    [
        {"target": {"fit": 100}, "confidence": 0.9999, "acceleration": [arrhenius(), POWER]},
        {"target": {"b10": 9}, "confidence": 0.5, "weibull_shape": 2, "readout_every": 30},
        {"target": {"afr": 0.01}, "hours_per_year": 2000, "groups": {"a": {"acceleration": PECK}}},
        {"standard_plan": "VI-D", "limit_mtbf": 100},
        TWO_RELIABILITIES,
    ],
)
def test_a_campaign_shows_what_was_stated_and_can_be_stored_and_copied(sqlite_client, fields):
    definition = define(fields)
    stored = Definition.from_stored(definition.to_stored())
    design = definition.design()
    assert (stored, stored.design()) == (definition, design.from_json(design.to_json()))

    first = ok(sqlite_client.post("/v1/campaigns", json={"id": "a", **fields}))
    assert {name: first[name] for name in fields} == fields
    assert first["terms"]["demand"] == definition.terms.demand
    assert sqlite_client.post("/v1/campaigns", json={"id": "a", **fields}).status_code == 200
    copy = ok(sqlite_client.post("/v1/campaigns", json=first["definition"] | {"id": "b"}))
    assert (copy["rules"], copy["stresses"]) == (first["rules"], first["stresses"])
