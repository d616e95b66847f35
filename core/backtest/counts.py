"""Tests of how many exceptions there were. `rate` is the chance of one: 1 - α."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from core.backtest.obstacles import NO_EXCEPTION
from core.numerics.arrays import Flags, Floats, floats
from core.statistics.outcome import SIGNIFICANCE, Outcome, Verdict, worded

BAND_COVERAGE = 0.9
# Two statistics this close are the same outcome, apart from rounding.
TIE = 1e-9


def log_choose(total: ArrayLike, chosen: ArrayLike) -> Floats:
    rest = np.subtract(total, chosen)
    return floats(-np.log1p(total) - special.betaln(np.add(chosen, 1), rest + 1))


def coverage_ratio(count: ArrayLike, days: ArrayLike, rate: ArrayLike) -> Floats:
    """Twice the log-likelihood ratio of the observed exception rate to `rate`."""
    expected = np.multiply(days, rate)
    calm = np.subtract(days, count)
    halves = special.rel_entr(count, expected) + special.rel_entr(calm, days - expected)
    return np.asarray(np.maximum(2 * halves, 0.0))


def _chances(days: int, rate: float) -> Floats:
    counts = np.arange(days + 1)
    powers = special.xlogy(counts, rate) + special.xlog1py(days - counts, -rate)
    return floats(np.exp(log_choose(days, counts) + powers))


@dataclass(frozen=True, eq=False)
class CountDistribution:
    """That of a correctly specified model's exceptions: binomial. Arrays are indexed by count."""

    at_most: Floats
    at_least: Floats
    # The exact p-value of Kupiec's ratio.
    p_values: Floats
    # The central 90% of counts.
    band: tuple[int, int]
    # The chance that Kupiec's test catches a model with twice the exception rate.
    power: float


@lru_cache(maxsize=32)
def count_distribution(days: int, rate: float) -> CountDistribution:
    """Of the exceptions in `days` forecasts, each with the chance `rate`."""
    counts, chances = np.arange(days + 1), _chances(days, rate)
    ratios = coverage_ratio(counts, days, rate)
    order = np.argsort(-ratios)
    as_extreme = np.searchsorted(-ratios[order], TIE - ratios) - 1
    p_values = np.minimum(np.cumsum(chances[order])[as_extreme], 1.0)
    at_most = np.cumsum(chances)
    ends = [(1 - BAND_COVERAGE) / 2, (1 + BAND_COVERAGE) / 2]
    low, high = np.searchsorted(at_most, ends).tolist()
    caught = (p_values < SIGNIFICANCE) & (counts > days * rate)
    power = min(float(_chances(days, min(2 * rate, 1.0))[caught].sum()), 1.0)
    return CountDistribution(at_most, np.cumsum(chances[::-1])[::-1], p_values, (low, high), power)


def days_for_power(rate: float, power: float = 0.8) -> int:
    """About how many days give Kupiec's test this power against twice the exception rate."""
    # The arcsine makes the variance of a proportion the same whatever its value.
    effect = 2 * (math.asin(math.sqrt(min(2 * rate, 1))) - math.asin(math.sqrt(rate)))
    days = ((special.ndtri(1 - SIGNIFICANCE / 2) + special.ndtri(power)) / effect) ** 2
    return math.ceil(float(f"{days:.2g}"))


def misstated(understated: bool, rest: str) -> tuple[Verdict, str]:
    """What a two-sided test says if it rejects: which way risk is misstated, and then `rest`."""
    return worded(Verdict.UNDERSTATES_RISK if understated else Verdict.OVERSTATES_RISK, rest)


def miscounted(too_many: bool) -> tuple[Verdict, str]:
    return misstated(too_many, f": too {'many' if too_many else 'few'} exceptions")


def binomial(count: int, days: int, rate: float) -> Outcome:
    """Whether x = `count` is within chance of np: z = (x − np) / √(np(1 − p)), two-sided."""
    distribution = count_distribution(days, rate)
    z = (count - days * rate) / math.sqrt(days * rate * (1 - rate))
    exact = min(1.0, 2 * min(distribution.at_most[count], distribution.at_least[count]))
    p_value = float(special.chdtrc(1, z * z))
    return Outcome.judged("Binomial", z, p_value, exact_p_value=exact, rejected=miscounted(z > 0))


def kupiec(count: int, days: int, rate: float) -> Outcome:
    """The proportion-of-failures test, of x = `count` exceptions in n = `days` at p = `rate`.

    LR = 2 [x ln(x / np) + (n − x) ln((n − x) / (n − np))], as χ²(1). Kupiec (1995), "Techniques for
    verifying the accuracy of risk measurement models".
    """
    ratio, rejected = float(coverage_ratio(count, days, rate)), miscounted(count > days * rate)
    exact = count_distribution(days, rate).p_values[count]
    return Outcome.chi_square("Kupiec", ratio, 1, exact_p_value=exact, rejected=rejected)


def first_failure(exceeded: Flags, rate: float) -> Outcome:
    """Whether the wait v for the first exception is too short or too long.

    Kupiec's ratio for one exception in v days, as χ²(1). Kupiec (1995), "Techniques for verifying
    the accuracy of risk measurement models".
    """
    name = "Time to first failure"
    if not exceeded.any():
        return Outcome.inapplicable(name, NO_EXCEPTION)
    waits = np.arange(1, len(exceeded) + 1)
    ratios = coverage_ratio(1, waits, rate)
    first = int(exceeded.argmax())
    ratio = float(ratios[first])
    # Given that an exception came at all, the wait is geometric and cut off at the last day.
    chances = (1 - rate) ** (waits - 1)
    exact = float(chances[ratios >= ratio - TIE].sum() / chances.sum())
    early = (first + 1) * rate < 1
    rejected = misstated(early, f": the first came {'early' if early else 'late'}")
    return Outcome.chi_square(name, ratio, 1, exact_p_value=exact, rejected=rejected)
