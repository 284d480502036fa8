"""Builds the sections of the estimates that differ between operating time and trials."""

import sys
from collections.abc import Callable, Mapping
from typing import NamedTuple

from stopline.monitor.estimates.bounds import MtbfBounds
from stopline.monitor.estimates.evidence import Evidence
from stopline.monitor.estimates.known_shape import NO_WEAR, real_age, real_lives
from stopline.monitor.estimates.reply import (
    Bias,
    CountOnly,
    EstimateOptions,
    LifeQuantile,
    Mission,
)
from stopline.stats import estimates
from stopline.stats.estimates import LifetimeFits, Lives, PointEstimate, Record

# Survivors whose times differ by less than this share ran "for the same time".
SAME_DURATION = 0.01


class KindSections(NamedTuple):
    """The fields of `Estimates` that depend on the kind of campaign."""

    mission: Mission | None
    life_quantiles: list[LifeQuantile]
    point_estimates: dict[str, PointEstimate]
    count_only: CountOnly | None = None
    bias: Bias | None = None
    lifetimes: LifetimeFits | None = None


def _time_sections(evidence: Evidence, shown: MtbfBounds, options: EstimateOptions) -> KindSections:
    """Build the sections for operating time. Lives and missions are in real age."""
    wear_out, record, mission = evidence.definition.wear_out or NO_WEAR, shown.record, None
    if time := options.mission_time:
        earned = min(wear_out.earned(time), sys.float_info.max)
        mission = Mission(time=time, reliability=estimates.mission_reliability(shown.mtbf, earned))
    quantiles = [
        LifeQuantile(
            share_failed=share, life=real_age(wear_out, estimates.life_quantile(shown.mtbf, share))
        )
        for share in options.share_failed
    ]
    count_only = _count_only(evidence, record, evidence.observed.lives, shown.confidence)
    return KindSections(
        mission,
        quantiles,
        estimates.point_estimates(record),
        count_only,
        _bias(evidence, record, count_only),
        estimates.fit_lifetimes(real_lives(evidence), shown.confidence),
    )


def _trial_sections(_: Evidence, shown: MtbfBounds, options: EstimateOptions) -> KindSections:
    """Build the sections for trials, which have no ages. A mission is a run of trials."""
    mission = None
    if trials := options.mission_time:
        reliability = shown.mtbf.mapped(lambda mtbf: (1 - 1 / max(mtbf, 1)) ** trials)
        mission = Mission(time=trials, reliability=reliability)
    return KindSections(mission, [], {})


SECTIONS_BY_KIND: Mapping[str, Callable[[Evidence, MtbfBounds, EstimateOptions], KindSections]] = {
    "time": _time_sections,
    "trials": _trial_sections,
}


def _count_only(
    evidence: Evidence, record: Record, lives: Lives, confidence: float
) -> CountOnly | None:
    """Estimate the MTBF from the failure count alone, or return None if that does not apply.

    All units must run for the same time and not be replaced. Unnamed units are assumed to run for
    the same time.
    """
    units = lives.units or evidence.definition.units
    if evidence.definition.replacement or lives.repaired or not units:
        return None
    if lives.units:
        duration = float(lives.length.max())
        if (lives.length[~lives.failed] < duration * (1 - SAME_DURATION)).any():
            return None
    else:
        duration = estimates.side_by_side_duration(record, units) or 0.0
    if not duration or record.failures > units:
        return None
    mtbf = estimates.count_only_interval(units, record.failures, duration, confidence)
    return CountOnly(units=units, duration=duration, mtbf=mtbf)


def _bias(evidence: Evidence, record: Record, sample: CountOnly | None) -> Bias | None:
    """Return the bias of x/k if the true MTBF were the estimate, the acceptable or the limit."""
    replacement, requirement = evidence.definition.replacement, evidence.design.requirement
    if not (record.failures and record.operating_time):
        return None
    mtbfs = (
        record.operating_time / record.failures,
        requirement.acceptable_mtbf,
        requirement.limit_mtbf,
    )
    if record.ended_on == "failure":
        biases = [0.0, 0.0, 0.0]
    elif replacement:
        biases = [estimates.bias_with_replacement(record.operating_time / m) for m in mtbfs]
    elif sample is not None:
        units, duration = sample.units, sample.duration
        biases = [estimates.bias_without_replacement(units, duration / m) for m in mtbfs]
    else:
        return None
    return Bias(
        replacement=replacement, at_point=biases[0], at_acceptable=biases[1], at_limit=biases[2]
    )
