"""The array type of the mathematics, and the one rounding that boundaries and times share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]


def significant(x: float) -> float:
    """Round to 15 significant digits, so that 1.1 × 2400 h and 2640 h are the same time."""
    return float(f"{x:.15g}")
