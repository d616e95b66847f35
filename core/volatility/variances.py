"""The variance equations. Bounds and constraints are those of `arch` wherever it has the model."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from core.arrays import Floats
from core.distributions.base import Innovation
from core.volatility import recursion
from core.volatility.innovations import half_moments
from core.volatility.parts import Limit, Parameter, Values, lagged
from core.volatility.recursion import ALPHA, BETA, DELTA, GAMMA, OMEGA

# (reaction to news, persistence): the extremes of slow and short-lived volatility, then between.
_REGIMES = ((0.02, 0.997), (0.25, 0.4), (0.08, 0.98), (0.2, 0.9))
_INTEGRATED = (
    "Persistence is at its bound of 1: shocks to volatility never fade, so figures for long "
    "horizons are doubtful."
)
_UNSTABLE = (
    "EGARCH's size effect α is held at 0: below it, the recursion is unstable on this sample. "
    "Try GJR, or a longer period."
)
_ODD_POWER = "The power δ is at its bound, so the sample says little about it. Try GJR."


@dataclass(frozen=True)
class Variance:
    """GARCH(p, q), and ARCH(p) when q is 0. The other equations say how they differ."""

    title: ClassVar[str] = "GARCH"
    form: ClassVar[int] = recursion.THRESHOLD
    # The range of γ, where the sign of a shock matters.
    gamma_range: ClassVar[tuple[float, float] | None] = None

    p: int = 1
    q: int = 1

    @cached_property
    def alphas(self) -> list[str]:
        return lagged("alpha", self.p)

    @cached_property
    def gammas(self) -> list[str]:
        return lagged("gamma", self.p) if self.gamma_range else []

    @cached_property
    def betas(self) -> list[str]:
        return lagged("beta", self.q)

    def parameters(self) -> list[Parameter]:
        return [Parameter("omega", 0, OMEGA, 1e-8, 10), *self._lag_parameters(0, 1)]

    def _lag_parameters(self, lowest_alpha: float, highest_alpha: float) -> list[Parameter]:
        groups = (
            (self.alphas, ALPHA, (lowest_alpha, highest_alpha)),
            (self.gammas, GAMMA, self.gamma_range or (0, 0)),
            (self.betas, BETA, (0, math.inf)),
        )
        return [
            Parameter(name, lag, column, *bounds)
            for names, column, bounds in groups
            for lag, name in enumerate(names, 1)
        ]

    def limits(self) -> list[Limit]:
        return [Limit(dict.fromkeys(self.alphas + self.betas, -1), -1, _INTEGRATED, soft=True)]

    def guards(self) -> list[Limit]:
        """Further limits, imposed only if the search without them ends on no stable peak."""
        return []

    def forgets(self, table: Floats, residuals: Floats) -> bool:
        """Whether an error in the level dies out, given these standardised residuals."""
        return True

    def complete(self, table: Floats) -> None:
        """Fill in coefficients that follow, linearly, from the estimated ones."""

    def starts(self) -> list[Values]:
        """Points to search from, for shocks of variance about 1."""
        # Without a memory, the regimes differ in little.
        return [self._start(*regime) for regime in (_REGIMES if self.q else _REGIMES[1:3])]

    def rivals(self, values: Values) -> list[Values]:
        """Peaks differ in which lag carries the memory. These give it all to each in turn."""
        if self.q < 2:
            return []
        memory, rest = (
            sum(values.get(name, 0) for name in self.betas),
            dict.fromkeys(self.betas, 0.0),
        )
        return [values | rest | {name: memory} for name in self.betas]

    def _start(self, reaction: float, persistence: float) -> Values:
        if not self.q:
            reaction = persistence = min(0.8, 2 * reaction * math.sqrt(self.p))
        return (
            {"omega": 1 - persistence}
            | _shared(self.alphas, reaction)
            | _shared(self.betas, persistence - reaction)
        )

    def rescale(self, values: Values, scale: float) -> None:
        """Turn searched `values` into the equation's own, for returns `scale` times as large."""
        values["omega"] *= scale * scale

    def expected_news(self, table: Floats, law: Innovation) -> tuple[Floats, Floats]:
        """At each lag, the mean of the news as `slope × level + constant`."""
        return table[1:, ALPHA], np.zeros(len(table) - 1)


def _shared(names: list[str], total: float) -> Values:
    return {name: total / len(names) for name in names}


class Integrated(Variance):
    """GARCH whose coefficients add up to 1: the last β is what the others leave."""

    title = "IGARCH"

    def parameters(self) -> list[Parameter]:
        return super().parameters()[:-1]

    def limits(self) -> list[Limit]:
        return [Limit(dict.fromkeys(self.alphas + self.betas[:-1], -1), -1)]

    def complete(self, table: Floats) -> None:
        table[self.q, BETA] = 1 - table[1:, ALPHA].sum() - table[1 : self.q, BETA].sum()

    def _start(self, reaction: float, persistence: float) -> Values:
        return super()._start(reaction, 1) | {"omega": reaction * (1 - persistence)}

    def rescale(self, values: Values, scale: float) -> None:
        super().rescale(values, scale)
        *others, last = self.alphas + self.betas
        values[last] = 1 - sum(values[name] for name in others)


