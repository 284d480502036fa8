"""The wording of pictures and reports that depends on the kind of campaign."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from stopline.campaign.record.definition import Definition
from stopline.campaign.wording import amount, decision_name, outcome_name
from stopline.stats import Requirement, Terms
from stopline.stats.wording import percentage
from stopline.web.labels import sentence_case, with_unit


@dataclass(frozen=True)
class Vocabulary:
    """One campaign's labels and number formats. The defaults are for plain operating time."""

    terms: Terms
    unit: str
    time_name: str = "operating time"
    age_name: str = "age at failure"
    is_trials: bool = False
    """The test counts pass/fail trials, so time is a whole number and units have no age."""
    is_converted: bool = False
    """Reported time is converted, for acceleration or wear-out, before the rules use it."""
    how_time_is_summed: str = "Operating time is summed over all units"
    assumed_model: str = "a constant failure rate"
    classical_method: str = "Classical χ²"
    constant_rate_question: str = "Is the failure rate constant?"
    found_label: str = "Found at a read-out"
    window_label: str = "When it may have failed"
    rule: str = ""

    @property
    def time_heading(self) -> str:
        return sentence_case(self.time_name)

    @property
    def time_title(self) -> str:
        return sentence_case(with_unit(self.time_name, self.unit))

    @property
    def age_title(self) -> str:
        return sentence_case(with_unit(self.age_name, self.unit))

    @property
    def quantity_title(self) -> str:
        return sentence_case(with_unit(self.terms.quantity, self.terms.unit))

    def name_decision(self, decision: str) -> str:
        """Return a decision as people read it. Monitoring has "alarm" and "in control"."""
        return decision_name(self.rule, decision)

    def name_outcome(self, outcome: str) -> str:
        """Return an outcome as it reads after "the record as"."""
        return outcome_name(self.rule, outcome)

    def format_time(self, value: float | None, missing: str = "—") -> str:
        return missing if value is None else amount(value, self.unit)

    def format_rounded_time(self, value: float) -> str:
        return self.format_time(_round_for_picture(value))

    def format_quantity(self, value: float | None, missing: str = "—") -> str:
        """Format a value of the requirement's quantity, such as an MTBF or a reliability."""
        if value is None:
            return missing
        return amount(value, self.terms.unit) if self.terms.unit else percentage(value)

    def format_rounded_mtbf(self, mtbf: float) -> str:
        """Convert an MTBF to the requirement's quantity, and format it for a picture."""
        return self.format_rounded_quantity(self.terms.of_mtbf(mtbf))

    def format_rounded_quantity(self, value: float | None, missing: str = "—") -> str:
        if value is None:
            return missing
        return self.format_quantity(_round_for_picture(value) if self.terms.unit else value)

    def failure_legend(self, shown: Collection[str]) -> list[tuple[str, str]]:
        """Return the legend entries for the failure symbols in `shown`."""
        meanings = {
            "counted": "Failure",
            "found": self.found_label,
            "window": self.window_label,
            "set_aside": "Not counted",
        }
        return [(symbol, text) for symbol, text in meanings.items() if symbol in shown]

    def requirement_legend(self, requirement: Requirement) -> list[tuple[str, str]]:
        """Return the legend entries for the limit and the acceptable lines."""
        limit, usual = ("To detect", "Usual") if self.rule == "cusum" else ("Limit", "Acceptable")
        return [
            ("limit", f"{limit}: {self.terms.say(requirement.limit_mtbf)}"),
            ("acceptable", f"{usual}: {self.terms.say(requirement.acceptable_mtbf)}"),
        ]


def vocabulary_of(definition: Definition) -> Vocabulary:
    """Choose the wording for a campaign: trials, accelerated, wear-out or plain time."""
    vocabulary = Vocabulary(definition.terms, definition.time_unit, rule=definition.rule)
    if definition.kind == "trials":
        return replace(
            vocabulary,
            time_name="trials",
            is_trials=True,
            how_time_is_summed="Trials are counted over all units",
            assumed_model="independent trials, by the binomial law",
            classical_method="Clopper-Pearson",
            constant_rate_question="Is the chance of failure constant?",
            found_label="Failure in a batch",
            window_label="Where in the batch is unknown",
        )
    if definition.stresses:
        vocabulary = replace(
            vocabulary,
            time_name="time in use",
            is_converted=True,
            age_name="age at failure in use",
            how_time_is_summed="Test time is turned into time in use and summed over all units",
        )
    if definition.wear_out:
        vocabulary = replace(
            vocabulary,
            time_name="earned time",
            is_converted=True,
            how_time_is_summed="Earned time is summed over all units",
            assumed_model=f"Weibull lives of shape {definition.wear_out.shape:g}",
            constant_rate_question="Is the failure rate constant in earned time?",
        )
    return vocabulary


def _round_for_picture(value: float) -> float:
    """Round to three significant digits, or to a whole number from 1,000 up."""
    return round(value) if value >= 1000 else float(f"{value:.3g}")
