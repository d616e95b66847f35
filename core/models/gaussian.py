"""Variance-covariance VaR: returns are normal and independent."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.distributions.base import Scaled
from core.distributions.normal import Normal
from core.models.base import Fit, HorizonRule, Model
from core.options import option
from core.returns import Returns
from core.statistics.normal_fit import moment_errors, plausible_moments


@dataclass(frozen=True, eq=False, kw_only=True)
class GaussianFit(Fit):
    model: Gaussian

    _interval_method = "the exact sampling laws of a normal mean and variance"

    @property
    def standard_errors(self) -> Mapping[str, float]:
        return moment_errors(self.parameters["sigma"], len(self.returns))

    @property
    def horizon_rule(self) -> HorizonRule:
        return "closed form" if self.model.scaling == "exact" else "square-root rule"

    def _distribution(self, horizon: int) -> Scaled:
        return self._law(self.parameters["mu"], self.parameters["sigma"], horizon)

    def _law(self, mu: float, sigma: float, horizon: int) -> Scaled:
        root = math.sqrt(horizon)
        drift = mu * (horizon if self.model.scaling == "exact" else root)
        return Normal().loss_law(drift, sigma * root)

    def _replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[Scaled]:
        estimates = self.parameters["mu"], self.parameters["sigma"]
        for mu, sigma in plausible_moments(*estimates, count, generator, size=len(self.returns)):
            yield self._law(mu, sigma, horizon)


@dataclass(frozen=True, kw_only=True)
class Gaussian(Model[GaussianFit]):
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
