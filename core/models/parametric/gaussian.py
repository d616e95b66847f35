"""Variance-covariance VaR: returns are normal and independent."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.distributions.base import LossDistribution, Scaled
from core.distributions.normal import Normal
from core.market.returns import Returns
from core.models.base import Fit, HorizonRule, Model
from core.options import option
from core.statistics.normal_fit import plausible_moments


@dataclass(frozen=True, eq=False, kw_only=True)
class NormalFit(Fit):
    """A fit whose parameters are the mean `mu` and the deviation `sigma` of a normal sample."""

    _interval_method = "the exact sampling distributions of a normal mean and variance"

    @property
    def standard_errors(self) -> Mapping[str, float]:
        sigma, count = self.parameters["sigma"], len(self.returns)
        return {"mu": sigma / math.sqrt(count), "sigma": sigma / math.sqrt(2 * (count - 1))}

    @property
    def _estimates(self) -> tuple[float, float]:
        return self.parameters["mu"], self.parameters["sigma"]

    @abstractmethod
    def _distribution_of(self, mu: float, sigma: float, horizon: int) -> LossDistribution: ...

    def _distribution(self, horizon: int) -> LossDistribution:
        return self._distribution_of(*self._estimates, horizon)

    def replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[LossDistribution]:
        size = len(self.returns)
        for mu, sigma in plausible_moments(*self._estimates, count, generator, size=size):
            yield self._distribution_of(mu, sigma, horizon)


@dataclass(frozen=True, eq=False, kw_only=True)
class GaussianFit(NormalFit):
    model: Gaussian

    @property
    def horizon_rule(self) -> HorizonRule:
        return "closed form" if self.model.scaling == "exact" else "square-root rule"

    def _distribution_of(self, mu: float, sigma: float, horizon: int) -> Scaled:
        root = math.sqrt(horizon)
        drift = mu * (horizon if self.model.scaling == "exact" else root)
        return Normal().loss_distribution(drift, sigma * root)


@dataclass(frozen=True, kw_only=True)
class Gaussian(Model[GaussianFit]):
    """Independent normal returns, with the sample's mean μ and standard deviation σ.

    Over h periods VaR = −hμ + √h σ z and ES = −hμ + √h σ φ(z) / (1 − α), where z = Φ⁻¹(α).

    Parameters
    ----------
    scaling
        "exact" as above, or "sqrt" for √h times the one-period figures.

    References
    ----------
    McNeil, Frey and Embrechts (2015), "Quantitative Risk Management".
    """

    name = "gaussian"
    title = "Gaussian"
    _accepts_constant = True

    scaling: Literal["exact", "sqrt"] = option(
        "exact",
        "Scaling to the horizon",
        help="Exactly, the mean grows with the horizon and only the volatility with its root.",
        choices={"exact": "Exact", "sqrt": "Square-root rule"},
    )

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> GaussianFit:
        count, sigma = len(returns), float(returns.values.std(ddof=1))
        likelihood = None
        if sigma > 0:
            likelihood = -count * math.log(sigma * math.sqrt(2 * math.pi)) - (count - 1) / 2
        return GaussianFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters={"mu": float(returns.values.mean()), "sigma": sigma},
            log_likelihood=likelihood,
        )