class Gjr(Variance):
    """Glosten, Jagannathan and Runkle: a fall weighs α + γ, a rise α."""

    title = "GJR"
    gamma_range = (-1, 2)

    def limits(self) -> list[Limit]:
        persistence = dict.fromkeys(self.alphas + self.betas, -1) | dict.fromkeys(self.gammas, -0.5)
        falls = [Limit({a: 1, g: 1}, 0) for a, g in zip(self.alphas, self.gammas, strict=True)]
        return [Limit(persistence, -1, _INTEGRATED, soft=True), *falls]

    def _start(self, reaction: float, persistence: float) -> Values:
        start = super()._start(reaction, persistence)
        for alpha, gamma in zip(self.alphas, self.gammas, strict=True):
            start[alpha], start[gamma] = start[alpha] / 2, start[alpha]
        return start

    def expected_news(self, table: Floats, law: Innovation) -> tuple[Floats, Floats]:
        falls, rises = half_moments(law, 2)
        slopes, constants = super().expected_news(table, law)
        return slopes + table[1:, GAMMA] * falls / (falls + rises), constants


class Quadratic(Variance):
    """Sentana's ω + αε² + γε, searched as ω' + α(ε - shift)², which cannot be negative."""

    title = "QGARCH"
    form = recursion.SHIFTED
    gamma_range = (-10, 10)

    def _start(self, reaction: float, persistence: float) -> Values:
        shift = min(0.3, math.sqrt((1 - persistence) / reaction / 2))
        start = super()._start(reaction, persistence) | dict.fromkeys(self.gammas, shift)
        start["omega"] -= reaction * shift**2
        return start

    def rescale(self, values: Values, scale: float) -> None:
        for alpha, gamma in zip(self.alphas, self.gammas, strict=True):
            values["omega"] += values[alpha] * values[gamma] ** 2
            values[gamma] *= -2 * values[alpha] * scale
        super().rescale(values, scale)

    def expected_news(self, table: Floats, law: Innovation) -> tuple[Floats, Floats]:
        return table[1:, ALPHA], table[1:, ALPHA] * table[1:, GAMMA] ** 2


class Exponential(Variance):
    """Nelson's equation for the log variance: α is the effect of size, γ that of sign."""

    title = "EGARCH"
    form = recursion.EXPONENTIAL
    gamma_range = (-5, 5)

    def parameters(self) -> list[Parameter]:
        return [Parameter("omega", 0, OMEGA, -10, 10), *self._lag_parameters(-5, 5)]

    def limits(self) -> list[Limit]:
        return [Limit(dict.fromkeys(self.betas, -1), -1, _INTEGRATED)] if self.q else []

    def guards(self) -> list[Limit]:
        return [Limit({alpha: 1}, 0, _UNSTABLE) for alpha in self.alphas]

    def forgets(self, table: Floats, residuals: Floats) -> bool:
        alpha, gamma, beta = table[1:, [ALPHA, GAMMA, BETA]].sum(axis=0)
        carried = beta - (alpha * np.abs(residuals) + gamma * residuals) / 2
        return bool(np.log(np.abs(carried) + 1e-300).sum() < 0)

    def _start(self, reaction: float, persistence: float) -> Values:
        return (
            _shared(self.alphas, 1.8 * reaction)
            | _shared(self.gammas, -reaction / 2)
            | _shared(self.betas, persistence)
        )

    def rescale(self, values: Values, scale: float) -> None:
        values["omega"] += 2 * math.log(scale) * (1 - sum(values[name] for name in self.betas))

    def expected_news(self, table: Floats, law: Innovation) -> tuple[Floats, Floats]:
        surprise = sum(half_moments(law, 1)) - recursion.NORMAL_MEAN_SIZE
        return np.zeros(len(table) - 1), table[1:, ALPHA] * surprise


class AsymmetricPower(Variance):
    """Ding, Granger and Engle's equation for σ^δ, with news α(|ε| - γε)^δ."""

    title = "APARCH"
    form = recursion.POWER
    gamma_range = (-0.9997, 0.9997)

    def parameters(self) -> list[Parameter]:
        power = Parameter("delta", 0, DELTA, 0.05, 4, _ODD_POWER, _ODD_POWER)
        return [*super().parameters(), power]

    def limits(self) -> list[Limit]:
        # With δ free this is no bound on persistence, which has a warning of its own.
        return [replace(limit, warning="") for limit in super().limits()]

    def _start(self, reaction: float, persistence: float) -> Values:
        start = super()._start(reaction, persistence) | dict.fromkeys(self.gammas, 0.3)
        return start | {"delta": 1.4, "omega": start["omega"] + 0.1 * reaction}

    def rescale(self, values: Values, scale: float) -> None:
        values["omega"] *= math.pow(scale, values["delta"])

    def expected_news(self, table: Floats, law: Innovation) -> tuple[Floats, Floats]:
        delta, gammas = table.item(0, DELTA), table[1:, GAMMA]
        falls, rises = half_moments(law, delta)
        slopes, constants = super().expected_news(table, law)
        return slopes * (falls * (1 + gammas) ** delta + rises * (1 - gammas) ** delta), constants


VARIANCES: dict[str, type[Variance]] = {
    "garch": Variance,
    "gjr": Gjr,
    "egarch": Exponential,
    "qgarch": Quadratic,
    "igarch": Integrated,
    "aparch": AsymmetricPower,
}
