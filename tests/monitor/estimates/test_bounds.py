"""The bounds when failures are found at read-outs, and the bound that the estimates lead with."""

import math
from contextlib import closing

import pytest
from scipy import stats

from stopline.monitor.estimates.evidence import read_evidence
from stopline.monitor.estimates.reply import EstimateOptions
from stopline.monitor.estimates.sections import estimate
from stopline.monitor.monitor import Monitor
from stopline.settings import Settings
from tests.support.examples import at, failure, run
from tests.support.lab import NO_PLAN, Lab

SEVEN_UNITS = {"target": {"mtbf": 1000}, "allowed_failures": 3, "units": 7, "started_at": at(0)}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('bounds') / 'stopline.db'}"
    with closing(Monitor(Settings(database_url=url))) as monitor:
        yield Lab(monitor)


@pytest.fixture
def estimates_after(lab):
    def estimates_after(events, options=None, **fields):
        lab.create(**NO_PLAN | fields)
        lab.post(*events)
        evidence = read_evidence(lab.monitor, lab.campaign)
        return estimate(lab.campaign, evidence, EstimateOptions(**options or {}))

    return estimates_after


def read_out(hours, failed, named, units=7):
    if not named:
        return [run(units * hours, failures=failed, at=at(hours))]
    return [run(hours, unit=str(n), failures=int(n < failed), at=at(hours)) for n in range(units)]


def chi_squared_lower(time, failures, confidence=0.9):
    return 2 * time / stats.chi2.ppf(confidence, 2 * failures + 2)


@pytest.mark.parametrize("reported_time", [None, "elapsed"])
@pytest.mark.parametrize("replacement", [True, False])
@pytest.mark.parametrize("named", [True, False])
def test_units_that_are_all_dead_at_the_first_read_out_give_no_lower_bound(
    estimates_after, named, replacement, reported_time
):
    fields = SEVEN_UNITS | {"replacement": replacement, "reported_time": reported_time}
    estimates = estimates_after(read_out(1000, 7, named), **fields)
    for interval in (estimates.mtbf, estimates.at_decision):
        assert (interval.point, interval.lower, interval.lower_one_sided) == (None, None, None)
    assert (estimates.anytime.lower, estimates.in_terms.quoted.value) == (None, None)
    assert "give no bound." in estimates.in_terms.summary
    assert estimates.mtbf.upper_one_sided == pytest.approx(14_000 / stats.chi2.ppf(0.1, 14))


@pytest.mark.parametrize("replacement", [True, False])
@pytest.mark.parametrize("named", [True, False])
def test_one_read_out_of_elapsed_time_gives_the_binomial_estimate(
    estimates_after, named, replacement
):
    fields = SEVEN_UNITS | {"replacement": replacement, "reported_time": "elapsed"}
    estimates = estimates_after(read_out(500, 3, named), **fields)
    assert estimates.mtbf.point == pytest.approx(-500 / math.log(4 / 7))
    clopper_pearson = -500 / math.log(1 - stats.beta.ppf(0.9, 4, 4))
    assert estimates.mtbf.lower_one_sided == pytest.approx(clopper_pearson, rel=0.02)
    assert (estimates.read_outs.least_time, estimates.read_outs.most_time) == (2000, 3500)


@pytest.mark.parametrize("replacement", [True, False])
@pytest.mark.parametrize("named", [True, False])
def test_running_time_gives_the_chi_squared_bounds(estimates_after, named, replacement):
    fields = SEVEN_UNITS | {"replacement": replacement, "reported_time": "running"}
    estimates = estimates_after(read_out(500, 3, named), **fields)
    assert estimates.mtbf.point == pytest.approx(3500 / 3)
    assert estimates.mtbf.lower_one_sided == pytest.approx(chi_squared_lower(3500, 3))
    assert "time_while_failed" not in [note.code for note in estimates.notes]


@pytest.mark.parametrize("named", [True, False])
def test_replaced_units_with_time_not_stated_get_both_readings(estimates_after, named):
    estimates = estimates_after(read_out(500, 3, named), **SEVEN_UNITS)
    assert estimates.mtbf.lower_one_sided == pytest.approx(chi_squared_lower(3500, 3))
    assert estimates.in_terms.summary.endswith("reported time stops when it fails.")
    note = next(note for note in estimates.notes if note.code == "time_while_failed")
    clopper_pearson = -500 / math.log(1 - stats.beta.ppf(0.9, 4, 4))
    assert note.params["mtbf_lower_if_elapsed"] == pytest.approx(clopper_pearson, rel=0.02)


@pytest.mark.parametrize(("later", "bound"), [(0, 1000 * (1 - 3000 / 6680.78)), (4000, 1000)])
def test_an_accept_shows_its_target_only_once_it_stands_without_the_dead_units(
    estimates_after, later, bound
):
    events = [run(7000, failures=3), run(later)]
    estimates = estimates_after(events, **SEVEN_UNITS, replacement=False)
    assert estimates.in_terms.quoted.value == pytest.approx(bound, rel=1e-5)


def test_an_accepted_lot_leads_with_its_target_at_its_own_confidence(estimates_after):
    shown = estimates_after([run(16_100)], target={"mtbf": 10_000}, confidence=0.8).in_terms
    assert (shown.quoted.basis, shown.quoted.value) == ("at_decision", pytest.approx(10_000))
    assert shown.summary.startswith(
        "The data up to the decision give an MTBF of at least 10,000 h, at 80 % confidence "
        "(one-sided)."
    )


def test_a_life_test_that_runs_on_after_its_accept_gives_all_its_data(estimates_after):
    shown = estimates_after([run(35_933_000)], target={"fit": 100}, confidence=0.6).in_terms
    assert shown.quoted.text == "at most 100 FIT"
    assert shown.all_data.value == pytest.approx(-1e9 * math.log(0.4) / 35_933_000)
    assert "All the data, 0 failures in 35,933,000 h, give at most 25." in shown.summary


def test_a_campaign_that_states_only_its_risks_is_quoted_at_its_consumers_risk(estimates_after):
    fields = {"acceptable_mtbf": 3000, "limit_mtbf": 1000, "consumer_risk": 0.2}
    estimates = estimates_after([run(500)], **fields)
    quoted = estimates.in_terms.quoted
    assert (estimates.confidence, quoted.confidence, quoted.basis) == (0.9, 0.8, "all_data")
    assert quoted.value == pytest.approx(chi_squared_lower(500, 0, 0.8))
    asked = estimates_after([run(500)], {"confidence": 0.6}, **fields).in_terms.quoted
    assert asked.value == pytest.approx(chi_squared_lower(500, 0, 0.6))


def test_a_rejected_lot_is_not_said_to_have_shown_anything(estimates_after):
    summary = estimates_after([failure(100)], target={"mtbf": 1000}).in_terms.summary
    assert summary.startswith("The data up to the decision give an MTBF of at least 43.4")
    assert "shown" not in summary
    assert "undo" not in summary


def test_a_bound_that_meets_the_requirement_does_not_undo_a_reject(estimates_after):
    shown = estimates_after([failure(100), run(9900)], target={"mtbf": 1000}).in_terms
    assert shown.all_data.value == pytest.approx(chi_squared_lower(10_000, 1))
    assert "That does not undo the reject" in shown.summary
