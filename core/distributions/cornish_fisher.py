"""The Cornish-Fisher expansion as a whole distribution: a cubic in a standard normal variable.

Where the cubic only rises, its values are the quantiles. Where it turns back, they are sorted into
order (Chernozhukov, Fernández-Val and Galichon).
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from propcache import cached_property
from scipy import special

from core.distributions.base import ContinuousDistribution
from core.messages import Message
from core.numerics.arrays import Floats, floats
from core.numerics.kernel import kernel

# The normal distribution has no weight that a float can hold next to 1 beyond this many deviations.
_REACH = 10.0
# A turn further out than this touches less than 1 outcome in 250,000.
_VISIBLE = 4.5
_MODAL_DENSITY = 1 / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Expansion(ContinuousDistribution):
    """The standardised loss z + (z² − 1) S/6 + (z³ − 3z) K/24 − (2z³ − 5z) S²/36, for normal z.

    Parameters
    ----------
    skewness, excess_kurtosis
        S and K, of the loss.
    """

    skewness: float
    excess_kurtosis: float

    @cached_property
    def _cubic(self) -> Floats:
        """The coefficients, from the constant upwards."""
        skew, excess = self.skewness, self.excess_kurtosis
        linear = 1 - excess / 8 + 5 * skew**2 / 36
        return np.array([-skew / 6, linear, skew / 6, excess / 24 - skew**2 / 18])

    @cached_property
    def _edges(self) -> Floats:
        """The ends of the pieces on which the cubic only rises or only falls."""
        _, linear, square, cube = self._cubic.tolist()
        turns, discriminant = [], square**2 - 3 * linear * cube
        if discriminant > 0:
            half = -square - math.copysign(math.sqrt(discriminant), square)
            turns = [linear / half, half / (3 * cube) if cube else math.inf]
        return np.array([-_REACH, *sorted(z for z in turns if abs(z) < _REACH), _REACH])

    @property
    def monotone(self) -> bool:
        return bool(self._cubic[1] > 0 and np.abs(self._edges).min() > _VISIBLE)

    def expanded(self, normal: Floats) -> Floats:
        """The expansion as the textbook has it, unsorted, at these normal quantiles."""
        constant, linear, square, cube = self._cubic.tolist()
        return floats(constant + normal * (linear + normal * (square + normal * cube)))

    def _quantile(self, probabilities: Floats) -> Floats:
        losses = self.expanded(np.clip(special.ndtri(probabilities), -_REACH, _REACH))
        if len(self._edges) > 2 or self._cubic[1] < 0:
            _sort_in(self._cubic, self._edges, floats(probabilities), losses)
        return losses

    def _cdf(self, losses: Floats) -> Floats:
        return floats(_table(self._cubic, self._edges, floats(losses))[0])

    def density(self, values: Floats) -> Floats:
        return floats(_table(self._cubic, self._edges, floats(values))[2])

    def _shortfall(self, confidence: float) -> float:
        var, excess = self.quantile(confidence), 0.0
        constant, linear, square, cube = self._cubic.tolist()

        def beyond(z: float) -> float:
            """The integral of (cubic - VaR) against the normal density, from z upwards."""
            density = _MODAL_DENSITY * math.exp(-z * z / 2)
            bell = density * (linear + square * z + cube * (z * z + 2))
            return float(bell + (constant + square - var) * math.erfc(z / math.sqrt(2)) / 2)

        for low, high in pairwise(self._edges.tolist()):
            short, over = _by_value(self._cubic, low, high)
            crossing = _crossing(self._cubic, short, over, var)
            excess += abs(beyond(crossing) - beyond(over))
        return var + excess / (1 - confidence)

    def sample(self, size: int, generator: np.random.Generator) -> Floats:
        return self.expanded(generator.standard_normal(size))

    def knots(self, above: float) -> Floats:
        probabilities = self._cdf(self.expanded(self._edges[1:-1]))
        return probabilities[(probabilities > above) & (probabilities < 1)]

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        if self.monotone:
            return ()
        text = (
            f"The Cornish-Fisher expansion is not monotone at skewness {0 - self.skewness:.2f} and "
            f"excess kurtosis {self.excess_kurtosis:.2f}. Its quantiles are sorted into order, but "
            "it is outside its range: prefer the skewed Student distribution."
        )
        return (Message(text, code="expansion_not_monotone"),)


@kernel
def _value(cubic: Floats, z: float) -> tuple[float, float]:
    """The cubic and its slope."""
    value = cubic[0] + z * (cubic[1] + z * (cubic[2] + z * cubic[3]))
    return value, cubic[1] + z * (2 * cubic[2] + 3 * z * cubic[3])


@kernel
def _by_value(cubic: Floats, low: float, high: float) -> tuple[float, float]:
    """The ends of a piece, the one with the smaller loss first."""
    return (low, high) if _value(cubic, low)[0] < _value(cubic, high)[0] else (high, low)


@kernel
def _crossing(cubic: Floats, short: float, over: float, loss: float) -> float:
    """Where the cubic passes `loss` on its way from `short` up to `over`; an end if it does not."""
    if loss <= _value(cubic, short)[0]:
        return short
    if loss >= _value(cubic, over)[0]:
        return over
    z = (short + over) / 2
    for _ in range(100):
        value, slope = _value(cubic, z)
        step = (loss - value) / slope
        if abs(step) < 1e-9:
            return z + step
        short, over = (z, over) if value < loss else (short, z)
        z = z + step if (z + step - short) * (z + step - over) < 0 else (short + over) / 2
    return z


@kernel
def _chance(one: float, other: float) -> float:
    """The normal probability between two points, taken from the nearer tail for its digits."""
    side = math.copysign(math.sqrt(0.5), one + other)
    return abs(math.erfc(side * one) - math.erfc(side * other)) / 2


@kernel
def _weigh(cubic: Floats, edges: Floats, loss: float) -> tuple[float, float, float]:
    """The chance of no more than `loss`, the chance of more, and the density."""
    below = above = density = 0.0
    for i in range(len(edges) - 1):
        short, over = _by_value(cubic, edges[i], edges[i + 1])
        z = _crossing(cubic, short, over, loss)
        below += _chance(short, z)
        above += _chance(z, over)
        if z != short and z != over:
            density += _MODAL_DENSITY * math.exp(-z * z / 2) / max(abs(_value(cubic, z)[1]), 1e-12)
    return below / (below + above), above, density


@kernel
def _table(cubic: Floats, edges: Floats, losses: Floats) -> Floats:
    table = np.empty((3, len(losses)))
    for i in range(len(losses)):
        table[0, i], table[1, i], table[2, i] = _weigh(cubic, edges, losses[i])
    return table


@kernel
def _sort_in(cubic: Floats, edges: Floats, probabilities: Floats, losses: Floats) -> None:
    """Move each of `losses` to the true quantile, by Newton's steps in a bracket."""
    lowest, highest = math.inf, -math.inf
    for edge in edges:
        lowest, highest = min(lowest, _value(cubic, edge)[0]), max(highest, _value(cubic, edge)[0])
    for i in range(len(probabilities)):
        low, high, loss, probability = lowest, highest, losses[i], probabilities[i]
        for _ in range(100):
            below, above, density = _weigh(cubic, edges, loss)
            missing = probability - below if probability < 0.5 else above - (1 - probability)
            if abs(missing) <= 1e-12 * min(probability, 1 - probability) or high - low < 1e-13:
                break
            low, high = (loss, high) if missing > 0 else (low, loss)
            trial = loss + missing / density
            loss = trial if low < trial < high else (low + high) / 2
        losses[i] = loss
