"""The loss distribution: the one thing that every model yields and every measure reads."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, overload

import numpy as np

from core.errors import require_between
from core.messages import Message
from core.numerics.arrays import Floats, floats
from core.released import ReleasedHooks

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)
_LAST_PROBABILITY = 1 - 2.0**-53


class LossDistribution(ReleasedHooks, ABC):
    """The whole distribution of a loss. A gain is a negative loss.

    VaR(α) = inf{x : F(x) ≥ α} is `quantile(α)`, and ES(α) = ∫ VaR(u) du / (1 − α), over u from α to
    1, is `expected_shortfall(α)`. A subclass implements `_quantile` and `_cdf`.

    References
    ----------
    Acerbi and Tasche (2002), "On the coherence of expected shortfall".
    """

    _renamed: ClassVar = {"caveats": "warnings"}

    @abstractmethod
    def _quantile(self, probabilities: Floats) -> Floats:
        """`quantile` for a one-dimensional array."""

    @abstractmethod
    def _cdf(self, losses: Floats) -> Floats:
        """`cdf` for a one-dimensional array."""

    def _shortfall(self, confidence: float) -> float:
        """The expected shortfall where it is finite. A closed form overrides this."""
        return self.tail_mean(lambda losses: losses, confidence)

    @overload
    def quantile(self, level: float) -> float: ...
    @overload
    def quantile(self, level: Floats) -> Floats: ...
    def quantile(self, level: float | Floats) -> float | Floats:
        """The smallest loss whose CDF reaches `level`: the VaR at that confidence."""
        return elementwise(self._quantile, level)

    @overload
    def cdf(self, loss: float) -> float: ...
    @overload
    def cdf(self, loss: Floats) -> Floats: ...
    def cdf(self, loss: float | Floats) -> float | Floats:
        """The probability of losing no more than `loss`."""
        return elementwise(self._cdf, loss)

    def expected_shortfall(self, confidence: float) -> float:
        """The mean of the quantiles above `confidence`; infinite if the tail is too heavy."""
        require_between("confidence", confidence, 0, 1)
        return math.inf if self.tail_index >= 1 else float(self._shortfall(confidence))

    def sample(self, size: int, generator: np.random.Generator) -> Floats:
        """`size` independent losses."""
        return self._quantile(generator.random(size))

    @property
    def tail_index(self) -> float:
        """ξ of the loss tail: 1/ν for a Student distribution, 0 for a thin or a bounded tail."""
        return 0.0

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        """What should qualify the figures at this confidence."""
        return ()

    def simulation_errors(self, confidence: float) -> tuple[float, float] | None:
        """The standard errors of VaR and ES, if the distribution was simulated."""
        return None

    def knots(self, above: float) -> Floats:
        """The probabilities past `above` at which the quantile function jumps or bends."""
        return np.empty(0)

    def tail_mean(self, function: Callable[[Floats], Floats], confidence: float) -> float:
        """The mean of `function(loss)` over the worst `1 - confidence` of outcomes."""
        # Pieces halve towards probability 1, where the quantile grows without bound.
        halving = 1 - (1 - confidence) * 0.5 ** np.arange(48)
        edges = np.unique(np.concatenate([halving, self.knots(confidence)]))
        half_widths = np.diff(edges)[:, None] / 2
        nodes = np.minimum(edges[:-1, None] + half_widths * (1 + _GAUSS_NODES), _LAST_PROBABILITY)
        weights = (half_widths * _GAUSS_WEIGHTS).ravel()
        return float(np.sum(function(self._quantile(nodes.ravel())) * weights) / weights.sum())

    def scaled(self, location: float, scale: float) -> Scaled:
        """The distribution of `location + scale * loss`."""
        return Scaled(self, float(location), float(scale))

    def square_root_rule(self, horizon: int) -> LossDistribution:
        """This one-day distribution, stretched by the root of the horizon."""
        return self if horizon == 1 else self.scaled(0, math.sqrt(horizon))


class ContinuousDistribution(LossDistribution):
    """A distribution that has a density."""

    @abstractmethod
    def density(self, values: Floats) -> Floats: ...


class Innovation(ContinuousDistribution):
    """Has mean 0 and variance 1, and may describe returns or, mirrored, losses."""

    def mirrored(self) -> Innovation:
        """The distribution of minus the variable."""
        return self

    def loss_distribution(self, mean: float, deviation: float) -> Scaled:
        """The loss on a return of `mean + deviation * z`, where z has this distribution."""
        return self.mirrored().scaled(-mean, deviation)


@dataclass(frozen=True, eq=False)
class Scaled(LossDistribution):
    """`location + scale * base`. A scale of zero is a certain loss."""

    base: LossDistribution
    location: float
    scale: float

    def _quantile(self, probabilities: Floats) -> Floats:
        return self.location + self.scale * self.base.quantile(probabilities)

    def _cdf(self, losses: Floats) -> Floats:
        if self.scale == 0:
            return floats(losses >= self.location)
        return self.base.cdf((losses - self.location) / self.scale)

    def _shortfall(self, confidence: float) -> float:
        return self.location + self.scale * self.base.expected_shortfall(confidence)

    def density(self, values: Floats) -> Floats:
        if not isinstance(self.base, ContinuousDistribution | Scaled):
            raise TypeError(f"{type(self.base).__name__} has no density")
        return self.base.density((values - self.location) / self.scale) / self.scale

    def sample(self, size: int, generator: np.random.Generator) -> Floats:
        return self.location + self.scale * self.base.sample(size, generator)

    @property
    def tail_index(self) -> float:
        return self.base.tail_index

    def warnings(self, confidence: float) -> tuple[Message, ...]:
        return self.base.warnings(confidence)

    def simulation_errors(self, confidence: float) -> tuple[float, float] | None:
        errors = self.base.simulation_errors(confidence)
        return errors and (self.scale * errors[0], self.scale * errors[1])

    def knots(self, above: float) -> Floats:
        return self.base.knots(above)

    def tail_mean(self, function: Callable[[Floats], Floats], confidence: float) -> float:
        return self.base.tail_mean(lambda z: function(self.location + self.scale * z), confidence)


def elementwise(function: Callable[[Floats], Floats], argument: float | Floats) -> float | Floats:
    """Apply a function of one-dimensional arrays to a number or to an array of any shape."""
    if isinstance(argument, float | int):
        return float(function(np.array([argument], dtype=np.float64))[0])
    if type(argument) is np.ndarray and argument.ndim == 1 and argument.dtype == np.float64:
        return function(argument)  # as when one distribution asks another
    array = floats(argument)
    return function(array.ravel()).reshape(array.shape)
