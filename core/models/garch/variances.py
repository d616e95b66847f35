"""The variance equations, each with its bounds and what it means for a fit to end on one."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from propcache import cached_property

from core.distributions.base import Innovation
from core.messages import Message
from core.models.garch import recursion
from core.models.garch.innovations import half_moments
from core.models.garch.parts import Bounds, Limit, Parameter, Values, lagged, on_bound
from core.models.garch.recursion import ALPHA, BETA, DELTA, GAMMA, OMEGA, SHAPE, SKEW
from core.numerics.arrays import Floats

# (reaction to news, persistence): the extremes of slow and short-lived volatility, then between.
_REGIMES = ((0.02, 0.997), (0.25, 0.4), (0.08, 0.98), (0.2, 0.9))
INTEGRATED = Message(
    "Persistence is at its bound of 1: shocks to volatility never fade, so figures for long "
    "horizons are unreliable.",
    code="integrated_variance",
)
_UNSTABLE = on_bound(
    "alpha",
    "EGARCH's size effect α is held at 0: below it, large shocks would lower volatility until it "
    "collapsed. The figures may be slow to rise after a large move. Try GJR, or a longer period.",
)
_ODD_POWER = on_bound(
    "delta",
    "The power δ is at its bound: the sample does not show how volatility answers a very large "
    "move, so the figures after one, and for long horizons, are unreliable. Try GJR.",
)
_NO_FLOOR = on_bound(
    "omega",
    "ω is at its bound of 0: nothing holds volatility up in a calm spell, so the figures after "
    "one, and for long horizons, may be too low. Try a longer period.",
)
_ASYMMETRY_HELD = on_bound(
    "gamma",
    "QGARCH's asymmetry γ is at the bound that keeps the variance positive, and the sample asks "
    "for more: the figures may be too low after a fall. Try GJR or EGARCH.",
)
_FALLS_IGNORED = on_bound(
    "gamma",
    "The asymmetry γ is at its bound: only gains raise volatility in this fit, so the figures "
    "do not rise after a loss. Try the GARCH equation, or a longer period.",
)
_RISES_IGNORED = on_bound(
    "gamma",
    "The asymmetry γ is at its bound: only losses raise volatility in this fit, as is usual for "
    "a stock index, so the figures do not rise after a gain.",
)
_IDLE_LAG = on_bound(
    None,
    "A lag's coefficient is at its bound of 0, so the figures are those of a model without that "
    "term. Fewer lags may do.",
)
_NO_MEMORY = on_bound(
    "beta",
    "β is at its bound of 0: volatility forgets a shock at once, so the figures jump from day to "
    "day and may be too low in a turbulent spell. Try a longer period.",
)


@dataclass(frozen=True)
class Variance:
    """GARCH(p, q), and ARCH(p) when q is 0. The other equations say how they differ.

        σ²[t] = ω + Σ α[i] ε²[t-i] + Σ β[j] σ²[t-j],  with ω > 0, α, β ≥ 0 and Σα + Σβ ≤ 1

    Parameters
    ----------
    p, q
        The numbers of lagged shocks ε and of lagged variances.

    References
    ----------
    Bollerslev (1986), "Generalized autoregressive conditional heteroskedasticity".
    """

    title: ClassVar[str] = "GARCH"
    form: ClassVar[int] = recursion.THRESHOLD
    omega: ClassVar[Bounds] = Bounds(1e-8, 10, _NO_FLOOR)
    # At 0, α leaves a simpler model that is still sound, as GJR's does for most stock indices.
    alpha: ClassVar[Bounds] = Bounds(0, math.inf, None)
    # None where the sign of a shock does not matter.
    gamma: ClassVar[Bounds | None] = None

    p: int = 1
    q: int = 1

    @cached_property
    def alphas(self) -> list[str]:
        return lagged("alpha", self.p)

    @cached_property
    def gammas(self) -> list[str]:
        return lagged("gamma", self.p) if self.gamma else []

    @cached_property
    def betas(self) -> list[str]:
        return lagged("beta", self.q)

    def parameters(self) -> list[Parameter]:
        found = [Parameter("omega", 0, OMEGA, *self.omega)]
        for names, column, bounds in (
            (self.alphas, ALPHA, self.alpha),
            (self.gammas, GAMMA, self.gamma or self.alpha),
            (self.betas, BETA, Bounds(0, math.inf, _NO_MEMORY)),
        ):
            if len(names) > 1 and bounds.low == 0:
                bounds = bounds._replace(at_low=_IDLE_LAG)
            found += [Parameter(name, lag, column, *bounds) for lag, name in enumerate(names, 1)]
        return found

    def limits(self) -> list[Limit]:
        return [Limit(dict.fromkeys(self.alphas + self.betas, -1), -1, INTEGRATED, soft=True)]

    def guards(self) -> list[Limit]:
        """Further limits, imposed only if the search without them ends on no stable optimum."""
        return []

    def forgets(self, table: Floats, residuals: Floats) -> bool:
        """Whether an error in the recursion dies out, given these residuals."""
        return True

    def may_explode(self, table: Floats) -> bool:
        """Whether persistence can pass 1 within the limits, by the shape of the innovations."""
        return False

    def complete(self, table: Floats) -> None:
        """Fill in coefficients that follow, linearly, from the estimated ones."""

    def starts(self) -> list[Values]:
        """Points to search from, for shocks of variance about 1."""
        # Without a memory, the regimes differ in little.
        return [self._start(*regime) for regime in (_REGIMES if self.q else _REGIMES[1:3])]

    def rivals(self, values: Values) -> list[Values]:
        """Optima differ in which lag carries the memory. These give it all to each in turn."""
        if self.q < 2:
            return []
        memory = sum(values.get(name, 0) for name in self.betas)  # IGARCH's last is not searched
        rest = dict.fromkeys(self.betas, 0.0)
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

    def expected_news(self, table: Floats, distribution: Innovation) -> tuple[Floats, Floats]:
        """At each lag, the mean of the news as `slope × dispersion + constant`."""
        return table[1:, ALPHA], np.zeros(len(table) - 1)


def _shared(names: list[str], total: float) -> Values:
    return {name: total / len(names) for name in names}


class Igarch(Variance):
    """Integrated GARCH: Σα + Σβ = 1, so the last β is what the others leave.

        σ²[t] = ω + α ε²[t-1] + (1 - α) σ²[t-1]

    References
    ----------
    Engle and Bollerslev (1986), "Modelling the persistence of conditional variances".
    """

    title = "IGARCH"

    def parameters(self) -> list[Parameter]:
        return super().parameters()[:-1]

    def limits(self) -> list[Limit]:
        last_beta = _NO_MEMORY if self.q == 1 else _IDLE_LAG
        return [Limit(dict.fromkeys(self.alphas + self.betas[:-1], -1), -1, last_beta)]

    def complete(self, table: Floats) -> None:
        table[self.q, BETA] = 1 - table[1:, ALPHA].sum() - table[1 : self.q, BETA].sum()

    def _start(self, reaction: float, persistence: float) -> Values:
        return super()._start(reaction, 1) | {"omega": reaction * (1 - persistence)}

    def rescale(self, values: Values, scale: float) -> None:
        super().rescale(values, scale)
        *others, last = self.alphas + self.betas
        values[last] = 1 - sum(values[name] for name in others)


class Gjr(Variance):
    """GJR-GARCH: a fall weighs α + γ, a rise α.

        σ²[t] = ω + α ε²[t-1] + γ min(ε[t-1], 0)² + β σ²[t-1],  with α + γ/2 + β ≤ 1

    References
    ----------
    Glosten, Jagannathan and Runkle (1993), "On the relation between the expected value and the
    volatility of the nominal excess return on stocks".
    """

    title = "GJR"
    gamma = Bounds(-math.inf, math.inf)

    def limits(self) -> list[Limit]:
        persistence = dict.fromkeys(self.alphas + self.betas, -1) | dict.fromkeys(self.gammas, -0.5)
        warning = _FALLS_IGNORED if self.p == 1 else _IDLE_LAG
        pairs = zip(self.alphas, self.gammas, strict=True)
        falls = [Limit({alpha: 1, gamma: 1}, 0, warning) for alpha, gamma in pairs]
        return [Limit(persistence, -1, INTEGRATED, soft=True), *falls]

    def may_explode(self, table: Floats) -> bool:
        # Falls hold half of the variance, give or take this. Their exact share is slow to find.
        head, *lags = table.tolist()
        leeway = abs(head[SKEW]) * (0.3 + 5 * head[SHAPE] ** 2)
        most = sum(x[ALPHA] + x[BETA] + x[GAMMA] / 2 + leeway * abs(x[GAMMA]) for x in lags)
        return bool(leeway and most >= 1)

    def _start(self, reaction: float, persistence: float) -> Values:
        start = super()._start(reaction, persistence)
        for alpha, gamma in zip(self.alphas, self.gammas, strict=True):
            start[alpha], start[gamma] = start[alpha] / 2, start[alpha]
        return start

    def expected_news(self, table: Floats, distribution: Innovation) -> tuple[Floats, Floats]:
        falls, rises = half_moments(distribution, 2)
        slopes, constants = super().expected_news(table, distribution)
        return slopes + table[1:, GAMMA] * falls / (falls + rises), constants


class Qgarch(Variance):
    """Quadratic GARCH, searched as ω' + α(ε - shift)² + βσ², which cannot be negative.

        σ²[t] = ω + α ε²[t-1] + γ ε[t-1] + β σ²[t-1]

    References
    ----------
    Sentana (1995), "Quadratic ARCH models".
    """

    title = "QGARCH"
    form = recursion.SHIFTED
    omega = Bounds(1e-8, 10, _ASYMMETRY_HELD)
    gamma = Bounds(-10, 10)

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

    def expected_news(self, table: Floats, distribution: Innovation) -> tuple[Floats, Floats]:
        return table[1:, ALPHA], table[1:, ALPHA] * table[1:, GAMMA] ** 2


class Egarch(Variance):
    """Exponential GARCH: α is the effect of the size of z = ε / σ, and γ that of its sign.

        ln σ²[t] = ω + α (|z[t-1]| - √(2/π)) + γ z[t-1] + β ln σ²[t-1]

    References
    ----------
    Nelson (1991), "Conditional heteroskedasticity in asset returns: a new approach".
    """

    title = "EGARCH"
    form = recursion.EXPONENTIAL
    omega = Bounds(-10, 10)
    alpha = gamma = Bounds(-5, 5)

    def limits(self) -> list[Limit]:
        # A negative size effect can fit a calm sample. The next storm then lowers volatility,
        # which makes each shock count for more, and the forecast falls to zero within days.
        size = Limit(dict.fromkeys(self.alphas, 1), 0, _UNSTABLE)
        return [size, Limit(dict.fromkeys(self.betas, -1), -1, INTEGRATED)] if self.q else [size]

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

    def expected_news(self, table: Floats, distribution: Innovation) -> tuple[Floats, Floats]:
        surprise = sum(half_moments(distribution, 1)) - recursion.NORMAL_MEAN_SIZE
        return np.zeros(len(table) - 1), table[1:, ALPHA] * surprise


class Aparch(Variance):
    """Asymmetric power ARCH, in which the power δ is estimated too.

        σ[t]^δ = ω + α (|ε[t-1]| - γ ε[t-1])^δ + β σ[t-1]^δ

    References
    ----------
    Ding, Granger and Engle (1993), "A long memory property of stock market returns and a new
    model".
    """

    title = "APARCH"
    form = recursion.POWER
    alpha = Bounds(0, 10, None)
    gamma = Bounds(-0.9997, 0.9997, _FALLS_IGNORED, _RISES_IGNORED)

    def parameters(self) -> list[Parameter]:
        power = Parameter("delta", 0, DELTA, 0.05, 4, _ODD_POWER, _ODD_POWER)
        return [*super().parameters(), power]

    def limits(self) -> list[Limit]:
        # Persistence is β + α E(|z| - γz)^δ, so α + β may pass 1. It is checked after the fit.
        return [Limit(dict.fromkeys(self.betas, -1), -1, INTEGRATED, soft=True)] if self.q else []

    def may_explode(self, table: Floats) -> bool:
        return True

    def _start(self, reaction: float, persistence: float) -> Values:
        start = super()._start(reaction, persistence) | dict.fromkeys(self.gammas, 0.3)
        return start | {"delta": 1.4, "omega": start["omega"] + 0.1 * reaction}

    def rescale(self, values: Values, scale: float) -> None:
        values["omega"] *= math.pow(scale, values["delta"])

    def expected_news(self, table: Floats, distribution: Innovation) -> tuple[Floats, Floats]:
        delta, gammas = table.item(0, DELTA), table[1:, GAMMA]
        falls, rises = half_moments(distribution, delta)
        slopes, constants = super().expected_news(table, distribution)
        return slopes * (falls * (1 + gammas) ** delta + rises * (1 - gammas) ** delta), constants


VARIANCES: dict[str, type[Variance]] = {
    "garch": Variance,
    "gjr": Gjr,
    "egarch": Egarch,
    "qgarch": Qgarch,
    "igarch": Igarch,
    "aparch": Aparch,
}
