"""Any rule's decisions as arrays, for the computations that follow many tests at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stopline.stats.arrays import Floats


class DecisionTable(NamedTuple):
    """One entry for each count of further failures, from 0. Times are operating time.

    Attributes:
        end_at: The time at which the test ends with this count. Infinite if it never does.
        accepts: Whether that end is an accept.
        stop_until: The failure that brings this count ends the test at or before this time.
        accept_from: Such a failure accepts at or after this time, and otherwise rejects. It is
            finite only for the censored rule.
    """

    end_at: Floats
    accepts: NDArray[np.bool_]
    stop_until: Floats
    accept_from: float
