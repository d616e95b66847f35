"""Two bonds that default independently: the classic case in which diversifying raises the VaR."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.distributions.weighted import Weighted
from core.errors import bad_value
from core.measures.distortion import Distortion, measures
from core.numerics.arrays import Floats

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Merger:
    """One measure of the two bonds, as a share of the whole position."""

    distortion: Distortion
    # The risk of one plus the risk of the other.
    apart: float
    together: float

    @property
    def subadditive(self) -> bool:
        return self.together <= self.apart * (1 + _ROUNDING)


def two_bonds(default_chance: float, chosen: Sequence[Distortion]) -> list[Merger]:
    """Each bond is half of the position, and loses everything with this chance."""
    if not 0 < default_chance < 1:
        text = f"The chance of default must lie between 0 and 1, not {default_chance}."
        raise bad_value("default_chance", text)
    chances = np.array([1 - default_chance, default_chance])
    one = Weighted(np.array([0, 0.5]), chances)
    both = Weighted(np.array([0, 0.5, 1]), np.convolve(chances, chances).astype(np.float64))
    figures = zip(chosen, measures(chosen, one), measures(chosen, both), strict=True)
    return [Merger(each, 2 * alone, together) for each, alone, together in figures]


def failing_chances(confidence: float) -> tuple[float, float]:
    """VaR is not subadditive for a chance of default above the first, and up to the second."""
    return 1 - confidence**0.5, 1 - confidence


def added_risk(chosen: tuple[Distortion, ...], confidence: float) -> tuple[Floats, Floats]:
    """Chances of default, and for each distortion the risk that merging the bonds adds at each."""
    steps = np.outer(failing_chances(confidence), [1 - _ROUNDING, 1 + _ROUNDING]).ravel()
    chances = np.union1d(np.linspace(0.02, 1.6, 20) * (1 - confidence), steps)
    mergers = [two_bonds(chance, chosen) for chance in chances.tolist()]
    return chances, np.array([[each.together - each.apart for each in row] for row in mergers]).T
