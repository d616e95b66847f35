"""Hansen's (1994) skewed Student distribution."""

from __future__ import annotations

from dataclasses import dataclass

from core.distributions.student import Student, UnscaledStudent
from core.distributions.two_piece import Stretched, TwoPiece


@dataclass(frozen=True)
class SkewStudent(TwoPiece):
    """Mean 0 and variance 1, for ν > 2 and Hansen's λ (`skew`) between -1 and 1."""

    nu: float
    skew: float

    @property
    def _symmetric(self) -> Student:
        return Student(self.nu)

    def mirrored(self) -> SkewStudent:
        return SkewStudent(self.nu, -self.skew)


@dataclass(frozen=True)
class UnscaledSkewStudent(Stretched):
    """The same shape about a mode of 0, for any ν > 0: it need not have a variance."""

    nu: float
    skew: float

    @property
    def _symmetric(self) -> UnscaledStudent:
        return UnscaledStudent(self.nu)
