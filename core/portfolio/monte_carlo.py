"""What the multi-asset Monte Carlo models share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Floats
from core.distributions.base import LossDistribution
from core.models.base import Fit, FitType, HorizonRule, Model
from core.options import option
from core.portfolio.elliptical import Elliptical
from core.portfolio.replay import holdings_of
from core.portfolio.simulation import JointLaw, PortfolioPaths, losses_of, simulate
from core.returns import Assets

SECONDS_PER_DRAW = 2e-8


@dataclass(frozen=True, eq=False, kw_only=True)
class MonteCarloFit(Fit):
    model: MonteCarlo[MonteCarloFit]
    joint: JointLaw = field(repr=False)

    _interval_method = "resampling the portfolio's mean and volatility"

    @property
    def assets(self) -> Assets:
        return holdings_of(self.returns)

    @property
    def horizon_rule(self) -> HorizonRule:
        return "simulated paths"

    def closed_form_var(self, confidence: float) -> float | None:
        """The one-day VaR that the simulation converges to, where a formula gives it."""
        if not isinstance(self.joint, Elliptical):
            return None
        share = self.joint.closed_form(self.assets.weights).quantile(np.array([confidence]))
        return float(losses_of(-share, self.returns.kind)[0])

    def _like_for_like(self) -> tuple[Floats, JointLaw]:
        """Observations by asset, and the law that claims to describe them."""
        return self.assets.simple_returns, self.joint

    def _distribution(self, horizon: int) -> PortfolioPaths:
        weights, kind = self.assets.weights, self.returns.kind
        return simulate(self.joint, weights, self.model.paths, horizon, self.seed, kind)

    def _replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[LossDistribution]:
        law, losses = self._distribution(horizon), self.returns.losses
        mean, deviation = losses.mean(), losses.std()
        for _ in range(count):
            resample = losses[generator.integers(len(losses), size=len(losses))]
            scale = resample.std() / deviation if deviation else 1.0
            yield law.scaled(horizon * (resample.mean() - scale * mean), scale)


@dataclass(frozen=True, kw_only=True)
class MonteCarlo(Model[FitType]):
    """Simulates every asset, and restores the weights at each close."""

    _needs_portfolio = True
    _accepts_constant = True

    paths: int = option(
        100_000,
        "Paths",
        help="Four times as many paths halve the simulation error.",
        low=1_000,
        high=5_000_000,
        integer=True,
        effort=True,
    )

    def _seconds(self, assets: int, horizon: int, tested: int) -> float:
        """Roughly how long it takes to forecast `tested` days from one fit."""
        return self.paths * max(assets, horizon) * SECONDS_PER_DRAW
