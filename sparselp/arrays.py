"""Names for the array types used throughout. The kernels' counterparts are in cdefs.pxd."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
IndexVector: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]


def largest(values: Vector) -> float:
    """The maximum norm, which is 0 for an empty vector."""
    return float(np.abs(values).max(initial=0.0))
