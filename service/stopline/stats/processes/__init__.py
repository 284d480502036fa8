"""The two failure processes: Poisson in operating time, and binomial in pass/fail trials.

`PROCESSES` gives the `FailureProcess` for each kind of campaign.
"""

from collections.abc import Mapping

from stopline.stats.processes.base import FailureProcess, Rounding
from stopline.stats.processes.binomial import Binomial
from stopline.stats.processes.poisson import Poisson
from stopline.stats.requirement import Kind

POISSON = Poisson()
PROCESSES: Mapping[Kind, FailureProcess] = {"time": POISSON, "trials": Binomial()}

__all__ = ["POISSON", "PROCESSES", "FailureProcess", "Rounding"]
