"""How failures come: in operating time (Poisson), or in pass/fail trials (binomial)."""

from collections.abc import Mapping

from stopline.stats.processes.base import FailureProcess, Rounding
from stopline.stats.processes.binomial import Binomial
from stopline.stats.processes.poisson import Poisson
from stopline.stats.requirement import Kind

POISSON = Poisson()
PROCESSES: Mapping[Kind, FailureProcess] = {"time": POISSON, "trials": Binomial()}

__all__ = ["POISSON", "PROCESSES", "FailureProcess", "Rounding"]
