"""Names for the array types used throughout."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
# datetime64[D] for a dated series, observation numbers (int64) for one without dates.
Days: TypeAlias = NDArray[Any]


def floats(values: ArrayLike) -> Floats:
    """Writable, contiguous float64: any other layout makes numba compile a kernel again."""
    array: Floats = np.require(np.asarray(values), np.float64, ["C", "W"])
    return array
