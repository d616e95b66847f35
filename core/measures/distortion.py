"""Wang's distortion risk measures: the mean loss, once the chances of bad outcomes are bent.

A distortion g takes the chance s of a worse loss to g(s), and the measure is ∫ VaR(1 - s) dg(s).
It is coherent exactly when g is concave.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from propcache import cached_property
from scipy import special

from core.distributions.base import LossDistribution
from core.distributions.pareto import GeneralisedPareto, growth
from core.errors import FitError, require_between
from core.numerics.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
# Probabilities nearer to 1 than this lose too many digits, so the tail is extrapolated from there.
_DEPTH = 36
_FAR = 2.0**-_DEPTH
# A piece this narrow, beside its distance from 0 and 1, is read at its middle alone.
_NARROW = 0.002


def _gauss(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """The nodes and the weights of Gauss's rule on each of these pieces."""
    halves = (ends - starts)[:, None] / 2
    return (starts[:, None] + halves * (1 + _NODES)).ravel(), (halves * _WEIGHTS).ravel()


@dataclass(frozen=True, eq=False)
class _Quantiles:
    """A distribution's quantiles, read at most once however many distortions weigh them."""

    distribution: LossDistribution
    # By distortion, since a mixed one asks for others again.
    measured: dict[Distortion, float] = field(default_factory=dict)

    @cached_property
    def body(self) -> tuple[Floats, Floats, Floats]:
        """Chances of a worse loss, the width that each stands for, and the loss there."""
        halving = 0.5 ** np.arange(1, _DEPTH + 1)
        knots = 1 - self.distribution.knots(_FAR)
        edges = np.unique(np.concatenate([halving, 1 - halving, knots[knots > _FAR]]))
        middles, spans = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
        narrow = spans < _NARROW * np.minimum(middles, 1 - middles)
        nodes, weights = _gauss(edges[:-1][~narrow], edges[1:][~narrow])
        chances = np.append(nodes, middles[narrow])
        return chances, np.append(weights, spans[narrow]), self.distribution.quantile(1 - chances)

    @cached_property
    def far_tail(self) -> GeneralisedPareto:
        """The distribution that carries on beyond the last of them."""
        far, middle, near = self.distribution.quantile(1 - _FAR * np.array([1, 2, 4])).tolist()
        xi = self.distribution.tail_index
        if xi == 0 and 0 < far - middle < middle - near:
            xi = math.log2((far - middle) / (middle - near))  # a thin tail is still thinning here
        return GeneralisedPareto(far, (middle - far) / float(growth(2.0, xi)), xi)


class Distortion(ABC):
    """A rising function g from [0, 1] onto itself, and the risk measure ∫ VaR(1 − s) dg(s).

    References
    ----------
    Wang (1996), "Premium calculation by transforming the layer premium density".
    """

    title: ClassVar[str]

    @abstractmethod
    def weight(self, chances: Floats) -> Floats:
        """g: the weight given to the worst `chances` of outcomes."""

    def measure(self, law: LossDistribution) -> float:
        """The distorted mean loss. Infinite if the tail index reaches `heaviest_tail`."""
        return self._weigh(_Quantiles(law))

    def measure_of(self, quantiles: _Quantiles) -> float:
        if self not in quantiles.measured:
            quantiles.measured[self] = self._weigh(quantiles)
        return quantiles.measured[self]

    @abstractmethod
    def _weigh(self, quantiles: _Quantiles) -> float: ...

    @property
    @abstractmethod
    def coherent(self) -> bool:
        """Whether g is concave, so that merging two positions never adds risk."""

    @property
    def heaviest_tail(self) -> float:
        """The tail index ξ from which the measure is infinite."""
        return 1.0


@dataclass(frozen=True)
class ValueAtRisk(Distortion):
    """All the weight on one quantile: g(s) is 1 for s > 1 − α, and otherwise 0.

    Parameters
    ----------
    confidence
        α.
    """

    title = "VaR"
    confidence: float

    def __post_init__(self) -> None:
        require_between("confidence", self.confidence, 0, 1)

    def weight(self, chances: Floats) -> Floats:
        return np.where(chances > 1 - self.confidence, 1.0, 0.0)

    def _weigh(self, quantiles: _Quantiles) -> float:
        return quantiles.distribution.quantile(self.confidence)

    @property
    def coherent(self) -> bool:
        return False

    @property
    def heaviest_tail(self) -> float:
        return math.inf


@dataclass(frozen=True)
class TailValueAtRisk(ValueAtRisk):
    """The expected shortfall: g(s) = min(s / (1 − α), 1).

    Parameters
    ----------
    confidence
        α.
    """

    title = "ES (TVaR)"

    def weight(self, chances: Floats) -> Floats:
        return np.minimum(chances / (1 - self.confidence), 1)

    def _weigh(self, quantiles: _Quantiles) -> float:
        return quantiles.distribution.expected_shortfall(self.confidence)

    @property
    def coherent(self) -> bool:
        return True

    @property
    def heaviest_tail(self) -> float:
        return 1.0


