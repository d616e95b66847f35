"""How far a normal distribution's mean and deviation may be from their estimates."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special


def plausible_moments(
    mean: float,
    deviation: float,
    count: int,
    generator: np.random.Generator,
    *,
    size: float,
    mean_known: bool = False,
) -> Iterator[tuple[float, float]]:
    """`count` true means and deviations, from the exact pivots of a normal sample of `size`."""
    freedom = size if mean_known else size - 1
    # Evenly spaced probabilities, not draws: the ends of an interval then carry little noise.
    squares = special.chdtri(freedom, np.arange(1, count + 1) / (count + 1))
    deviations = deviation * np.sqrt(freedom / squares)
    shifts = np.zeros(count) if mean_known else generator.standard_normal(count) / math.sqrt(size)
    return zip((mean + shifts * deviations).tolist(), deviations.tolist(), strict=True)
