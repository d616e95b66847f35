"""Engle and Manganelli's dynamic quantile test: can anything known yesterday foretell a hit?"""

import numpy as np

from core.backtest.markov import joint_outcome
from core.backtest.nulls import HitSequences, null_sequences
from core.backtest.obstacles import FEWEST_FORECASTS, TOO_FEW_FORECASTS
from core.numerics.arrays import Flags, Floats, Integers
from core.numerics.kernel import kernel
from core.statistics.outcome import Outcome

LAGS = 4
# The regressors are a constant, the VaR and the lagged exceptions. Today's exception comes last.
_REGRESSORS = LAGS + 2
_COLLINEAR = 1e-9


@kernel
def _add_exception(moments: Floats, row: Integers, index: int, var: Floats) -> None:
    """Adds the products of one exception, at each lag, with the constant, VaR and earlier ones."""
    for lag in range(LAGS + 1):
        day, column = row[index] + lag, _REGRESSORS - lag
        if LAGS <= day < len(var):
            moments[0, column] += 1
            moments[1, column] += var[day]
            earlier = index
            while earlier >= 0 and day - row[earlier] <= LAGS:
                moments[_REGRESSORS - (day - row[earlier]), column] += 1
                earlier -= 1


@kernel
def _explained(positions: Integers, var: Floats, rate: float, results: Floats) -> None:
    """For each history, the sum of squares that the regression explains, and its rank."""
    days, squares = len(var), 0.0
    for day in range(LAGS, days):
        squares += var[day] ** 2
    for history in range(len(positions)):
        moments, row = np.zeros((_REGRESSORS + 1, _REGRESSORS + 1)), positions[history]
        moments[0, 0], moments[1, 1] = days - LAGS, squares
        for index in range(len(row)):
            if row[index] < days:
                _add_exception(moments, row, index, var)
        for regressor in range(_REGRESSORS):
            moments[regressor, _REGRESSORS] -= rate * moments[0, regressor]
        for pivot in range(_REGRESSORS):
            if moments[pivot, pivot] > _COLLINEAR * days:
                results[history, 0] += moments[pivot, _REGRESSORS] ** 2 / moments[pivot, pivot]
                results[history, 1] += 1
                for other in range(pivot + 1, _REGRESSORS):
                    share = moments[pivot, other] / moments[pivot, pivot]
                    for column in range(other, _REGRESSORS + 1):
                        moments[other, column] -= share * moments[pivot, column]


def _statistics(sequences: HitSequences, var: Floats, rate: float) -> tuple[Floats, Floats]:
    results = np.zeros((len(sequences.positions), 2))
    _explained(sequences.positions, var, rate, results)
    return results[:, 0] / (rate * (1 - rate)), results[:, 1]


def dynamic_quantile(exceeded: Flags, var: Floats, rate: float, seed: int) -> Outcome:
    """Regresses H = hit − p on X: a constant, the VaR and four lagged hits.

    DQ = H'X (X'X)⁻¹ X'H / (p(1 − p)), as χ² with the rank of X. The exact p-value is simulated with
    the VaR path held fixed. Engle and Manganelli (2004), "CAViaR: conditional autoregressive Value
    at Risk by regression quantiles".
    """
    name, days = "Dynamic quantile", len(exceeded)
    if days < FEWEST_FORECASTS:
        return Outcome.inapplicable(name, TOO_FEW_FORECASTS)
    mean, spread = var[LAGS:].mean(), var[LAGS:].std()
    moving = (var - mean) / spread if spread > _COLLINEAR * abs(mean) else np.zeros(days)
    statistic, rank = (float(x[0]) for x in _statistics(HitSequences.of(exceeded), moving, rate))
    simulated, _ = _statistics(null_sequences(days, rate, seed), moving, rate)
    return joint_outcome(name, exceeded, rate, statistic, int(rank), simulated)
