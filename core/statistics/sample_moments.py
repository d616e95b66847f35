"""The first four moments of a sample."""

import math
from typing import NamedTuple

from core.numerics.arrays import Floats, floats
from core.numerics.kernel import vector_kernel


class Moments(NamedTuple):
    """The deviation divides by n - 1. The other two are plain ratios, and 0 if nothing varies."""

    mean: float
    deviation: float
    skewness: float
    excess_kurtosis: float


@vector_kernel
def _central_sums(values: Floats, mean: float) -> tuple[float, float, float]:
    second = third = fourth = 0.0
    for i in range(len(values)):
        gap = values[i] - mean
        second += gap * gap
        third += gap * gap * gap
        fourth += gap * gap * gap * gap
    return second, third, fourth


def moments(values: Floats) -> Moments:
    """The mean, the deviation with n − 1, the skewness m₃ / m₂^1.5 and the excess m₄ / m₂² − 3."""
    count, mean = len(values), float(values.mean())
    second, third, fourth = _central_sums(floats(values), mean)
    if second <= count * (1e-14 * mean) ** 2:
        return Moments(mean, 0.0, 0.0, 0.0)
    skewness, kurtosis = math.sqrt(count) * third / second**1.5, count * fourth / second**2
    return Moments(mean, math.sqrt(second / (count - 1)), skewness, kurtosis - 3)
