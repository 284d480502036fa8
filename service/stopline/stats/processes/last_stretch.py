"""Closed-form forecasts for a boundary's last stretch, where every test that survives is accepted.

A fixed plan has only this stretch. Each function returns three values: at the acceptable rate, at
the limit rate, and over the posterior, by the formulas in `arrivals`. They run on every event, so
they call SciPy's scalar functions, which cost a tenth of its array functions.
"""

from scipy.special.cython_special import betainc, gammainc, gammaincc

from stopline.stats.requirement import PRIOR_SHAPE, Requirement


def survival(
    requirement: Requirement, x: float, k: int, span: float, to_reject: int
) -> list[float]:
    """Return the probability of fewer than `to_reject` failures in a further `span`."""
    time = requirement.prior_time + x
    return [
        gammaincc(to_reject, span / requirement.acceptable_mtbf),
        gammaincc(to_reject, span / requirement.limit_mtbf),
        betainc(float(PRIOR_SHAPE + k), float(to_reject), time / (time + span)),
    ]


def time_if_rejected(
    requirement: Requirement, x: float, k: int, span: float, to_reject: int
) -> list[float]:
    """Return E(T·1{T < span}), where T is the time to `to_reject` further failures."""
    shape, time = PRIOR_SHAPE + k, requirement.prior_time + x
    acceptable, limit = requirement.acceptable_mtbf, requirement.limit_mtbf
    return [
        to_reject * acceptable * gammainc(to_reject + 1, span / acceptable),
        to_reject * limit * gammainc(to_reject + 1, span / limit),
        to_reject
        * time
        / (shape - 1)
        * betainc(to_reject + 1.0, shape - 1.0, span / (time + span)),
    ]
