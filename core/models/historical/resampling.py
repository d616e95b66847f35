"""The bootstrap of a sample's quantiles and tail means, without forming any resample."""

from functools import lru_cache

import numpy as np
from scipy import special

from core.distributions.empirical import rank_of
from core.numerics.arrays import Floats, floats
from core.numerics.kernel import kernel, vector_kernel
from core.numerics.streams import run_chunks

_NEGLIGIBLE_CHANCE = 1e-13


def tail_size(count: int, confidence: float) -> int:
    """How many of `count` losses are the VaR or worse."""
    return count - int(rank_of(np.array([confidence]), count)[0])


def resampled_figures(ordered: Floats, confidence: float, resamples: int, seed: int) -> Floats:
    """A row of the VaR of each resample of the sorted losses, and a row of its ES."""
    figures, worst_first = np.empty((2, resamples)), floats(ordered[::-1])
    size, beyond = tail_size(len(ordered), confidence), len(ordered) * (1 - confidence)

    def work(rows: slice, generator: np.random.Generator) -> None:
        _draw_tails(worst_first, size, beyond, generator, figures[0, rows], figures[1, rows])

    run_chunks(work, resamples, seed)
    return figures


@kernel
def _draw_tails(
    worst_first: Floats,
    size: int,
    beyond: float,
    generator: np.random.Generator,
    var: Floats,
    es: Floats,
) -> None:
    """The `size` smallest of n uniforms are running sums of exponentials over the sum of n + 1."""
    count, arrivals = len(worst_first), np.empty(size)
    for resample in range(len(var)):
        arrival = 0.0
        for i in range(size):
            arrival += generator.standard_exponential()
            arrivals[i] = arrival
        stretch = count / (arrival + generator.standard_gamma(float(count + 1 - size)))
        last = worst_first[min(int(arrival * stretch), count - 1)]
        excess = 0.0
        for i in range(size - 1):
            excess += worst_first[min(int(arrivals[i] * stretch), count - 1)] - last
        var[resample], es[resample] = last, last + excess / beyond


def mean_resample(ordered: Floats) -> Floats:
    """The mean, over every possible resample, of its smallest value, its next, and so on.

    A resample's value of rank r lies past the j-th gap of the sample if fewer than r draws fall
    below that gap. So each gap is shared out over the ranks by a binomial distribution.
    """
    gaps, modes = np.diff(ordered), _binomial_modes(len(ordered))
    steps = _shared_upwards(gaps, modes) + _shared_upwards(floats(gaps[::-1]), modes)[::-1]
    steps[1:-1] += gaps * modes
    return floats(ordered[0] + np.cumsum(steps[:-1]))


@lru_cache(maxsize=4)
def _binomial_modes(count: int) -> Floats:
    """The chance of exactly j successes in `count` trials of chance j / count, for each inner j."""
    whole = np.arange(1.0, count + 1)
    stirling = special.gammaln(whole + 1) - whole * (np.log(whole) - 1)
    return floats(np.exp(stirling[-1] - stirling[:-1] - stirling[-2::-1]))


@vector_kernel
def _shared_upwards(gaps: Floats, modes: Floats) -> Floats:
    """What each count of draws, from 0 to n, takes from the gaps whose likeliest count is lower."""
    count = len(gaps) + 1
    shares, chances = np.zeros(count + 1), modes.copy()
    odds, ratios = np.empty(count - 1), np.empty(count + 1)
    for j in range(1, count):
        odds[j - 1] = j / (count - j)
    for draws in range(1, count + 1):
        ratios[draws] = (count - draws + 1) / draws
    first, last, extra = 0, count - 1, 1
    while first < last:
        # Slices indexed from 0 are what lets the compiler vectorise the loop.
        chance, gap, odd = chances[first:last], gaps[first:last], odds[first:last]
        ratio, share = ratios[first + 1 + extra :], shares[first + 1 + extra :]
        for i in range(last - first):
            chance[i] *= ratio[i] * odd[i]
            share[i] += chance[i] * gap[i]
        extra += 1
        last = min(last, count - extra)
        while first < last and chances[first] < _NEGLIGIBLE_CHANCE:
            first += 1
        while first < last and chances[last - 1] < _NEGLIGIBLE_CHANCE:
            last -= 1
    return shares
