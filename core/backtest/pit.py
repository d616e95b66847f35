"""Tests of the probability integral transform: each forecast's CDF at the loss that followed."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from core.backtest.counts import count_distribution, misstated
from core.backtest.nulls import HitSequences, null_generator, null_sequences, simulated_p_value
from core.backtest.obstacles import FEWEST_FORECASTS, NO_PIT, TOO_FEW_FORECASTS, too_few_exceptions
from core.numerics.arrays import Floats, Integers
from core.statistics.outcome import Outcome, Verdict, worded

_LAGS = 5
_MOST_BINS, _FEWEST_PER_BIN = 20, 5
# Stands for a PIT of exactly 0 or 1, as an empirical distribution gives a loss beyond its sample.
_EDGE = 1e-4


def _violations(pit: Floats, rate: float) -> tuple[HitSequences, Floats]:
    """The days in the tail, and how far into it each went, from 0 to 1."""
    depths = np.maximum(pit - (1 - rate), 0) / rate
    return HitSequences.of(depths > 0), np.append(depths[depths > 0], 0.0)[None]


def _mean_scores(depths: Floats, days: int, rate: float) -> Floats:
    error = math.sqrt(rate * (1 / 3 - rate / 4) / days)
    return np.asarray((depths.sum(axis=1) / days - rate / 2) / error)


def _portmanteaus(sequences: HitSequences, depths: Floats, rate: float) -> Floats:
    """Box-Pierce statistics about the mean under the null, from the violations alone."""
    positions, days, mean = sequences.positions, sequences.days, rate / 2
    products = np.zeros((len(depths), _LAGS + 1))
    for apart in range(1, _LAGS + 1):
        gaps = positions[:, apart:] - positions[:, :-apart]
        rows, columns = np.nonzero((gaps <= _LAGS) & sequences.real[:, apart:])
        pairs = depths[rows, columns] * depths[rows, columns + apart]
        np.add.at(products, (rows, gaps[rows, columns]), pairs)
    products[:, 0] = np.square(depths).sum(axis=1)
    for lag in range(_LAGS + 1):
        sums = (depths * (positions >= lag) + depths * (positions < days - lag)).sum(axis=1)
        products[:, lag] = (products[:, lag] - mean * sums) / (days - lag) + mean**2
    return np.asarray(days * np.square(products[:, 1:] / products[:, :1]).sum(axis=1))


def _null_violations(days: int, rate: float, seed: int) -> tuple[HitSequences, Floats]:
    sequences = null_sequences(days, rate, seed)
    return sequences, null_generator(seed, 4).random(sequences.positions.shape) * sequences.real


@lru_cache(maxsize=8)
def _score_null(days: int, rate: float, seed: int) -> Floats:
    return _mean_scores(_null_violations(days, rate, seed)[1], days, rate)


@lru_cache(maxsize=8)
def _portmanteau_null(days: int, rate: float, seed: int) -> Floats:
    sequences, depths = _null_violations(days, rate, seed)
    return _portmanteaus(sequences, depths, rate)[sequences.counts >= 2]


def du_escanciano(pit: Floats | None, rate: float, seed: int) -> Outcome:
    """Whether the mean cumulative violation H = (PIT − α)⁺ / p is p / 2.

    z = √n (mean(H) − p / 2) / √(p (1/3 − p/4)). Du and Escanciano (2017), "Backtesting expected
    shortfall: accounting for tail risk".
    """
    name = "Du-Escanciano"
    if pit is None:
        return Outcome.inapplicable(name, NO_PIT)
    z = float(_mean_scores(_violations(pit, rate)[1], len(pit), rate)[0])
    simulated = _score_null(len(pit), rate, seed)
    exact = min(1.0, 2 * simulated_p_value(z, simulated), 2 * simulated_p_value(-z, -simulated))
    rejected = misstated(z > 0, f": the tail is {'heavier' if z > 0 else 'lighter'} than forecast")
    p_value = float(special.chdtrc(1, z * z))
    return Outcome.judged(name, z, p_value, exact_p_value=exact, rejected=rejected)


def _too_little(name: str, pit: Floats | None) -> Outcome:
    return Outcome.inapplicable(name, NO_PIT if pit is None else TOO_FEW_FORECASTS)


def du_escanciano_conditional(pit: Floats | None, rate: float, seed: int) -> Outcome:
    """Whether the cumulative violations are correlated: n Σ ρ(j)² over five lags, as χ²(5)."""
    name = "Du-Escanciano, conditional"
    if pit is None or len(pit) < FEWEST_FORECASTS:
        return _too_little(name, pit)
    observed, depths = _violations(pit, rate)
    if observed.counts[0] < 2:
        return Outcome.inapplicable(name, too_few_exceptions(2))
    statistic = float(_portmanteaus(observed, depths, rate)[0])
    exact = simulated_p_value(statistic, _portmanteau_null(len(pit), rate, seed))
    rejected = Verdict.EXCEPTIONS_CLUSTER, "Tail losses cluster"
    return Outcome.chi_square(name, statistic, _LAGS, exact_p_value=exact, rejected=rejected)


def berkowitz(pit: Floats | None) -> Outcome:
    """Whether the normal scores z = Φ⁻¹(PIT) are white noise with mean 0 and variance 1.

    The likelihood ratio of a Gaussian AR(1) to that, given the first score, as χ²(3). Berkowitz
    (2001), "Testing density forecasts, with applications to risk management".
    """
    name = "Berkowitz"
    if pit is None or len(pit) < FEWEST_FORECASTS:
        return _too_little(name, pit)
    scores = special.ndtri(np.where(pit <= 0, _EDGE, np.where(pit >= 1, 1 - _EDGE, pit)))
    today, count = scores[1:], len(scores) - 1
    (before, both), (_, spread) = np.cov(scores[:-1], today, ddof=0).tolist()
    variance = spread - both**2 / before if before > 1e-12 else 0.0
    if variance < 1e-12:
        reason = "every loss fell at the same level of its forecast"
        return Outcome.inapplicable(name, reason, code="constant_pit")
    ratio = max(float(today @ today) - count * (1 + math.log(variance)), 0.0)
    # The ratio is the sum of these three parts; the largest names the fault.
    width = f"the forecasts are too {'narrow' if spread > 1 else 'wide'}"
    parts = {
        width: spread - 1 - math.log(spread),
        "the forecasts are off centre": float(today.mean()) ** 2,
        "errors persist from one period to the next": math.log(spread / variance),
    }
    rejected = worded(Verdict.REJECTED, f": {max(parts, key=parts.__getitem__)}")
    return Outcome.chi_square(name, ratio, 3, rejected=rejected)


@dataclass(frozen=True, eq=False, kw_only=True)
class PitHistogram:
    """How many losses fell in each equally likely slice of their forecasts."""

    edges: Floats
    counts: Integers
    expected: float
    # Where a correctly specified model's count for one bin falls nine times in ten.
    band: tuple[int, int]


def pit_histogram(pit: Floats) -> PitHistogram:
    """In up to 20 bins, with at least 5 losses expected in each."""
    bins = int(np.clip(len(pit) // _FEWEST_PER_BIN, 2, _MOST_BINS))
    counts, edges = np.histogram(np.clip(pit, 0, 1), bins, (0, 1))
    band = count_distribution(len(pit), 1 / bins).band
    return PitHistogram(edges=edges, counts=counts, expected=len(pit) / bins, band=band)


def uniformity(pit: Floats | None) -> Outcome:
    """Pearson's test that the histogram is flat: Σ (count − expected)² / expected, as χ²."""
    name = "Flat PIT histogram"
    if pit is None or len(pit) < FEWEST_FORECASTS:
        return _too_little(name, pit)
    histogram = pit_histogram(pit)
    statistic = float(np.square(histogram.counts - histogram.expected).sum() / histogram.expected)
    rejected = worded(Verdict.REJECTED, ": the forecasts have the wrong shape")
    return Outcome.chi_square(name, statistic, len(histogram.counts) - 1, rejected=rejected)
