"""The extremal index θ: 1 if extremes come alone, 1/θ to a cluster if they come together."""

import numpy as np

from core.numerics.arrays import Floats, Integers


def blocks_extremal_index(losses: Floats, starts: Integers) -> float:
    """The θ for which the maximum M of a block of n losses has the CDF F^(nθ).

    θ = -1 / mean(n ln F(M)), with F the empirical CDF of the losses outside that block.

    Parameters
    ----------
    losses, starts
        The losses in time order, and the position at which each block opens.

    References
    ----------
    Northrop (2015), "An efficient semiparametric maxima estimator of the extremal index".
    """
    maxima = np.maximum.reduceat(losses, starts)
    lengths = np.diff(starts, append=len(losses))
    ranks = np.sort(losses).searchsorted(maxima, side="right") - lengths
    probabilities = np.maximum(ranks, 0.5) / (len(losses) - lengths + 1)
    return min(-1 / float(np.mean(lengths * np.log(probabilities))), 1.0)


def intervals_extremal_index(losses: Floats, threshold: float) -> float:
    """θ = 2 mean(T - 1)² / mean((T - 1)(T - 2)), from the gaps T between exceedances.

    Parameters
    ----------
    losses, threshold
        The losses in time order, of which two or more pass the threshold.

    References
    ----------
    Ferro and Segers (2003), "Inference for clusters of extreme values".
    """
    gaps = np.diff(np.flatnonzero(losses > threshold)).astype(np.float64)
    if gaps.max() <= 2:
        return 1.0  # their formula for this case never falls below 1
    return min(2 * float(np.mean(gaps - 1) ** 2 / np.mean((gaps - 1) * (gaps - 2))), 1.0)
