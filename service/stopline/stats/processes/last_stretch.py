"""Closed forms for a last stretch, whose survivors are all accepted. A fixed plan has no other.

Each gives its value at the acceptable rate, at the limit rate and over the posterior, by the
formulas of `arrivals`. They run on every event, so they call SciPy's scalar functions, which cost a
tenth of what its array functions do.
"""

from scipy.special.cython_special import betainc, gammainc, gammaincc

from stopline.stats.requirement import PRIOR_SHAPE, Requirement


def survival(requirement: Requirement, x: float, k: int, span: float, room: int) -> list[float]:
    """The chance of fewer than `room` failures in a further `span`."""
    time = requirement.prior_time + x
    return [
        gammaincc(room, span / requirement.acceptable_mtbf),
        gammaincc(room, span / requirement.limit_mtbf),
        betainc(float(PRIOR_SHAPE + k), float(room), time / (time + span)),
    ]


def time_if_rejected(
    requirement: Requirement, x: float, k: int, span: float, room: int
) -> list[float]:
    """E(T; T < span), where T is the time to the `room`-th further failure."""
    shape, time = PRIOR_SHAPE + k, requirement.prior_time + x
    acceptable, limit = requirement.acceptable_mtbf, requirement.limit_mtbf
    return [
        room * acceptable * gammainc(room + 1, span / acceptable),
        room * limit * gammainc(room + 1, span / limit),
        room * time / (shape - 1) * betainc(room + 1.0, shape - 1.0, span / (time + span)),
    ]
