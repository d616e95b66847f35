"""How much less a sample says about its tail when its large losses come in clusters."""

import numpy as np
from scipy import special

from core.numerics.arrays import Floats
from core.statistics.outcome import SIGNIFICANCE

# Rarer losses cluster to about the same degree, and are too few to measure it by.
_LARGE = 0.95
_BATCH_LENGTH, _FEWEST_BATCHES = 50, 10
_HIGHEST_CARRY = 0.8


def design_effect(losses: Floats) -> float:
    """The variance of the count of large losses, over what it would be were they independent.

    It is read from the counts in consecutive batches, and is 1 unless those reject independence.
    Otherwise it is χ² / freedom × (1 + ρ) / (1 - ρ), with Pearson's χ² and the counts' lag-1 ρ.
    """
    length = min(_BATCH_LENGTH, len(losses) // _FEWEST_BATCHES)
    large = losses > np.quantile(losses, _LARGE)
    if length < 2 or not large.any():
        return 1.0
    counts = large[len(large) % length :].reshape(-1, length).sum(axis=1)
    deviations, freedom = counts - counts.mean(), len(counts) - 1
    squares = float(deviations @ deviations)
    pearson = squares / (length * float(large.var()))
    if special.chdtrc(freedom, pearson) > SIGNIFICANCE:
        return 1.0
    # A stormy spell outlasts a batch, so the counts are taken as an AR(1) series.
    carry = min(max(float(deviations[1:] @ deviations[:-1]) / squares, 0), _HIGHEST_CARRY)
    return pearson / freedom * (1 + carry) / (1 - carry)
