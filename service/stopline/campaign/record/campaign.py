"""A campaign apart from its log: what was stated, and the rules that follow from it."""

from dataclasses import dataclass

from stopline.campaign.record.definition import Definition
from stopline.stats import Design, Rule


@dataclass(frozen=True, slots=True, eq=False)
class Campaign:
    id: str
    definition: Definition
    design: Design
    created_at: int
    edition: int = 0
    """How many amendments the definition holds."""

    @property
    def name(self) -> str:
        return self.definition.name or self.id

    @property
    def governing_rule(self) -> Rule:
        """The rule that gives the verdict. The others are only shown for comparison."""
        return self.design.rules[self.design.governing]
