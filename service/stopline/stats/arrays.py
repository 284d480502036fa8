"""Array type aliases and rounding functions."""

from decimal import ROUND_CEILING, Context

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]


def significant(x: float) -> float:
    """Round to 15 significant digits, so that 1.1 × 2400 h and 2640 h are the same time."""
    return float(f"{x:.15g}")


def quotable_ratio(ratio: float) -> float:
    """Round a minimum ratio up to 4 decimals, so that the value in a message is large enough."""
    return round(float(ratio) + 5e-5, 4)


def round_up(x: float) -> float:
    """Round up to 6 significant digits, so that a quoted minimum is still enough when typed in."""
    return float(Context(prec=6, rounding=ROUND_CEILING).create_decimal(repr(float(x))))
