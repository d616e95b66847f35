"""Tests of the waits between exceptions, which should have no memory."""

from functools import lru_cache

import numpy as np

from core.backtest.counts import coverage_ratio
from core.backtest.markov import joint_outcome
from core.backtest.nulls import HitSequences, null_sequences, shuffled_sequences, simulated_p_value
from core.backtest.obstacles import NO_EXCEPTION, ONLY_EXCEPTIONS
from core.numerics.arrays import Flags, Floats
from core.statistics.outcome import Outcome, Verdict, worded

# Equal waits would send the shape to infinity.
_SHAPES = (0.01, 10.0)
_MOST_STEPS = 40
_TOO_REGULAR = (Verdict.EXCEPTIONS_TOO_REGULAR, "Exceptions are too evenly spaced")


def _haas_ratios(sequences: HitSequences, rate: float) -> Floats:
    by_wait = np.append(0.0, coverage_ratio(1, np.arange(1, sequences.days + 1), rate))
    waited = by_wait[np.where(sequences.real, sequences.waits, 0)].sum(axis=1)
    return np.asarray(coverage_ratio(sequences.counts, sequences.days, rate) + waited)


@lru_cache(maxsize=8)
def _haas_null(days: int, rate: float, seed: int) -> Floats:
    sequences = null_sequences(days, rate, seed)
    return _haas_ratios(sequences, rate)[sequences.counts > 0]


def haas(exceeded: Flags, rate: float, seed: int) -> Outcome:
    """The mixed test: Kupiec's ratio plus the first-failure ratio of each of the x waits.

    As χ²(x + 1). Haas (2001), "New methods in backtesting".
    """
    name, count = "Time between failures (Haas)", int(exceeded.sum())
    if count == 0:
        return Outcome.inapplicable(name, NO_EXCEPTION)
    ratio = float(_haas_ratios(HitSequences.of(exceeded), rate)[0])
    simulated = _haas_null(len(exceeded), rate, seed)
    return joint_outcome(name, exceeded, rate, ratio, count + 1, simulated)


def _weibull_fits(sequences: HitSequences) -> tuple[Floats, Floats]:
    """Each history's shape and its likelihood ratio to shape 1. All have the same count."""
    # The spells before the first exception and after the last are censored, and may be empty.
    spells = sequences.waits.astype(np.float64)
    spells[:, 0] *= spells[:, 0] > 1
    spells[:, -1] -= 1
    present, logs = spells > 0, np.log(np.maximum(spells, 1))
    complete, mean_log = spells.shape[1] - 2, logs[:, 1:-1].mean(axis=1)

    def powers(shapes: Floats) -> Floats:
        return np.exp(shapes[:, None] * logs) * present

    def profile(shapes: Floats) -> Floats:
        total = powers(shapes).sum(axis=1)
        return np.asarray(complete * (np.log(shapes / total) + (shapes - 1) * mean_log))

    shapes = np.ones(len(spells))
    for _ in range(_MOST_STEPS):
        weights = powers(shapes)
        total, weighted = weights.sum(axis=1), weights * logs
        mean = weighted.sum(axis=1) / total
        variance = np.einsum("ij,ij->i", weighted, logs) / total - mean**2
        step = (1 / shapes + mean_log - mean) / (1 / shapes**2 + variance)
        before, shapes = shapes, np.clip(np.maximum(shapes + step, shapes / 2), *_SHAPES)
        if np.abs(shapes - before).max() < 1e-5:
            break
    return shapes, np.maximum(2 * (profile(shapes) - profile(np.ones(len(spells)))), 0.0)


@lru_cache(maxsize=256)
def _weibull_null(days: int, count: int, seed: int) -> Floats:
    return _weibull_fits(shuffled_sequences(days, count, seed))[1]


def weibull(exceeded: Flags, seed: int) -> Outcome:
    """Whether the waits have memory. A shape b below 1 means that exceptions cluster.

    The likelihood ratio of Weibull waits, with survival exp(−(a·d)^b), to b = 1, as χ²(1).
    Christoffersen and Pelletier (2004), "Backtesting Value-at-Risk: a duration-based approach".
    """
    name, count = "Weibull duration", int(exceeded.sum())
    if count < 3:
        reason = "it needs three exceptions"
        return Outcome.inapplicable(name, reason, code="too_few_exceptions", needed=3)
    if count == len(exceeded):
        return Outcome.inapplicable(name, ONLY_EXCEPTIONS)
    shape, ratio = (float(each[0]) for each in _weibull_fits(HitSequences.of(exceeded)))
    exact = simulated_p_value(ratio, _weibull_null(len(exceeded), count, seed))
    rejected = worded(Verdict.EXCEPTIONS_CLUSTER) if shape < 1 else _TOO_REGULAR
    return Outcome.chi_square(name, ratio, 1, exact_p_value=exact, rejected=rejected)