class _Smooth(Distortion):
    """A distortion with a slope, whose measure is found by integration."""

    @abstractmethod
    def _slope(self, chances: Floats) -> Floats: ...

    def _far_rise(self, xi: float) -> float:
        """∫ growth(s / _FAR, ξ) dg(s) up to _FAR. This is for a g that is a power of s there."""
        return float(self.weight(np.array(_FAR))) / (self.heaviest_tail - xi)

    def _weigh(self, quantiles: _Quantiles) -> float:
        xi = quantiles.distribution.tail_index
        if xi >= 1 and not self.coherent:
            text = "A distribution with no mean has no risk-seeking measure. Raise the aversion."
            raise FitError(text, code="no_mean")
        if xi >= self.heaviest_tail:
            return math.inf
        (chances, widths, losses), far = quantiles.body, quantiles.far_tail
        weights, far_weight = widths * self._slope(chances), float(self.weight(np.array(_FAR)))
        beyond = far_weight * far.location + far.scale * self._far_rise(far.xi)
        return float((np.sum(weights * losses) + beyond) / (weights.sum() + far_weight))


@dataclass(frozen=True)
class WangTransform(_Smooth):
    """g(s) = Φ(Φ⁻¹(s) + shift).

    Parameters
    ----------
    shift
        The standard deviations by which it moves a normal mean. From −2 to 5, and coherent from 0.

    References
    ----------
    Wang (2000), "A class of distortion operators for pricing financial and insurance risks".
    """

    title = "Wang transform"
    shift: float

    def __post_init__(self) -> None:
        require_between("shift", self.shift, -2, 5)

    def weight(self, chances: Floats) -> Floats:
        return np.asarray(special.ndtr(special.ndtri(chances) + self.shift))

    def _slope(self, chances: Floats) -> Floats:
        return np.asarray(np.exp(-self.shift * (special.ndtri(chances) + self.shift / 2)))

    def _far_rise(self, xi: float) -> float:
        # By parts, over depths t at which s = _FAR × exp(-t).
        edges = np.append(0, np.geomspace(0.5, 2.0**24, 101))
        depths, widths = _gauss(edges[:-1], edges[1:])
        logs = special.log_ndtr(special.ndtri_exp(math.log(_FAR) - depths) + self.shift)
        return float(widths @ np.exp(np.minimum(xi * depths + logs, 600)))

    @property
    def coherent(self) -> bool:
        return self.shift >= 0


@dataclass(frozen=True)
class Power(_Smooth):
    """Wang's proportional-hazard transform: g(s) = s^exponent.

    Parameters
    ----------
    exponent
        From 0.05 to 20, and coherent up to 1. The measure is infinite once ξ reaches it.
    """

    title = "Power"
    exponent: float

    def __post_init__(self) -> None:
        require_between("exponent", self.exponent, 0.05, 20)

    def weight(self, chances: Floats) -> Floats:
        return chances**self.exponent

    def _slope(self, chances: Floats) -> Floats:
        return self.exponent * chances ** (self.exponent - 1)

    @property
    def coherent(self) -> bool:
        return self.exponent <= 1

    @property
    def heaviest_tail(self) -> float:
        return self.exponent


@dataclass(frozen=True)
class Exponential(_Smooth):
    """g(s) = (1 − exp(−rate × s)) / (1 − exp(−rate)).

    Parameters
    ----------
    rate
        The aversion to risk. It is coherent from 0.
    """

    title = "Exponential"
    rate: float

    def __post_init__(self) -> None:
        require_between("rate", self.rate, -500, 10_000)

    def weight(self, chances: Floats) -> Floats:
        return chances * special.exprel(-self.rate * chances) / special.exprel(-self.rate)

    def _slope(self, chances: Floats) -> Floats:
        return np.asarray(np.exp(-self.rate * chances) / special.exprel(-self.rate))

    @property
    def coherent(self) -> bool:
        return self.rate >= 0


@dataclass(frozen=True)
class Mixed(Distortion):
    """g = share × g₁ + (1 − share) × g₂. The measures mix in the same way.

    Parameters
    ----------
    first, second
        g₁ and g₂.
    share
        Between 0 and 1.
    """

    title = "Mixed"
    first: Distortion
    second: Distortion
    share: float = 0.5

    def __post_init__(self) -> None:
        require_between("share", self.share, 0, 1)

    def weight(self, chances: Floats) -> Floats:
        first, second = self.first.weight(chances), self.second.weight(chances)
        return self.share * first + (1 - self.share) * second

    def _weigh(self, quantiles: _Quantiles) -> float:
        first, second = self.first.measure_of(quantiles), self.second.measure_of(quantiles)
        return self.share * first + (1 - self.share) * second

    @property
    def coherent(self) -> bool:
        if self.first.coherent and self.second.coherent:
            return True
        # A concave part may outweigh one that is not.
        side = np.geomspace(1e-6, 0.5, 2_000)
        chances = np.concatenate([[0], side, 1 - side[-2::-1], [1]])
        slopes = np.diff(self.weight(chances)) / np.diff(chances)
        return bool(np.all(np.diff(slopes) <= 1e-6))

    @property
    def heaviest_tail(self) -> float:
        return min(self.first.heaviest_tail, self.second.heaviest_tail)


def distortions(aversion: float, confidence: float) -> tuple[Distortion, ...]:
    """One of each kind. An aversion of 0 gives the mean loss, and one below 0 seeks risk."""
    power, exponential = Power(2.0**-aversion), Exponential(4 * aversion)
    return (
        ValueAtRisk(confidence),
        TailValueAtRisk(confidence),
        WangTransform(aversion),
        power,
        exponential,
        Mixed(power, exponential),
    )


def measures(chosen: Iterable[Distortion], distribution: LossDistribution) -> list[float]:
    """The measure of `distribution` by each of these distortions."""
    quantiles = _Quantiles(distribution)
    return [each.measure_of(quantiles) for each in chosen]
