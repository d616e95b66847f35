"""A fitted t-copula, carried forward in time where its margins are GARCH-filtered."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from core.arrays import Floats, floats
from core.distributions.base import LossDistribution
from core.distributions.forecasts import Forecasts
from core.errors import FitError
from core.models.base import Fit, Model
from core.portfolio.condensed import CondensedForecasts, condense, kept_ranks
from core.portfolio.draws import sorted_draws, weighted_rows
from core.portfolio.margins import CopulaLaw
from core.portfolio.monte_carlo import MonteCarloFit
from core.portfolio.simulation import JointLaw, asset_scenarios, losses_of
from core.returns import Returns
from core.simulation.chunks import run_chunks
from core.volatility.process import Process

# Every day of a filtered backtest revalues the same scenarios, which must all be in memory.
_MOST_DAILY_PATHS, _MOST_DAILY_CELLS = 100_000, 2_000_000
_DAYS_IN_A_CHUNK = 32
_CDF_LEVELS = np.linspace(1e-4, 1 - 1e-4, 2_000)


@dataclass(frozen=True, eq=False)
class _Displaced(LossDistribution):
    """`law`, with each quantile moved by as much as `after` differs from `before` there."""

    law: LossDistribution
    before: LossDistribution
    after: LossDistribution

    def _quantile(self, levels: Floats) -> Floats:
        shift = self.after.quantile(levels) - self.before.quantile(levels)
        return self.law.quantile(levels) + shift

    def _cdf(self, losses: Floats) -> Floats:
        return floats(np.interp(losses, np.sort(self._quantile(_CDF_LEVELS)), _CDF_LEVELS))

    def _shortfall(self, confidence: float) -> float:
        law, before, after = (
            each.expected_shortfall(confidence) for each in (self.law, self.before, self.after)
        )
        return law + after - before if np.isfinite(before) else np.inf


@dataclass(frozen=True, eq=False, kw_only=True)
class CopulaFit(MonteCarloFit):
    joint: CopulaLaw = field(repr=False)
    # The kind of model that each margin is, and the fit of each: none for an asset that is still.
    margin: Model[Fit] = field(repr=False)
    margins: tuple[Fit | None, ...] = field(repr=False)
    # What the copula was fitted to: returns, or standardised residuals.
    observations: Floats = field(repr=False)
    # By position, the assets whose volatility is filtered.
    processes: dict[int, Process] = field(repr=False)

    _interval_method = "the error of the margins' model when it is fitted to the portfolio itself"

    def _like_for_like(self) -> tuple[Floats, JointLaw]:
        return self.observations, self.joint.unfiltered()

    def _later_assets(self, returns: Returns) -> Floats:
        if returns.assets is None or returns.assets.names != self.assets.names:
            raise FitError(
                f"{self.model.title} with GARCH margins follows each asset's volatility, so it "
                "needs the later returns of the same assets, not only the portfolio's."
            )
        return returns.assets.simple_returns

    def _advance(self, returns: Returns) -> Self:
        if self.joint.dynamics is None:
            return self
        later, (dynamics, variances) = self._later_assets(returns), self.joint.dynamics
        processes = {at: p.follow(floats(later[:, at]))[2] for at, p in self.processes.items()}
        variances = variances.copy()
        variances[list(processes)] = [p.next_day()[1] ** 2 for p in processes.values()]
        joint = replace(self.joint, dynamics=(dynamics, variances))
        return replace(self, joint=joint, processes=processes)

    def _forecasts(self, returns: Returns) -> Forecasts:
        if self.joint.dynamics is None or not len(returns):
            return super()._forecasts(returns)
        later, weights = self._later_assets(returns), self.assets.weights
        volatilities, size = np.zeros(later.shape), len(weights)
        for at, process in self.processes.items():
            volatilities[:, at] = process.follow(floats(later[:, at]))[1]
        paths = min(self.model.paths, _MOST_DAILY_PATHS, _MOST_DAILY_CELLS // size)
        shocks = asset_scenarios(self.joint.unfiltered(), size, paths, self.seed)
        ranks, means, floor = kept_ranks(paths), self.joint.dynamics[0][:, 0], self.joint.floor
        lowest_shocks = shocks.min(axis=0)
        losses, excesses = np.empty((2, len(later), len(ranks)))

        def work(days: slice, _: np.random.Generator) -> None:
            for day in range(days.start, days.stop):
                scale = volatilities[day]
                if (means + scale * lowest_shocks).min() < floor:
                    simple = weighted_rows(np.maximum(means + scale * shocks, floor), weights)
                else:
                    simple = weighted_rows(shocks, weights * scale) + weights @ means
                ordered = sorted_draws(losses_of(simple, returns.kind))
                losses[day], excesses[day] = condense(ordered, ranks)

        run_chunks(work, len(later), self.seed, size=_DAYS_IN_A_CHUNK)
        return CondensedForecasts(ranks, losses, excesses)

    def _replicates(
        self, horizon: int, count: int, generator: np.random.Generator
    ) -> Iterator[LossDistribution]:
        # Refitting every margin and simulating again, two hundred times, would take minutes.
        if horizon > 1 and self.joint.dynamics is None:
            yield from super()._replicates(horizon, count, generator)
            return
        law, whole = self._distribution(horizon), self.margin.fit(self.returns, seed=self.seed)
        before = whole.distribution(horizon)
        for after in whole._replicates(horizon, count, generator):
            yield _Displaced(law, before, after)
