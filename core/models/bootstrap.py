"""The bootstrap: historical VaR and ES, averaged over resamples of the returns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Floats
from core.distributions.empirical import Empirical
from core.models.base import Fit, Model, StaticFit
from core.options import option
from core.returns import Returns
from core.simulation.resampling import mean_resample, resampled_figures, tail_size

# About a second of work. Only a long series at a low α comes near it.
_MOST_DRAWS = 200_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class BootstrapFit(StaticFit):
    """Its law is the mean over every possible resample. Drawn ones give the interval."""

    model: Bootstrap

    _interval_method = "resampling the returns with replacement"

    def resampled(self, confidence: float, horizon: int = 1) -> Floats:
        """A row of each resample's VaR and a row of its ES. Fewer if the tail is very long."""
        ordered = np.sort(self.returns.losses)
        count = min(self.model.resamples, _MOST_DRAWS // tail_size(len(ordered), confidence))
        return resampled_figures(ordered, confidence, count, self.seed) * math.sqrt(horizon)

    @property
    def _interval_level(self) -> float:
        return self.model.interval

    def _replicate_figures(
        self, confidence: float, horizon: int, count: int, generator: np.random.Generator
    ) -> Floats:
        return self.resampled(confidence, horizon).T


@dataclass(frozen=True, kw_only=True)
class Bootstrap(Model[BootstrapFit]):
    name = "bootstrap"
    title = "Bootstrap"
    _accepts_constant = True

    interval: float = option(
        0.9,
        "Interval",
        help="The share of the resampled figures that the interval holds.",
        low=0.5,
        high=0.999,
        step=0.01,
        percent=True,
    )
    resamples: int = option(
        10_000,
        "Resamples",
        help="More resamples steady the ends of the interval. They do not narrow it.",
        low=100,
        high=1_000_000,
        integer=True,
        effort=True,
    )

    def preview(self, horizon: int) -> Self:
        return super().preview(1)  # a resample costs the same at any horizon

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> BootstrapFit:
        law = Empirical(mean_resample(np.sort(returns.losses)))
        return BootstrapFit(model=self, returns=returns, seed=seed, law=law)
