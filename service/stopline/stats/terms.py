"""Describes a requirement and its results in the user's own measure, such as FIT or B10 life."""

import math
from dataclasses import dataclass

import numpy as np

from stopline.stats.engine.rule import Rule
from stopline.stats.requirement import Requirement
from stopline.stats.targets import Measure
from stopline.stats.wording import percentage


@dataclass(frozen=True, slots=True)
class TermsSummary:
    """A requirement in the user's own measure, for API replies.

    `limit` and `acceptable` are values of `quantity` in `unit`, or fractions if `unit` is empty.
    `demand` says what an accepted lot has shown, and `odds` how good a lot must be to pass.
    """

    demand: str
    odds: str
    quantity: str
    unit: str
    higher_is_better: bool
    time_name: str
    limit: float
    acceptable: float
    limit_text: str
    acceptable_text: str


class Terms:
    """Converts and formats MTBFs in the measure that the requirement was stated in.

    `passing` is given for a requirement with a single target. It is the MTBF that passes the fixed
    plan with probability 1 − α.
    """

    def __init__(
        self, measure: Measure, requirement: Requirement, passing: float | None = None
    ) -> None:
        self._measure, self._requirement, self._passing = measure, requirement, passing
        self.quantity, self.unit = measure.quantity, measure.unit
        self.higher_is_better, self.time_name = measure.higher_is_better, measure.time_name

    def of_mtbf(self, mtbf: float) -> float:
        """Convert an MTBF to the user's measure."""
        return self._measure.of_mtbf(mtbf)

    def to_mtbf(self, value: float) -> float:
        """Convert a value in the user's measure to an MTBF."""
        return self._measure.to_mtbf(value)

    def say(self, mtbf: float) -> str:
        """Format an MTBF in the user's measure: "5,000 h", "100 FIT", "99.5 %"."""
        return self._measure.figure(self.of_mtbf(mtbf))

    def name(self, mtbf: float) -> str:
        """Format an MTBF as a noun phrase: "an MTBF of 5,000 h", "a B10 life of 500 h"."""
        return self._measure.phrase(self.say(mtbf))

    def claim(self, mtbf: float) -> str:
        """Format an MTBF as a one-sided bound: "an MTBF of at least 5,000 h", "at most 100 FIT"."""
        side = "at least" if self.higher_is_better else "at most"
        return self._measure.phrase(f"{side} {self.say(mtbf)}")

    @property
    def demand(self) -> str:
        """What an accepted lot has shown: "at most 100 FIT at 60 % confidence"."""
        confidence = percentage(1 - self._requirement.consumer_risk)
        return f"{self.claim(self._requirement.limit_mtbf)} at {confidence} confidence"

    @property
    def odds(self) -> str:
        """Sentences that say how often a good lot passes and a bad lot fails, at nominal risks."""
        return self._odds(1 - self._requirement.producer_risk, self._requirement.consumer_risk)

    def odds_under(self, rule: Rule) -> str:
        """Return the sentences of `odds` with a rule's true risks."""
        performance, good = rule.performance, self._passing
        p_pass = 1 - performance.producer_risk
        if good and not math.isclose(good, self._requirement.acceptable_mtbf):
            p_pass = float(rule.true_curves(np.array([1 / good]))[0][0])
        return self._odds(p_pass, performance.consumer_risk)

    def _odds(self, p_pass: float, consumer_risk: float) -> str:
        passes = f"{percentage(p_pass)} of the time"
        fails = f"{percentage(1 - consumer_risk)} of the time"
        limit = self.say(self._requirement.limit_mtbf)
        if self._passing is None:
            good = self.name(self._requirement.acceptable_mtbf)
            return f"A lot with {good} should pass {passes}, and one with {limit} fail {fails}."
        return (
            f"A lot needs {self.name(self._passing)} to pass {passes}. One that only just meets "
            f"{limit} should fail {fails}."
        )

    def summary(self, rule: Rule | None = None) -> TermsSummary:
        """Return the requirement's values and sentences as plain data, with `rule`'s true odds."""
        mtbfs = self._requirement.limit_mtbf, self._requirement.acceptable_mtbf
        limit, acceptable = (float(f"{self.of_mtbf(mtbf):.12g}") for mtbf in mtbfs)
        return TermsSummary(
            demand=self.demand,
            odds=self.odds_under(rule) if rule else self.odds,
            quantity=self.quantity,
            unit=self.unit,
            higher_is_better=self.higher_is_better,
            time_name=self.time_name,
            limit=limit,
            acceptable=acceptable,
            limit_text=self.say(mtbfs[0]),
            acceptable_text=self.say(mtbfs[1]),
        )
