"""Least-ES portfolios by Rockafellar and Uryasev's linear programme, and their frontier."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from core.distributions.empirical import thin_tail_warnings
from core.errors import FitError
from core.market.returns import Assets, as_loss
from core.messages import Message
from core.numerics.arrays import Flags, Floats, floats
from core.portfolio.attribution import row_risks

_FRONTIER_POINTS = 16


@dataclass(frozen=True, eq=False, kw_only=True)
class Mix:
    """A set of weights with its mean return and its historical VaR and ES, as shares of value."""

    weights: Floats
    mean: float
    var: float
    es: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Frontier:
    """Long-only mixes judged on the sample's own one-day scenarios."""

    names: tuple[str, ...]
    # The least ES for each mean, from the least of all up to the asset of highest mean.
    efficient: list[Mix]
    present: Mix
    # Each asset held by itself.
    alone: list[Mix]
    scenarios: Floats = field(repr=False)
    confidence: float

    @property
    def minimum_es(self) -> Mix:
        return self.efficient[0]

    @property
    def warnings(self) -> tuple[Message, ...]:
        return thin_tail_warnings(len(self.scenarios), self.confidence, "observations")

    def place(self, weights: ArrayLike) -> Mix:
        """Any other weights, judged in the same way."""
        return mix_of(self.scenarios, floats(weights), self.confidence)


def mix_of(scenarios: Floats, weights: Floats, confidence: float) -> Mix:
    returns = scenarios @ weights
    var, es = row_risks(as_loss(returns)[None, :], confidence)
    return Mix(weights=weights, mean=float(returns.mean()), var=float(var[0]), es=float(es[0]))


class _Programme:
    """Minimise v + Σ max(loss - v, 0) / (n (1 - α)) over long-only weights that add up to 1.

    Only scenarios in the tail bind, so it is solved on a few, and on more until none is missed.
    """

    def __init__(self, scenarios: Floats, confidence: float) -> None:
        # HiGHS's tolerances are absolute, so losses and means are brought to the order of 1.
        self._losses = as_loss(scenarios) / (scenarios.std() or 1.0)
        means = scenarios.mean(axis=0)
        self._means = (means - means.min()) / (np.ptp(means) or 1.0)
        self._beyond = len(scenarios) * (1 - confidence)
        self._kept = self._worst(self._losses.mean(axis=1))

    def _worst(self, losses: Floats) -> Flags:
        count = min(math.ceil(1.5 * self._beyond) + self._losses.shape[1] // 2 + 5, len(losses))
        worst: Flags = losses >= np.partition(losses, -count)[-count]
        return worst

    def solve(self, ambition: float) -> Floats:
        """The weights whose mean is at least this share of the way from worst asset to best."""
        while True:
            weights, var = self._solve_on(self._losses[self._kept], ambition)
            losses = self._losses @ weights
            if not np.any(~self._kept & (losses > var + 1e-9)):
                self._kept = self._worst(losses)
                return weights
            self._kept |= self._worst(losses) | self._worst(np.where(self._kept, -np.inf, losses))

    def ambition_of(self, weights: Floats) -> float:
        return float(self._means @ weights)

    def _solve_on(self, losses: Floats, ambition: float) -> tuple[Floats, float]:
        """By the dual, which has a row per asset, not per scenario; its prices are the weights."""
        from scipy.optimize import linprog

        count, size = losses.shape
        solved = linprog(
            np.concatenate([np.zeros(count), [-1.0, -ambition]]),
            A_ub=np.column_stack([-losses.T, np.ones(size), self._means]),
            b_ub=np.zeros(size),
            A_eq=np.concatenate([np.ones(count), [0.0, 0.0]])[None, :],
            b_eq=[1.0],
            bounds=[(0, 1 / self._beyond)] * count + [(None, None), (0, None)],
            method="highs-ds",
            options={"presolve": False},
        )
        if not solved.success:
            text = f"The least-ES programme was not solved: {solved.message}"
            raise FitError(text, code="not_converged")
        weights = np.maximum(-floats(solved["ineqlin"].marginals), 0)
        return weights / weights.sum(), -float(solved["eqlin"].marginals[0])


def trace_frontier(assets: Assets, confidence: float) -> Frontier:
    """For each mean return, the long-only weights of least historical ES.

    References
    ----------
    Rockafellar and Uryasev (2000), "Optimization of Conditional Value-at-Risk".
    """
    scenarios = assets.simple_returns
    programme = _Programme(scenarios, confidence)
    solutions = [programme.solve(0.0)]
    lowest = programme.ambition_of(solutions[0])
    if lowest < 1 - 1e-9 and np.ptp(scenarios.mean(axis=0)) > 0:
        solutions += map(programme.solve, np.linspace(lowest, 1 - 1e-9, _FRONTIER_POINTS)[1:])
    return Frontier(
        names=assets.names,
        efficient=[mix_of(scenarios, weights, confidence) for weights in solutions],
        present=mix_of(scenarios, assets.weights, confidence),
        alone=[mix_of(scenarios, weights, confidence) for weights in np.eye(len(assets.names))],
        scenarios=scenarios,
        confidence=confidence,
    )
