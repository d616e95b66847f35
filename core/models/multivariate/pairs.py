"""Two assets as observed and as simulated, and how often they fall together."""

from dataclasses import dataclass

import numpy as np

from core.models.multivariate.copula import joint_tail_shares, tail_dependence
from core.models.multivariate.monte_carlo import MonteCarloFit
from core.models.multivariate.simulation import asset_scenarios
from core.numerics.arrays import Floats, floats

_PROBABILITIES = np.geomspace(0.002, 0.5, 25)
_SCENARIOS, _MOST_CELLS = 50_000, 4_000_000
# With fewer observations in the tail, their share is noise.
_FEWEST_IN_TAIL = 10


@dataclass(frozen=True, eq=False, kw_only=True)
class Pair:
    """Two assets, as observed and as a model simulates them."""

    names: tuple[str, str]
    # As many simulated rows as observed ones, so that their extremes can be compared.
    observed: Floats
    simulated: Floats
    # Whether the rows are standardised residuals rather than simple returns.
    standardised: bool
    # P(the second is among its worst `probability` | the first is). The observed ones end early.
    probabilities: Floats
    simulated_shares: Floats
    observed_probabilities: Floats
    observed_shares: Floats
    correlation: float
    # The limit of the model's shares as the probability goes to 0.
    tail_dependence: float


def affordable_scenarios(fit: MonteCarloFit) -> int:
    """How many of the fit's one-day scenarios may be kept asset by asset."""
    return min(fit.model.paths, _MOST_CELLS // len(fit.assets.names))


def compare_pair(fit: MonteCarloFit, first: int, second: int) -> Pair:
    observations, joint = fit.like_for_like()
    names, both = fit.assets.names, [first, second]
    observed = floats(observations[:, both])
    count = max(min(_SCENARIOS, _MOST_CELLS // len(names)), len(observed))
    simulated = asset_scenarios(joint, len(names), count, fit.seed, both)
    correlations, nu = joint.dependence()
    correlation = float(correlations[first, second])
    observed_probabilities = _PROBABILITIES[len(observed) * _PROBABILITIES >= _FEWEST_IN_TAIL]
    return Pair(
        names=(names[first], names[second]),
        observed=observed,
        simulated=simulated[: len(observed)].copy(),
        standardised=joint is not fit.joint,
        probabilities=_PROBABILITIES,
        simulated_shares=joint_tail_shares(simulated, _PROBABILITIES),
        observed_probabilities=observed_probabilities,
        observed_shares=joint_tail_shares(observed, observed_probabilities),
        correlation=correlation,
        tail_dependence=tail_dependence(correlation, nu),
    )
