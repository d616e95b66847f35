"""Who carries the risk: VaR and ES split over the holdings, as shares of the portfolio's value."""

import math
from dataclasses import dataclass

import numpy as np

from core.distributions.empirical import rank_of, thin_tail_warnings
from core.distributions.normal import Normal
from core.market.returns import as_loss
from core.messages import Message
from core.numerics.arrays import Floats, floats
from core.statistics.covariance import Covariance

_HEDGED = Message(
    "The holdings cancel out, so the portfolio shows no risk to share among them.",
    code="perfect_hedge",
)
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, kw_only=True)
class Decomposition:
    """One measure, VaR or ES, of the portfolio and of each holding."""

    total: float
    # The change in `total` per unit of weight added to the asset.
    marginal: Floats
    # Weight times marginal. These add up to `total`.
    component: Floats
    # The fall in `total` if the holding were closed for cash.
    incremental: Floats
    # The risk of the holding if there were no other.
    standalone: Floats

    @property
    def undiversified(self) -> float:
        return float(self.standalone.sum())

    @property
    def diversification(self) -> float:
        """What holding the assets together saves. VaR, not being subadditive, can make it < 0."""
        return self.undiversified - self.total

    @property
    def shares(self) -> Floats | None:
        """Each component's part of the total, unless that is nil."""
        return self.component / self.total if abs(self.total) > _ROUNDING else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Attribution:
    """A portfolio's VaR and ES, each split over its assets."""

    names: tuple[str, ...]
    weights: Floats
    var: Decomposition
    es: Decomposition
    warnings: tuple[Message, ...] = ()


def parametric_attribution(
    covariance: Covariance, weights: Floats, confidence: float, horizon: int = 1
) -> Attribution:
    """Euler's split of the variance-covariance VaR and ES.

    With covariance Σ and σ = √(w'Σw), asset i's component is w(i) (k √h (Σw)(i) / σ − h μ(i)),
    where k is the standard normal's VaR or ES.
    """
    deviation, drift = covariance.deviation(weights), horizon * covariance.mean
    with_portfolio = covariance.matrix @ weights
    slope = with_portfolio / deviation if deviation else np.zeros(len(weights))
    alone = np.abs(weights) * covariance.volatility
    without = np.sqrt(np.maximum(deviation**2 - 2 * weights * with_portfolio + alone**2, 0))

    def decomposition(daily_multiple: float) -> Decomposition:
        multiple = daily_multiple * math.sqrt(horizon)
        marginal = multiple * slope - drift
        return Decomposition(
            total=multiple * deviation - float(weights @ drift),
            marginal=marginal,
            component=weights * marginal,
            incremental=multiple * (deviation - without) - weights * drift,
            standalone=multiple * alone - weights * drift,
        )

    return Attribution(
        names=covariance.names,
        weights=weights,
        var=decomposition(Normal().quantile(confidence)),
        es=decomposition(Normal().expected_shortfall(confidence)),
        warnings=covariance.warnings + (() if deviation else (_HEDGED,)),
    )


def row_risks(losses: Floats, confidence: float) -> tuple[Floats, Floats]:
    """The empirical VaR and ES of each row."""
    count = losses.shape[1]
    rank = int(rank_of(np.array([confidence]), count)[0])
    tail = np.partition(losses, rank, axis=1)[:, rank:]
    var = tail[:, 0].copy()
    return var, var + (tail - var[:, None]).sum(axis=1) / (count * (1 - confidence))


def _losses_given_total(asset_losses: Floats, losses: Floats, var: float, beyond: float) -> Floats:
    """E[asset's loss | portfolio's loss = VaR], by a line through the nearest scenarios.

    The one scenario at the VaR would be pure noise. Lines, unlike local averages, add up exactly.
    """
    gaps = losses - var
    neighbours = min(len(losses), max(20, round(beyond), round(6 * math.sqrt(beyond))))
    near = np.argpartition(np.abs(gaps), neighbours - 1)[:neighbours]
    gaps, rows = gaps[near], asset_losses[near]
    centred = gaps - gaps.mean()
    if np.abs(centred).max() < _ROUNDING:
        return floats(rows.mean(axis=0))
    return floats(rows.mean(axis=0) - gaps.mean() * (centred @ rows) / (centred @ centred))


def scenario_attribution(
    names: tuple[str, ...], scenarios: Floats, weights: Floats, confidence: float, horizon: int = 1
) -> Attribution:
    """The split over equally likely one-day scenarios (rows), times the root of the horizon."""
    asset_losses = as_loss(scenarios) * math.sqrt(horizon)
    losses = asset_losses @ weights
    hedged = np.ptp(losses) < _ROUNDING
    if hedged:
        losses = losses.round(12)
    totals = [float(measure[0]) for measure in row_risks(losses[None, :], confidence)]
    holdings = floats(asset_losses.T) * weights[:, None]
    alone, without = row_risks(holdings, confidence), row_risks(losses - holdings, confidence)

    var, beyond = totals[0], len(losses) * (1 - confidence)
    worse, tied = losses > var, losses == var
    # Scenarios at the VaR itself share what the worse ones leave of the tail's probability.
    tail_weights = (worse + tied * (beyond - worse.sum()) / tied.sum()) / beyond
    marginals = _losses_given_total(asset_losses, losses, var, beyond), tail_weights @ asset_losses

    def decomposition(measure: int) -> Decomposition:
        return Decomposition(
            total=totals[measure],
            marginal=marginals[measure],
            component=weights * marginals[measure],
            incremental=totals[measure] - without[measure],
            standalone=alone[measure],
        )

    return Attribution(
        names=names,
        weights=weights,
        var=decomposition(0),
        es=decomposition(1),
        warnings=(_HEDGED,) if hedged else thin_tail_warnings(len(losses), confidence, "scenarios"),
    )
