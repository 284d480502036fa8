"""Recommends a rule, and explains the recommendation in words."""

from collections.abc import Mapping

from stopline.stats.arrays import round_up
from stopline.stats.design import Design
from stopline.stats.planning.feasibility import amount
from stopline.stats.planning.results import RulePlan
from stopline.stats.rules import RuleName
from stopline.stats.rules.optimal.least_time import least_time
from stopline.stats.terms import Terms
from stopline.stats.wording import count_of, number


def recommend(plans: Mapping[RuleName, RulePlan]) -> RuleName | None:
    """Return the feasible rule that keeps both risks in the least mean time, or None."""
    eligible = [name for name, plan in plans.items() if plan.feasible and plan.keeps_risks]
    # Times equal to 9 digits are a tie, which goes to the earlier and simpler rule.
    return min(
        eligible, key=lambda name: float(f"{plans[name].mean_expected_time:.9g}"), default=None
    )


def explain(
    plans: Mapping[RuleName, RulePlan],
    usual: Design,
    terms: Terms,
    unit: str,
    *,
    labelled: bool = False,
    is_converted: bool = False,
) -> str:
    """Explain which rule to choose or, if none fits, what to change.

    `labelled` names the rule by its label, for a page, in place of its API name. `is_converted`
    says that acceleration or wear-out makes operating time differ from time on the rig.
    """
    choice = _explain_choice(plans, usual, unit, labelled)
    if usual.requirement.allowed_failures is None:
        return choice
    allowed = usual.reject_failures - 1
    failures = f"at most {count_of(allowed, 'failure')}" if allowed else "no failure"
    time = f"{number(usual.accept_time)} {unit}"
    action = f"accumulate {time} of equivalent time in use" if is_converted else f"run {time}"
    takes = f"To show {terms.demand}, {action} with {failures}."
    return f"{takes} {terms.odds_under(usual.rules[usual.governing])} {choice}"


def _explain_choice(
    plans: Mapping[RuleName, RulePlan], usual: Design, unit: str, labelled: bool
) -> str:
    """Return the sentence that names the best rule, or says why none is suitable."""
    requirement = usual.requirement
    if (best := recommend(plans)) is not None:
        name = f"“{plans[best].label}”" if labelled else best
        return (
            f"Of the rules that fit and keep both risks, {name} is the shortest: "
            f"{amount(plans[best].mean_expected_time, unit)} on average."
        )
    none = "No rule both fits and keeps both risks"
    if requirement.readout_every and any(plan.feasible for plan in plans.values()):
        return (
            f"{none} with {amount(requirement.readout_every, unit)} between read-outs. Agree on "
            "the true risks, read out more often, or make the accept time fall on a read-out."
        )
    advice = "Add time or units, raise a risk, or widen the ratio of the MTBFs."
    if requirement.allowed_failures is not None:
        advice = "Add time or units, allow fewer failures, or lower the confidence."
    elif requirement.kind == "trials":
        advice = "Allow more trials, raise a risk, or set the reliabilities further apart."
    if "optimal" not in plans:
        return f"{none}. {advice}"
    return f"{none}, which needs up to {amount(round_up(least_time(requirement)), unit)}. {advice}"
