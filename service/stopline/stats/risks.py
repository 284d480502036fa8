"""Warnings for a rule whose true risks are above the requested ones."""

from collections.abc import Iterator

from stopline.stats.engine.rule import Performance
from stopline.stats.requirement import Requirement

# A plan that meets a risk exactly may exceed it slightly through rounding errors.
RISK_TOLERANCE = 1e-9


def risk_warnings(requirement: Requirement, performance: Performance) -> Iterator[tuple[str, str]]:
    """Yield a (code, message) for each true risk that is above the nominal one."""
    judged = "Judged at read-outs, the" if requirement.readout_every else "The"
    for party, true, nominal in (
        ("producer", performance.producer_risk, requirement.producer_risk),
        ("consumer", performance.consumer_risk, requirement.consumer_risk),
    ):
        if true > nominal * (1 + RISK_TOLERANCE):
            count_is_fixed = party == "producer" and requirement.allowed_failures is not None
            advice = "allow more failures" if count_is_fixed else "choose a plan that keeps it"
            if party == "producer" and requirement.readout_every:
                advice = "read out more often"
            yield (
                f"{party}_risk_exceeded",
                f"{judged} true {party}'s risk is {100 * true:.4g} %, above the nominal "
                f"{100 * nominal:.4g} %. Agree on the true risk, or {advice}.",
            )


def risk_warning_params(
    code: str, requirement: Requirement, performance: Performance
) -> dict[str, float]:
    """Return the values that a warning of `risk_warnings` quotes, or {} for any other code."""
    if code == "producer_risk_exceeded":
        return {"true_risk": performance.producer_risk, "nominal_risk": requirement.producer_risk}
    if code == "consumer_risk_exceeded":
        return {"true_risk": performance.consumer_risk, "nominal_risk": requirement.consumer_risk}
    return {}
