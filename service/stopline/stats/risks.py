"""Says what a rule's true risks rest on, and warns where they are above the requested ones."""

from collections.abc import Iterator
from typing import NamedTuple

from stopline.stats.engine.rule import Performance, Rule
from stopline.stats.requirement import Requirement
from stopline.stats.wording import count_of

# A plan that meets a risk exactly may exceed it slightly through rounding errors.
RISK_TOLERANCE = 1e-9
RISK_WARNING_CODES = ("producer_risk_exceeded", "consumer_risk_exceeded")


class RiskBasis(NamedTuple):
    """Whether a rule's true risks are exact, and a sentence that says what they assume."""

    exact: bool
    text: str


def risk_basis(rule: Rule, *, any_found: bool = False) -> RiskBasis:
    """Say whether the true risks are exact for the stated test, and what they assume.

    `any_found` says that the log has failures that were found at a read-out.
    """
    if reason := _why_approximate(rule, any_found):
        return RiskBasis(False, f"The true risks are approximate: {reason}.")
    setup = rule.requirement.setup
    if rule.requirement.readout_every is None:
        case = "if each failure is seen when it happens"
    elif rule.units_at_readouts:
        fate = "replaced at the read-out" if setup.replacement else "not replaced"
        case = f"for these read-outs of {count_of(setup.units or 0, 'unit')}, {fate}"
    else:
        case = "for these read-outs"
    return RiskBasis(True, f"The true risks are exact {case}.")


def _why_approximate(rule: Rule, any_found: bool) -> str | None:
    """Return the main way in which the test differs from the model of its true risks, if any."""
    requirement, setup = rule.requirement, rule.requirement.setup
    if requirement.readout_every is None:
        if setup.reported_time == "elapsed" and not any_found:
            return "they leave out the time that is lost until a failure is found"
        if any_found:
            return (
                "they are for a test with each failure seen at once. Here failures were judged at "
                "read-outs, which usually raises the producer's risk and lowers the consumer's"
            )
        survived = rule.failures_survived()
        if setup.units and not setup.replacement and (survived is None or survived >= setup.units):
            return "they leave out that all units may fail before a decision"
        return None
    if requirement.kind == "trials":
        return None
    if setup.units is None and (setup.loses_windows or setup.wear_out):
        return "without the number of units, they assume equal operating time between read-outs"
    if setup.has_groups and rule.units_at_readouts:
        return "they treat all groups as if they ran at one stress"
    if setup.wear_out and setup.replacement:
        return "they leave out that a replacement starts from age 0"
    if rule.performance.is_simulated:
        return "they come from a simulation of these read-outs"
    if not setup.replacement and setup.reported_time != "elapsed":
        return (
            "they assume that each unit reports its own time. A total that includes time of a "
            "failed unit lowers the producer's risk and raises the consumer's"
        )
    if setup.reported_time is None:
        return "they assume that a failed unit's time stops, which the test does not state"
    return None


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
