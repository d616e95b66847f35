"""The extremal index θ: 1 if extremes come alone, 1/θ to a cluster if they come together."""

import numpy as np

from core.numerics.arrays import Floats, Integers


def blocks_extremal_index(losses: Floats, starts: Integers) -> float:
    """Northrop's (2015) estimate: the θ for which maxima have the CDF `F ** (θ × length)`."""
    maxima = np.maximum.reduceat(losses, starts)
    lengths = np.diff(starts, append=len(losses))
    # Each maximum is ranked among the losses outside its own block.
    ranks = np.sort(losses).searchsorted(maxima, side="right") - lengths
    levels = np.maximum(ranks, 0.5) / (len(losses) - lengths + 1)
    return min(-1 / float(np.mean(lengths * np.log(levels))), 1.0)


def intervals_extremal_index(losses: Floats, threshold: float) -> float:
    """Ferro and Segers' (2003) estimate, from the gaps between two or more exceedances."""
    gaps = np.diff(np.flatnonzero(losses > threshold)).astype(np.float64)
    if gaps.max() <= 2:
        return 1.0  # their formula for this case never falls below 1
    return min(2 * float(np.mean(gaps - 1) ** 2 / np.mean((gaps - 1) * (gaps - 2))), 1.0)
