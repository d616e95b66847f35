"""Return levels: the loss that is passed once in so many years."""

from dataclasses import dataclass

import numpy as np

from core.distributions.pareto import growth
from core.models.extremes.maxima import Maxima, plotting_positions
from core.models.extremes.peaks import Peaks
from core.models.extremes.stability import Banded
from core.numerics.arrays import Floats
from core.numerics.streams import generator

_DRAWS = 199
_STREAM = 9_002
_CURVE_POINTS = 50
_ROUND_PERIODS = np.array([1.0, 2, 5, 10, 20, 50, 100])


@dataclass(frozen=True, eq=False)
class ReturnLevels:
    """The fitted `curve` over years, the same at `round_periods`, and the extremes observed."""

    curve: Banded
    round_periods: Banded
    observed_years: Floats
    observed: Floats


def return_levels(
    tail: Peaks | Maxima, per_year: float, coverage: float, seed: int
) -> ReturnLevels:
    """The loss x = location + scale (p^(-ξ) - 1) / ξ that is passed once in T years.

    With extremes d years apart, p is d / T for peaks and -ln(1 - d / T) for maxima.

    Parameters
    ----------
    tail
        Maxima count blocks, and peaks count single losses.
    per_year
        The number of returns in a year.
    coverage, seed
        Of the bands, which come from tails drawn in proportion to their likelihood.

    References
    ----------
    Coles (2001), "An Introduction to Statistical Modeling of Extreme Values".
    """
    estimate, blocks = tail.estimate, isinstance(tail, Maxima)
    if isinstance(tail, Maxima):
        observed, years_apart = np.sort(tail.maxima), tail.block_length / per_year
    else:
        observed, years_apart = tail.beyond, 1 / (tail.share * per_year)
    random = generator(seed, _STREAM)
    fitted = [estimate.location, estimate.scale, estimate.xi]
    locations, scales, shapes = np.vstack([fitted, estimate.plausible(_DRAWS, random)]).T[..., None]
    # How often the threshold is passed is itself an estimate.
    paces = np.append(1, random.gamma(len(observed), 1 / len(observed), _DRAWS))[:, None]

    def at(years: Floats) -> Banded:
        chances = years_apart / years
        rarities = -np.log1p(-chances) if blocks else chances / paces
        losses = locations + scales * growth(rarities, shapes)
        low, high = np.quantile(losses[1:], [(1 - coverage) / 2, (1 + coverage) / 2], axis=0)
        return Banded(years, losses[0], low, high)

    observed_years = years_apart / (1 - plotting_positions(len(observed)))
    longest = max(_ROUND_PERIODS[-1], 2 * observed_years[-1])
    return ReturnLevels(
        at(np.geomspace(observed_years[0], longest, _CURVE_POINTS)),
        at(_ROUND_PERIODS[observed_years[0] < _ROUND_PERIODS]),
        observed_years,
        observed,
    )
