"""Creates a campaign's decision rules from its requirement, and converts them to and from JSON."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, get_args

from stopline.errors import InvalidInput
from stopline.stats.cusum.rule import Cusum
from stopline.stats.engine.boundary import Boundary, BoundaryRule
from stopline.stats.engine.rule import BoundaryRow, Rule
from stopline.stats.engine.wald_lines import WaldLines
from stopline.stats.processes import PROCESSES, Rounding
from stopline.stats.processes.arrivals import MAX_FAILURES
from stopline.stats.requirement import Requirement, Setup
from stopline.stats.risks import RISK_WARNING_CODES, risk_warning_params, risk_warnings
from stopline.stats.rules import RULES, RuleName
from stopline.stats.rules.entry import BasePlan, RuleEntry, RuleOptions
from stopline.stats.rules.standard import ratio_warning_params

# Campaigns on one plan share one table.
_shared_boundary = lru_cache(maxsize=256)(Boundary)
# So that a design stored without these fields is written back as it was read.
_OMITTED_DEFAULTS = (("allowed_failures", None), ("kind", "time"), ("readout_every", None))
_STORED_OF_CUSUM = ("slope", "threshold", "false_alarm_every")
# Read-outs closer than this fraction of L would approach the rounding tolerance of `next_readout`.
_LEAST_READOUT_FRACTION = 1e-9


@dataclass(frozen=True)
class Design:
    """All the numbers that decide a campaign.

    They are stored, and not derived again when read, so a later release cannot move the decision
    lines of a running test.

    Attributes:
        governing: The rule whose decision counts. The others are shown for comparison.
        accept_time: L of the three fixed rules.
        reject_failures: R of the three fixed rules.
        boundary: The governing rule's table, if that rule designs one of its own.
        warnings: A (code, message) for each warning about the plan. See `warning_params`.
        cusum: The rule of a campaign that monitors. It has no other rules, and its L and R are 0.
    """

    requirement: Requirement
    governing: RuleName
    accept_time: float
    reject_failures: int
    wald_lines: WaldLines
    boundary: Boundary | None = None
    standard_plan: str | None = None
    warnings: tuple[tuple[str, str], ...] = ()
    cusum: Cusum | None = None

    @cached_property
    def rules(self) -> Mapping[RuleName, Rule]:
        """The rules that every campaign shows, and the governing rule if it is another."""
        if self.cusum:
            return {}
        base = BasePlan(self.requirement, self.accept_time, self.reject_failures, self.wald_lines)
        rules: dict[RuleName, Rule] = {
            name: entry.build_rule(base)
            for name, entry in RULES.items()
            if entry.build_rule and self.requirement.kind in entry.kinds
        }
        if self.boundary is not None:
            rules[self.governing] = BoundaryRule(self.requirement, self.boundary)
        return rules

    def with_setup(self, setup: Setup) -> "Design":
        """Return the same boundaries, with the true risks and forecasts of this setup."""
        if setup == self.requirement.setup:
            return self
        return replace(self, requirement=replace(self.requirement, setup=setup))

    @property
    def current_warnings(self) -> tuple[tuple[str, str], ...]:
        """The stored warnings, with those about true risks computed for the present setup."""
        if self.requirement.readout_every is None or self.cusum:
            return self.warnings
        risks = risk_warnings(self.requirement, self.rules[self.governing].performance)
        return (*risks, *(each for each in self.warnings if each[0] not in RISK_WARNING_CODES))

    def warning_params(self, code: str) -> dict[str, Any]:
        """Return the values that a design's warning quotes, or {} for any other code.

        They are computed from the stored numbers, because a stored warning has only a code and a
        message.
        """
        if code == "standard_ratio_differs" and self.standard_plan:
            return ratio_warning_params(self.standard_plan, self.requirement)
        return risk_warning_params(code, self.requirement, self.rules[self.governing].performance)

    def warm(self) -> None:
        """Build the tables that forecasts need, so that the first event does not wait for them."""
        for rule in self.rules.values():
            rule.forecast(0.0, 0)
        if self.cusum:
            self.cusum.forecast()

    def to_json(self) -> dict[str, Any]:
        """Return the stored form. It is part of the database schema."""
        stored: dict[str, Any] = {
            "requirement": {
                name: value
                for name, value in asdict(self.requirement).items()
                if name != "setup" and (name, value) not in _OMITTED_DEFAULTS
            },
            "governing": self.governing,
            "accept_time": self.accept_time,
            "reject_failures": self.reject_failures,
            "wald_lines": asdict(self.wald_lines),
            "boundary": self.boundary
            and {
                "accept_at": list(self.boundary.accept_at),
                "reject_until": list(self.boundary.reject_until),
            },
            "standard_plan": self.standard_plan,
            "warnings": [list(warning) for warning in self.warnings],
        }
        if self.cusum:
            stored["cusum"] = {name: getattr(self.cusum, name) for name in _STORED_OF_CUSUM}
        return stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Design":
        """Read the stored form that `to_json` writes."""
        table, requirement = stored["boundary"], Requirement(**stored["requirement"])
        return cls(
            requirement=requirement,
            governing=stored["governing"],
            accept_time=stored["accept_time"],
            reject_failures=stored["reject_failures"],
            wald_lines=WaldLines(**stored["wald_lines"]),
            boundary=table
            and _shared_boundary(tuple(table["accept_at"]), tuple(table["reject_until"])),
            standard_plan=stored["standard_plan"],
            warnings=tuple((code, message) for code, message in stored["warnings"]),
            cusum=Cusum(requirement, **stored["cusum"]) if "cusum" in stored else None,
        )


def design_rules(
    requirement: Requirement,
    *,
    rule: RuleName = "truncated_censored",
    rounding: Rounding = "conservative",
    accept_time: float | None = None,
    reject_failures: int | None = None,
    standard_plan: str | int | None = None,
    boundary: Sequence[BoundaryRow] | None = None,
    max_operating_time: float | None = None,
    acceptable_weight: float | None = None,
    false_alarm_every: float | None = None,
) -> Design:
    """Design the governing rule, and the usual rules that are shown beside it.

    Args:
        rule: The name of the governing rule, from `RULES`.
        rounding: How the fixed plan is chosen; see `processes.poisson.fixed_plan`.
        accept_time, reject_failures: The user's own L and R. Give both or neither.
        standard_plan, boundary, max_operating_time, acceptable_weight, false_alarm_every: Options
            of single rules; see `RuleOptions`.

    Raises:
        InvalidInput: An option does not suit the rule, or no plan can meet the requirement.
    """
    _check_choice("rule", rule, RULES)
    _check_choice("rounding", rounding, get_args(Rounding))
    entry = RULES[rule]
    options = RuleOptions(
        standard_plan, boundary, max_operating_time, acceptable_weight, false_alarm_every
    )
    _check_rule(entry, options, requirement)
    if not entry.tests_a_lot:
        cusum = Cusum.design(requirement, false_alarm_every)
        return Design(requirement, rule, 0.0, 0, WaldLines.of(requirement), cusum=cusum)

    time, failures = _fixed_plan(requirement, rounding, accept_time, reject_failures)
    lines = WaldLines.of(requirement)
    design = Design(requirement, rule, time, failures, lines)
    _check_readouts(design)
    if entry.design_boundary:
        own = entry.design_boundary(BasePlan(requirement, time, failures, lines), options)
        design = replace(
            design, boundary=own.boundary, standard_plan=own.standard_plan, warnings=own.warnings
        )
    risks = risk_warnings(requirement, design.rules[rule].performance)
    return replace(design, warnings=(*risks, *design.warnings))


def _fixed_plan(
    requirement: Requirement,
    rounding: Rounding,
    accept_time: float | None,
    reject_failures: int | None,
) -> tuple[float, int]:
    """Return L and R: the user's, after checking them, or else those for the requirement."""
    process = PROCESSES[requirement.kind]
    if accept_time is None and reject_failures is None:
        return process.fixed_plan(requirement, rounding)
    if accept_time is None or reject_failures is None:
        missing = "accept_time" if accept_time is None else "reject_failures"
        raise InvalidInput(
            f"{missing} is missing. Give both accept_time and reject_failures, or neither.",
            code="incomplete_fixed_plan",
            params={"missing": missing},
            field=missing,
        )
    time = process.check_time("accept_time", accept_time)
    most = int(min(time, MAX_FAILURES)) if process.step else MAX_FAILURES
    if not 1 <= reject_failures <= most:
        raise InvalidInput(
            f"reject_failures must be from 1 to {most:,}, not {reject_failures}.",
            code="out_of_range",
            params={
                "field": "reject_failures",
                "value": reject_failures,
                "minimum": 1,
                "maximum": most,
            },
            field="reject_failures",
            value=reject_failures,
        )
    return time, reject_failures


