"""A quick run of `make simulate`: the stated risks hold for real units, as labs report them."""

import pytest

from stopline.errors import InvalidInput
from tests.support.real_units import ALL_STYLES, STYLES, RealTest, final_decision, replay_log
from tests.support.true_risks import (
    GOOD_LOT,
    HARDER_TESTS,
    ORDINARY_TESTS,
    measure,
    pooled,
    scenario_at_limit,
)


def too_high(rates):
    return {name: rate for name, rate in rates.items() if not rate.holds}


@pytest.mark.parametrize("quality", [1, GOOD_LOT])
def test_the_stated_figures_hold_over_all_styles_of_reporting(quality):
    by_style = [measure(scenario_at_limit(style), 2, quality) for style in STYLES]
    assert too_high(pooled(by_style)) == {}


def is_accepted(test):
    while test.on_test:
        test.do_round()
        if decision := final_decision(replay_log(test).status()):
            return decision == "accept"
    return False


# Of 200 bad lots, release 1.1 passed about 38, 46 and 27. The first plan uses all of its 10 %, so
# its limit is the binomial's 99th percentile. The others discard dead time, and use far less.
@pytest.mark.parametrize(("name", "most"), [*zip(ORDINARY_TESTS, [30, 20, 20], strict=True)])
def test_an_ordinary_test_keeps_its_consumers_risk(name, most):
    assert sum(is_accepted(RealTest(ORDINARY_TESTS[name], seed)) for seed in range(200)) <= most


@pytest.mark.parametrize("name", HARDER_TESTS)
def test_the_stated_figures_hold_in_a_harder_test(name):
    assert too_high(measure(HARDER_TESTS[name], 15)) == {}


def test_the_styles_that_are_left_out_are_refused():
    for style in set(ALL_STYLES) - set(STYLES):
        test = RealTest(scenario_at_limit(style), seed=0)
        test.do_round()
        with pytest.raises(InvalidInput) as refusal:
            replay_log(test)
        assert refusal.value.code == "unit_required_for_wear_out"
