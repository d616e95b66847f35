"""Hansen's (1994) skewed Student distribution."""

from __future__ import annotations

from dataclasses import dataclass

from core.distributions.student import Student, UnscaledStudent
from core.distributions.two_piece import Stretched, TwoPiece


@dataclass(frozen=True)
class SkewStudent(TwoPiece):
    """Student's t with its halves stretched by 1 − λ and 1 + λ, at mean 0 and variance 1.

    Parameters
    ----------
    nu
        The degrees of freedom, above 2.
    skew
        λ, between −1 and 1. Below 0, the left tail is the longer.

    References
    ----------
    Hansen (1994), "Autoregressive conditional density estimation".
    """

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