def _check_readouts(design: Design) -> None:
    """Refuse a read-out interval that is too short or too long to compute with."""
    if (every := design.requirement.readout_every) is None:
        return
    PROCESSES[design.requirement.kind].check_time("readout_every", every)
    least, most = (
        design.accept_time * _LEAST_READOUT_FRACTION,
        MAX_FAILURES / design.wald_lines.slope,
    )
    if not least <= every <= most:
        raise InvalidInput(
            f"readout_every must be from {least:.3g} to {most:.3g} for this plan, not {every:g}. "
            "It is summed over all units, like accept_time.",
            code="out_of_range",
            params={"field": "readout_every", "value": every, "minimum": least, "maximum": most},
            field="readout_every",
            value=every,
        )


def _check_choice(field: str, value: str, choices: Iterable[str]) -> None:
    if value not in choices:
        raise InvalidInput(
            f"{field} must be one of {', '.join(choices)}, not {value!r}.",
            code="unknown_choice",
            params={"field": field, "value": value, "choices": list(choices)},
            field=field,
            value=value,
        )


def _check_rule(entry: RuleEntry, options: RuleOptions, requirement: Requirement) -> None:
    """Refuse a rule that does not suit the kind of test, or has the wrong options."""
    if requirement.kind not in entry.kinds:
        others = [name for name, each in RULES.items() if requirement.kind in each.kinds]
        message = (
            f"The {entry.name} rule is not made for {requirement.kind}. "
            f"Use one of {', '.join(others)}."
        )
        raise InvalidInput(
            message,
            code="rule_not_for_kind",
            params={"rule": entry.name, "kind": requirement.kind, "choices": others},
            field="rule",
            value=entry.name,
        )
    for owner in RULES.values():
        for field in owner.options:
            if (value := getattr(options, field)) is not None and field not in entry.options:
                raise InvalidInput(
                    f"{field} belongs to the {owner.name} rule, and the rule is {entry.name}. "
                    f'Set "rule": "{owner.name}", or leave {field} out.',
                    code="option_not_for_rule",
                    params={"option": field, "rule": entry.name, "option_rule": owner.name},
                    field=field,
                    value=value if isinstance(value, str | int | float) else None,
                )
    if entry.needs and getattr(options, entry.needs) is None:
        raise InvalidInput(
            f"The {entry.name} rule needs {entry.needs}. Add it.",
            code="rule_option_missing",
            params={"rule": entry.name, "option": entry.needs},
            field=entry.needs,
        )
