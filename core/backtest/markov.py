"""Christoffersen's tests: does an exception make the next day's more likely?"""

from functools import lru_cache

import numpy as np
from scipy import special

from core.backtest.counts import TIE, coverage_ratio, log_choose, miscounted
from core.backtest.nulls import HitSequences, null_sequences, simulated_p_value
from core.backtest.obstacles import NO_EXCEPTION, ONLY_EXCEPTIONS
from core.numerics.arrays import Flags, Floats, Integers
from core.statistics.outcome import Outcome, Verdict, worded

_NOT_RANDOM = (Verdict.REJECTED, "Exceptions are not random")


def transition_ratio(n00: Integers, n01: Integers, n10: Integers, n11: Integers) -> Floats:
    """The likelihood ratio of a Markov chain to independence. `n01` counts calm, then exception."""
    rate = (n01 + n11) / np.maximum(n00 + n01 + n10 + n11, 1)
    return coverage_ratio(n01, n00 + n01, rate) + coverage_ratio(n11, n10 + n11, rate)


def _ratio(days: int, count: Integers, runs: Integers, first: Integers, last: Integers) -> Floats:
    """From the number of runs of exceptions, and whether the first and last day are in one."""
    n01, n10, n11 = runs - first, runs - last, count - runs
    return transition_ratio(days - 1 - n01 - n10 - n11, n01, n10, n11)


def _independence_ratios(sequences: HitSequences) -> Floats:
    positions, days, counts = sequences.positions, sequences.days, sequences.counts
    repeats = np.count_nonzero((sequences.waits == 1)[:, 1:] & sequences.real[:, 1:], axis=1)
    first, last = (np.count_nonzero(positions == end, axis=1) for end in (0, days - 1))
    return _ratio(days, counts, counts - repeats, first, last)


def _exact_independence(ratio: float, days: int, count: int) -> float:
    """The share of all arrangements of `count` exceptions whose ratio is at least this."""
    runs, first, last = np.indices((count, 2, 2)).reshape(3, -1)
    runs += 1
    calm_runs = runs + 1 - first - last
    possible = (calm_runs >= 1) & (calm_runs <= days - count)
    runs, first, last, calm_runs = (each[possible] for each in (runs, first, last, calm_runs))
    ways = log_choose(count - 1, runs - 1) + log_choose(days - count - 1, calm_runs - 1)
    ratios = _ratio(days, np.array(count), runs, first, last)
    return min(float(special.softmax(ways)[ratios >= ratio - TIE].sum()), 1.0)


def repeats_often(exceeded: Flags) -> bool:
    """Whether exceptions follow one another more often than their rate would have it."""
    repeats = np.count_nonzero(exceeded[1:] & exceeded[:-1])
    pairs = np.count_nonzero(exceeded[1:]) * np.count_nonzero(exceeded[:-1])
    return bool(repeats * (len(exceeded) - 1) > pairs)


def independence(exceeded: Flags) -> Outcome:
    """Whether an exception changes the chance of one the next day.

    The likelihood ratio of a first-order Markov chain to independent days, as χ²(1). Christoffersen
    (1998), "Evaluating interval forecasts".
    """
    name, days, count = "Christoffersen independence", len(exceeded), int(exceeded.sum())
    if count in (0, days):
        return Outcome.inapplicable(name, ONLY_EXCEPTIONS if count else NO_EXCEPTION)
    ratio = float(_independence_ratios(HitSequences.of(exceeded))[0])
    exact = _exact_independence(ratio, days, count)
    rejected = worded(Verdict.EXCEPTIONS_CLUSTER) if repeats_often(exceeded) else _NOT_RANDOM
    return Outcome.chi_square(name, ratio, 1, exact_p_value=exact, rejected=rejected)


def _conditional_ratios(sequences: HitSequences, rate: float) -> Floats:
    return coverage_ratio(sequences.counts, sequences.days, rate) + _independence_ratios(sequences)


@lru_cache(maxsize=8)
def _conditional_null(days: int, rate: float, seed: int) -> Floats:
    return _conditional_ratios(null_sequences(days, rate, seed), rate)


def joint_outcome(
    name: str, exceeded: Flags, rate: float, ratio: float, freedom: int, simulated: Floats
) -> Outcome:
    """For a test of count and timing together: it blames the count if that is half the ratio."""
    days, count = len(exceeded), int(exceeded.sum())
    count_to_blame = 2 * coverage_ratio(count, days, rate) >= ratio
    rejected = miscounted(count >= days * rate) if count_to_blame else _NOT_RANDOM
    exact = simulated_p_value(ratio, simulated)
    return Outcome.chi_square(name, ratio, freedom, exact_p_value=exact, rejected=rejected)


def conditional_coverage(exceeded: Flags, rate: float, seed: int) -> Outcome:
    """The count and the timing together: Kupiec's ratio plus that of independence, as χ²(2).

    Christoffersen (1998), "Evaluating interval forecasts".
    """
    ratio = float(_conditional_ratios(HitSequences.of(exceeded), rate)[0])
    simulated = _conditional_null(len(exceeded), rate, seed)
    return joint_outcome("Conditional coverage", exceeded, rate, ratio, 2, simulated)
