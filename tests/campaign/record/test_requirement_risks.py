"""Simulated lots of each kind, sent as events, bear out the true risks that the plan states.

Lives are drawn from the physical law in the contract's own figures, not from the engine's MTBFs.
"""

import math

import numpy as np
import pytest

from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.event_ids import assign_ids
from stopline.campaign.record.events import parse_events
from stopline.campaign.record.instants import CALENDAR_END, ORIGIN
from stopline.campaign.record.log import append
from stopline.campaign.tally.rebuild import Rebuild
from tests.support.examples import failure, run

LOTS = 400


def two_ovens(fit, random):
    """Two boards, repaired at once, for 4,000 h each. In use that is 480,000 h."""
    for group, factor in ("hot", 100), ("warm", 20):
        count = random.poisson(fit * 1e-9 * factor * 4000)
        yield {"type": "start", "unit": group, "group": group}
        for age in np.sort(random.uniform(0, 4000, count)).tolist():
            yield failure(unit=group, age=age)
        yield {"type": "stop", "unit": group, "age": 4000}


def worn_hinges(b10, random):
    for unit, life in enumerate(b10 / math.sqrt(-math.log(0.9)) * random.weibull(2, 12)):
        yield failure(unit=str(unit), age=float(life))


def drops(reliability, random):
    for passed in random.geometric(1 - reliability, 6) - 1:
        yield from [{"type": "trials", "passed": int(passed)}][:passed]
        yield {"type": "trials", "failed": 1}


def batches(reliability, random):
    for failed in random.binomial(20, 1 - reliability, 4).tolist():
        yield {"type": "trials", "passed": 20 - failed, "failed": failed}


def weekly_rounds(mtbf, random):
    return [run(4200, failures=count) for count in random.poisson(4200 / mtbf, 5).tolist()]


GROUPS = {"hot": {"acceleration": {"factor": 100}}, "warm": {"acceleration": {"factor": 20}}}
TRIALS = {"acceptable_reliability": 0.97, "limit_reliability": 0.9, "rule": "optimal"}
KINDS = {
    two_ovens: {"target": {"fit": 10_000}, "allowed_failures": 1, "groups": GROUPS, "units": 2},
    worn_hinges: {
        "target": {"b10": 100},
        "weibull_shape": 2,
        "allowed_failures": 1,
        "confidence": 0.8,
        "units": 12,
        "replacement": False,
    },
    drops: TRIALS,
    batches: TRIALS | {"readout_every": 20},
    weekly_rounds: {"limit_mtbf": 5000 / 3, "standard_plan": "V-D", "readout_every": 4200},
}


@pytest.mark.parametrize("lot", ["limit", "acceptable"])
@pytest.mark.parametrize("simulate", KINDS, ids=lambda simulate: simulate.__name__)
def test_simulation_through_the_tally_gives_the_true_risks_and_times(simulate, lot):
    definition = Definition(**KINDS[simulate])
    campaign = Campaign("simulated", definition, definition.design(), 0)
    truth = getattr(definition.terms.summary(), lot)
    random, outcomes = np.random.default_rng(13), []
    for _ in range(LOTS):
        events = assign_ids(parse_events(list(simulate(truth, random))))
        log = append(definition, events, after_seq=0, latest=ORIGIN, now=CALENDAR_END, sent_by=None)
        outcomes.append(Rebuild(campaign, log).state.crossings)

    checked = 0
    for name, rule in campaign.design.rules.items():
        if rule.max_time is None or not all(name in crossings for crossings in outcomes):
            continue
        true = rule.performance
        exact = {
            "limit": (true.consumer_risk, true.expected_time_at_limit),
            "acceptable": (1 - true.producer_risk, true.expected_time_at_acceptable),
        }[lot]
        sample = np.array(
            [(c[name].decision == "accept", c[name].operating_time) for c in outcomes]
        )
        error = 3.5 * sample.std(axis=0) / math.sqrt(LOTS) + 1e-6
        assert (abs(sample.mean(axis=0) - exact) <= error).all(), (name, sample.mean(axis=0), exact)
        checked += name == campaign.design.governing
    assert checked
