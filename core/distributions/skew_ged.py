"""Theodossiou's skewed generalised error distribution."""

from __future__ import annotations

from dataclasses import dataclass

from core.distributions.ged import Ged
from core.distributions.two_piece import TwoPiece


@dataclass(frozen=True)
class SkewGed(TwoPiece):
    """Mean 0 and variance 1, for ν > 0 and `skew` between -1 and 1 (negative: a long left tail)."""

    nu: float
    skew: float

    @property
    def _symmetric(self) -> Ged:
        return Ged(self.nu)

    def mirrored(self) -> SkewGed:
        return SkewGed(self.nu, -self.skew)
