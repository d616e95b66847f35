"""The three ways to start the recursion: what the days before the sample add, lag by lag."""

import math

import numpy as np

from core.models.garch import recursion
from core.models.garch.means import shocks_of
from core.models.garch.process import long_run_dispersion
from core.models.garch.recursion import BETA, DELTA, EXPONENTIAL, NO_RISK
from core.models.garch.specification import Specification
from core.numerics.arrays import Floats

_DECAY = 0.94 ** np.arange(75)
_WEIGHTS = _DECAY / _DECAY.sum()
_SMALLEST_BACKCAST = 1e-8


def backcast(residuals: Floats) -> float:
    """`arch`'s start: the first 75 squared least-squares residuals, with weights that decay."""
    opening = residuals[: len(_WEIGHTS)]
    weights = _WEIGHTS
    if len(opening) < len(weights):
        weights = _DECAY[: len(opening)] / _DECAY[: len(opening)].sum()
    return max(float(weights.dot(opening * opening)), _SMALLEST_BACKCAST)


def from_sample(specification: Specification, table: Floats, returns: Floats) -> Floats:
    """Each earlier day had the mean squared residual as its variance, and the mean news."""
    form, shocks = specification.form, returns - returns.mean()
    if specification.risk == NO_RISK:
        shocks = shocks_of(table, returns, specification.mean.ar)
    variance = float(shocks @ shocks) / len(shocks)
    presample: Floats = table[1:, BETA] * recursion.dispersion_of(form, variance, table[0, DELTA])
    if form != EXPONENTIAL:
        for lag in range(1, specification.variance.p + 1):
            presample[lag - 1] += recursion.news_of(form, table, lag, shocks, variance).mean()
    return presample


def from_long_run(specification: Specification, table: Floats) -> Floats:
    """Each earlier day stood at the long-run dispersion. Not a number where there is none."""
    distribution = specification.innovations.distribution(table)
    slopes, constants = specification.variance.expected_news(table, distribution)
    long_run = long_run_dispersion(table, slopes, constants)
    return (slopes + table[1:, BETA]) * (math.nan if long_run is None else long_run) + constants
