"""What a rule says about itself: its line in the table of rules."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from stopline.stats.engine.boundary import Boundary
from stopline.stats.engine.rule import BoundaryRow, Rule
from stopline.stats.engine.wald_lines import WaldLines
from stopline.stats.requirement import Kind, Requirement


@dataclass(frozen=True, slots=True)
class BasePlan:
    """The numbers that every campaign has, and from which each rule is built."""

    requirement: Requirement
    accept_time: float
    reject_failures: int
    wald_lines: WaldLines


@dataclass(frozen=True, slots=True)
class DesignedBoundary:
    """A rule's own boundary, to be stored with the campaign. A warning is (code, message)."""

    boundary: Boundary
    standard_plan: str | None = None
    warnings: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True)
class RuleOptions:
    """The fields that belong to one rule or another."""

    standard_plan: str | int | None = None
    boundary: Sequence[BoundaryRow] | None = None
    max_operating_time: float | None = None
    acceptable_weight: float | None = None


@dataclass(frozen=True, slots=True)
class RuleEntry:
    """A rule has one of two functions. `follow` makes it from the numbers that every design holds,
    so it is shown in every campaign. `draw` adds a boundary to a design, which is stored with it.

    The planner compares every rule, in the table's order, but for one that `needs` an option that
    is not given. Giving that option also chooses the rule.
    """

    name: str
    label: str
    summary: str
    build_rule: Callable[[BasePlan], Rule] | None = None
    design_boundary: Callable[[BasePlan, RuleOptions], DesignedBoundary] | None = None
    options: tuple[str, ...] = ()
    needs: str | None = None
    kinds: tuple[Kind, ...] = ("time", "trials")
