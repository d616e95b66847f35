"""The recommended forecast: the mean of three volatility filters under one skewed Student law."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from core.arrays import Floats
from core.blend.ensemble import Ensemble
from core.blend.estimation import Estimate, estimate
from core.blend.uncertainty import plausible_laws
from core.distributions.base import LossDistribution
from core.distributions.forecasts import ScaledForecasts
from core.distributions.skew_student import SkewStudent
from core.models.base import Fit, HorizonRule, Model
from core.options import option
from core.returns import Returns, as_loss
from core.volatility.simulation import simulate_losses

_STEADY_RETURNS = 250
# Where a longer horizon's law is matched to the estimation error of one day's.
_MATCHED_LEVEL = 0.99
_ESTIMATES = ("centre", "slow_size", "fast_size", "slow_sign", "fast_sign")


@dataclass(frozen=True, eq=False, kw_only=True)
class BlendFit(Fit):
    model: Blend
    estimate: Estimate = field(repr=False)
    # As of the last return seen: the ensemble, and its members' volatilities for the next day.
    ensemble: Ensemble = field(repr=False)
    member_volatilities: Floats = field(repr=False)

    _interval_method = "drawing the parameters of all members together from their posterior"

    @property
    def horizon_rule(self) -> HorizonRule:
        return "simulated paths"

    @cached_property
    def innovation(self) -> SkewStudent:
        """The law of a return's shock divided by its volatility."""
        return SkewStudent(self.parameters["nu"], self.parameters["skew"])

    @cached_property
    def calendar_factor(self) -> float:
        """What the next day's place in the quarter multiplies its volatility by."""
        return float(self.ensemble.coming_factors(1)[0])

    @property
    def volatility(self) -> float:
        """Of the next return."""
        return float(self.member_volatilities.mean()) * self.calendar_factor

    def _distribution(self, horizon: int) -> LossDistribution:
        if horizon == 1:
            return self.innovation.loss_law(self.ensemble.mean, self.volatility)
        law, kind = self.innovation.mirrored(), self.returns.kind
        return simulate_losses(self.ensemble, law, kind, horizon, self.model.paths, self.seed)

    def _advance(self, returns: Returns) -> Self:
        track, ensemble = self.ensemble.follow(returns)
        return replace(self, ensemble=ensemble, member_volatilities=track.members[:, -1].copy())

    def _forecasts(self, returns: Returns) -> ScaledForecasts:
        track, _ = self.ensemble.follow(returns)
        locations = as_loss(np.full(len(returns), self.ensemble.mean))
        return ScaledForecasts(self.innovation.mirrored(), locations, track.volatilities[:-1])

    def _replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[LossDistribution]:
        laws = plausible_laws(self.estimate, self.returns, self.volatility, count, generator)
        if horizon == 1:
            yield from laws
            return
        whole, mean = self._distribution(horizon), self.ensemble.mean
        reach = self._distribution(1).quantile(_MATCHED_LEVEL) + mean
        for law in laws:
            stretch = (law.quantile(_MATCHED_LEVEL) - law.location) / reach
            yield whole.scaled(horizon * (law.location + stretch * mean), stretch)


@dataclass(frozen=True, kw_only=True)
class Blend(Model[BlendFit]):
    name = "blend"
    title = "Blend"

    calendar: Literal["on", "off"] = option(
        "on",
        "Quarterly calendar",
        help="Raises the forecast on days of the quarter on which this asset has jumped before, "
        "as a share does on its results. It needs daily data with dates.",
        choices={"on": "On", "off": "Off"},
    )
    paths: int = option(
        100_000,
        "Simulated paths",
        help="Used only beyond one period.",
        low=1_000,
        high=1_000_000,
        step=1_000,
        integer=True,
        effort=True,
    )

    def _fit(self, returns: Returns, seed: int, previous: Fit | None) -> BlendFit:
        earlier = previous.estimate if isinstance(previous, BlendFit) else None
        found = estimate(returns, self.calendar == "on", earlier)
        ensemble, warnings = found.ensemble, found.warnings
        if len(returns) < _STEADY_RETURNS:
            warnings += (
                f"Only {len(returns)} returns: the blend leans on what is usual for other assets "
                f"more than on this sample. Use at least {_STEADY_RETURNS} if you can.",
            )
        return BlendFit(
            model=self,
            returns=returns,
            seed=seed,
            parameters=_parameters(found),
            log_likelihood=found.log_likelihood,
            warnings=warnings,
            estimate=found,
            ensemble=ensemble,
            member_volatilities=ensemble.scale * ensemble.gain * found.next_volatilities,
        )


def _parameters(found: Estimate) -> dict[str, float]:
    ensemble, (inverse_nu, skew) = found.ensemble, found.common_peak.point[-2:].tolist()
    parameters = {"mu": ensemble.mean, "nu": 1 / inverse_nu, "skew": skew, "gain": ensemble.gain}
    if ensemble.calendar is not None:
        parameters["calendar"] = ensemble.calendar_strength
    for member, weights in zip(ensemble.members, ensemble.weights, strict=True):
        values = [ensemble.scale * float(np.exp(weights[0])), *weights[1:].tolist()]
        names = (f"{member.name}_{name}" for name in _ESTIMATES)
        parameters.update(zip(names, values, strict=False))
    return parameters
