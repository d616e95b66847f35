"""Is one model's score really lower than another's? Columns are models, rows are periods."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.numerics.arrays import Floats

SET_COVERAGE = 0.9
FEWEST_PERIODS = 20
_RESAMPLES = 1_000
_MOST_BATCHES = 500
# Differences this small beside the scores are rounding: the two models are one.
_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Pairs:
    """Diebold-Mariano tests. `statistics[i, j]` is negative where model i scores better than j."""

    statistics: Floats
    p_values: Floats


def _long_run_variances(series: Floats) -> Floats:
    """Newey and West's estimate for each column, with their rule for the number of lags."""
    count = len(series)
    lags = min(math.floor(4 * (count / 100) ** (2 / 9)), count - 1)
    centred = series - series.mean(axis=0)
    total = np.einsum("ij,ij->j", centred, centred)
    for lag in range(1, lags + 1):
        total += 2 * (1 - lag / (lags + 1)) * np.einsum("ij,ij->j", centred[lag:], centred[:-lag])
    return np.asarray(np.maximum(total / count, 0.0))


def diebold_mariano(scores: Floats) -> Pairs:
    """For each pair of models, the mean gap between their scores over its Newey-West error.

    Diebold and Mariano (1995), "Comparing predictive accuracy".
    """
    count, models = scores.shape
    statistics, floor = np.zeros((models, models)), _SAME * np.abs(scores).mean() + 1e-300
    for model in range(models - 1):
        gaps = scores[:, [model]] - scores[:, model + 1 :]
        errors = np.maximum(np.sqrt(_long_run_variances(gaps) / count), floor)
        statistics[model, model + 1 :] = gaps.mean(axis=0) / errors
    statistics = statistics - statistics.T
    return Pairs(statistics, 2 * special.ndtr(-np.abs(statistics)))


def confidence_set(scores: Floats, seed: int) -> Floats:
    """Each model's p-value in the model confidence set, by `arch`'s stationary bootstrap.

    Hansen, Lunde and Nason (2011), "The model confidence set".
    """
    from arch.bootstrap import MCS

    # Twins have a difference without variance, which the procedure cannot take.
    floor = _SAME * np.abs(scores).mean()
    twins = [np.argmax(np.abs(scores.T - each).max(axis=1) <= floor) for each in scores.T]
    distinct, twin_of = np.unique(twins, return_inverse=True)
    if len(distinct) == 1:
        return np.ones(len(twins))
    # Blocks of about √n periods are resampled, so summing a few periods first loses nothing.
    count = len(scores)
    batch = math.ceil(count / _MOST_BATCHES)
    sums = np.add.reduceat(scores[:, distinct], np.arange(0, count, batch))
    # A steady gap between two models has no variance either; a trace of noise gives it one.
    sums += floor * np.random.default_rng(seed).standard_normal(sums.shape)
    block = max(round(math.sqrt(count) / batch), 1)
    procedure = MCS(sums, 1 - SET_COVERAGE, reps=_RESAMPLES, block_size=block, seed=seed)
    procedure.compute()
    return np.asarray(procedure.pvalues["Pvalue"].sort_index(), dtype=np.float64)[twin_of]
