"""What a test of a fixed sample shows: the reliability at its duration, and the failure rate."""

from scipy import special

_FIT_HOURS = 1e9


def reliability_lower_bound(parts: int, failures: int, risk: float) -> float:
    """Return the one-sided Clopper-Pearson bound that the true reliability is below with `risk`.

    It is the `risk` quantile of Beta(parts − failures, failures + 1). With no failure that is
    risk^(1/parts): 0 of 77 gives 0.970539 at a risk of 0.1.
    """
    passed = parts - failures
    return float(special.betaincinv(passed, failures + 1, risk)) if passed > 0 else 0.0


def reliability_upper_bound(parts: int, failures: int, risk: float) -> float:
    """Return the one-sided Clopper-Pearson bound that the true reliability is above with `risk`."""
    return 1 - reliability_lower_bound(parts, parts - failures, risk)


def fit_upper_bound(hours_in_use: float, failures: int, risk: float) -> float:
    """Return the one-sided upper bound on failures in 10⁹ hours, assuming a constant rate.

    It is 10⁹ · χ²(1 − risk; 2·failures + 2) / (2·hours_in_use).
    """
    return _FIT_HOURS * float(special.gammainccinv(failures + 1, risk)) / hours_in_use


def fit_lower_bound(hours_in_use: float, failures: int, risk: float) -> float:
    """Return the one-sided lower bound, 10⁹ · χ²(risk; 2·failures) / (2·hours_in_use)."""
    return _FIT_HOURS * float(special.gammaincinv(failures, risk)) / hours_in_use if failures else 0


def fit_estimate(hours_in_use: float, failures: int) -> float:
    """Return the failures in 10⁹ hours."""
    return _FIT_HOURS * failures / hours_in_use
