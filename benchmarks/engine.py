"""Measures the statistics alone: a status with all forecasts, and true risks against surpyval."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from surpyval.test_planning import sequential_mtbf_test

from benchmarks.figures import Figure, compare
from stopline.campaign.record.campaign import Campaign
from stopline.campaign.record.definition import Definition
from stopline.campaign.record.ticks import to_ticks
from stopline.campaign.tally.accrual import Line
from stopline.campaign.tally.state import State
from stopline.campaign.verdict.status import status_of
from stopline.stats import Boundary

LIMIT_MTBF = 1000.0


def _milliseconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - started)


def _in_ratio(ratio: float, **fields: Any) -> Definition:
    return Definition(acceptable_mtbf=ratio * LIMIT_MTBF, limit_mtbf=LIMIT_MTBF, **fields)


def _status(definition: Definition, at_most: float | None) -> Figure:
    """Time the status at 500 undecided points of a test."""
    started = time.perf_counter()
    design = definition.design()
    design.warm()
    created = 1000 * (time.perf_counter() - started)
    campaign, times = Campaign("timed", definition, design, 0), []
    for operating_time in np.linspace(0, 0.8 * design.accept_time, 500).tolist():
        failures = round(operating_time * design.wald_lines.slope)
        state = State(total=Line(to_ticks(operating_time)), failures=failures)
        times.append(_milliseconds(partial(status_of, campaign, state, 0)))
    rules = "three rules on trials" if definition.kind == "trials" else "four rules"
    work = f"{rules} with forecasts, R = {design.reject_failures}"
    if definition.readout_every:
        work += ", at read-outs"
    basis = f"500 live states; creation {created:.0f} ms"
    return Figure(work, median(times), "ms", basis, at_most=at_most)


def _against_surpyval(ratio: float) -> Figure:
    """Time the true risks and expected times of one boundary, and check that both agree."""
    mtbfs = np.array([ratio * LIMIT_MTBF, LIMIT_MTBF])
    design = partial(sequential_mtbf_test, LIMIT_MTBF, mtbfs[0], alpha_ci=0.1, producer_risk=0.1)
    counts = range(design().max_failures)
    accept_at = tuple(map(design().accept_time, counts))
    reject_until = tuple(time or None for time in map(design().reject_time, counts))

    def theirs() -> list[float]:
        test = design()
        return [1 - test.producer_risk, test.consumer_risk, *map(test.expected_test_time, mtbfs)]

    def ours() -> list[float]:
        return list(np.concatenate(Boundary(accept_at, reject_until).curves(1 / mtbfs)))

    np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
    speed, slow, fast = compare(partial(_milliseconds, theirs), partial(_milliseconds, ours))
    basis = f"{fast:.2f} ms, surpyval {slow:.1f} ms; equal to 1e-9"
    return Figure(f"true risks and expected times, ratio {ratio:g}", speed, "×", basis, at_least=3)


def measure() -> Iterator[Figure]:
    for ratio, at_most in (3, 1), (1.44, 1), (1.0845, None):
        yield _status(_in_ratio(ratio), at_most)
    for ratio in 3, 1.44:
        # Each of the four forecasts follows a sample of futures, and may take 1 ms.
        yield _status(_in_ratio(ratio, units=25, readout_every=600), at_most=4)
    yield _status(Definition(acceptable_reliability=0.95, limit_reliability=0.9), at_most=1)
    yield from map(_against_surpyval, (3, 2, 1.5, 1.2))
