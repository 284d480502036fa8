"""The decision rules. Each has its own module, and one entry in `RULES`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

from stopline.stats.rules import (
    censored,
    custom,
    cusum,
    optimal,
    standard,
    truncated,
    truncated_censored,
    wald,
    wald_truncated,
)
from stopline.stats.rules.entry import RuleEntry

RULES: Mapping[str, RuleEntry] = {
    entry.name: entry
    for entry in (
        truncated_censored.ENTRY,
        truncated.ENTRY,
        censored.ENTRY,
        wald.ENTRY,
        wald_truncated.ENTRY,
        standard.ENTRY,
        custom.ENTRY,
        optimal.ENTRY,
        cusum.ENTRY,
    )
}
"""The rules by name, in display order. Of two equally short rules, the first is recommended."""

# mypy cannot evaluate a computed Literal. Pydantic and OpenAPI get the names as an enumeration.
if TYPE_CHECKING:
    RuleName = str
else:
    RuleName = Literal[tuple(RULES)]
