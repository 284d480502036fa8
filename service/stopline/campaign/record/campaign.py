"""A campaign without its event log."""

from dataclasses import dataclass

from stopline.campaign.record.definition import Definition
from stopline.stats import Design, Rule
from stopline.stats.risks import RiskBasis, risk_basis


@dataclass(frozen=True, slots=True, eq=False)
class Campaign:
    """A definition and the rules designed from it. Compared by identity, so it is a cheap key."""

    id: str
    definition: Definition
    design: Design
    created_at: int
    edition: int = 0
    """How many times the definition has been amended."""

    def __post_init__(self) -> None:
        # A stored design has no setup, and an amendment can change it.
        object.__setattr__(self, "design", self.design.with_setup(self.definition.setup))

    @property
    def name(self) -> str:
        return self.definition.name or self.id

    @property
    def governing_rule(self) -> Rule:
        """The rule that gives a test's verdict. Under monitoring, use `design.cusum` instead."""
        return self.design.rules[self.design.governing]

    def risk_basis(self, any_found: bool = False) -> RiskBasis:
        """Say whether the governing rule's true risks are exact, and what they assume."""
        return risk_basis(self.governing_rule, any_found=any_found)
