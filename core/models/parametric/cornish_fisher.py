"""The normal quantile, corrected for the sample's skewness and kurtosis."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.distributions.base import Scaled
from core.distributions.cornish_fisher import Expansion
from core.market.returns import Returns
from core.models.base import Fit, HorizonRule, Model
from core.statistics.sample_moments import Moments, moments


def _distribution_of(daily: Moments, horizon: int) -> Scaled:
    """Over independent days the cumulants add up, so skewness and kurtosis fade."""
    root = math.sqrt(horizon)
    expansion = Expansion(-daily.skewness / root, daily.excess_kurtosis / horizon)
    return expansion.scaled(-daily.mean * horizon, daily.deviation * root)


@dataclass(frozen=True, eq=False, kw_only=True)
class CornishFisherFit(Fit):
    moments: Moments

    @property
    def horizon_rule(self) -> HorizonRule:
        return "closed form"

    def _distribution(self, horizon: int) -> Scaled:
        return _distribution_of(self.moments, horizon)

    def replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[Scaled]:
        values = self.returns.values
        for _ in range(count):
            yield _distribution_of(moments(generator.choice(values, len(values))), horizon)


@dataclass(frozen=True, kw_only=True)
class CornishFisher(Model[CornishFisherFit]):
    """VaR = −μ + σ w, where w is the normal quantile corrected as in `Expansion`.

    Over h periods the skewness is divided by √h, and the excess kurtosis by h.

    References
    ----------
    Cornish and Fisher (1938), "Moments and cumulants in the specification of distributions".
    """

    name = "cornish-fisher"
    title = "Cornish-Fisher"
    _accepts_constant = True

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> CornishFisherFit:
        found = moments(returns.values)
        names = ("mu", "sigma", "skewness", "excess_kurtosis")
        return CornishFisherFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=dict(zip(names, found, strict=True)),
            moments=found,
        )
