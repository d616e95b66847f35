"""The Anderson-Darling test of a generalised Pareto distribution with estimated scale and ξ.

In large samples A² is a weighted sum of χ² variables, with weights that depend on ξ alone. Its
tail is worked out here once, by the saddlepoint method.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from core.models.extremes import likelihood
from core.models.extremes.peaks import Peaks
from core.numerics.arrays import Floats
from core.statistics.outcome import Outcome, Verdict

# The distribution changes little past the last of these, and has no such form before the first.
_SHAPES = np.linspace(-0.45, 1.05, 16)
_NODES = 120


def _chi_square_weights(xi: float) -> Floats:
    """The eigenvalues of the covariance of the weighted empirical process."""
    angles = (np.arange(_NODES) + 0.5) * (math.pi / _NODES)
    beyond = np.cos(angles / 2) ** 2
    by_scale = beyond * special.boxcox(beyond, xi)
    by_xi = (beyond * np.log(beyond) - by_scale) / xi
    slopes = np.column_stack([by_scale, by_xi])
    estimation = (1 + xi) * slopes @ np.array([[2, -1], [-1, 1 + xi]]) @ slopes.T
    bridge = np.minimum.outer(beyond, beyond) - np.outer(beyond, beyond)
    roots = np.sqrt(2 * math.pi / _NODES / np.sin(angles))
    return np.linalg.eigvalsh((bridge - estimation) * np.outer(roots, roots)).clip(min=0)


@cache
def _null_distribution(position: int) -> tuple[Floats, Floats]:
    """Values of A², and the normal score of each, by Barndorff-Nielsen's formula."""
    weights = _chi_square_weights(float(_SHAPES[position]))
    tilts = (1 - np.geomspace(400, 0.004, 150)) / (2 * weights[-1])
    shrunk = 1 - 2 * np.outer(tilts, weights)
    statistics = (weights / shrunk).sum(axis=1)
    root = np.sign(tilts) * np.sqrt(2 * tilts * statistics + np.log(shrunk).sum(axis=1))
    standardised = tilts * np.sqrt(2 * np.square(weights / shrunk).sum(axis=1))
    return statistics, root + np.log(standardised / root) / root


def anderson_darling_p(statistic: float, xi: float) -> float:
    """The chance of an A² this large, if the excesses are Pareto with index ξ."""
    place = float(np.interp(xi, _SHAPES, np.arange(len(_SHAPES))))
    below = min(int(place), len(_SHAPES) - 2)
    low, high = (np.interp(statistic, *_null_distribution(each)) for each in (below, below + 1))
    return float(special.ndtr(-(low + (place - below) * (high - low))))


def anderson_darling(peaks: Peaks) -> Outcome:
    """Whether the losses beyond the threshold follow the distribution F that was fitted to them.

    A² = -n - Σ (2i - 1) (ln F(x[i]) + ln(1 - F(x[n+1-i]))) / n, for the n sorted losses x.

    References
    ----------
    Choulakian and Stephens (2001), "Goodness-of-fit tests for the generalized Pareto distribution".
    """
    scale, xi = peaks.estimate.scale, peaks.estimate.xi
    statistic = likelihood.anderson_darling(peaks.beyond, peaks.threshold, scale, xi)
    finding = "The losses beyond this threshold do not follow a Pareto distribution."
    return Outcome.judged(
        "Anderson-Darling",
        statistic,
        anderson_darling_p(statistic, xi),
        rejected=(Verdict.REJECTED, finding),
        not_rejected="The losses beyond this threshold are consistent with a Pareto distribution.",
    )
