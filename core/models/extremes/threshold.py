"""The automatic threshold: ordered Anderson-Darling tests.

Each candidate is judged by a p-value, which means the same whatever the count of excesses.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from core.distributions.empirical import Empirical
from core.errors import FitError
from core.messages import Message
from core.models.extremes.goodness import anderson_darling
from core.models.extremes.peaks import FEW_EXCESSES, FEWEST_EXCESSES, Peaks, peaks_of
from core.numerics.arrays import Floats
from core.statistics.outcome import SIGNIFICANCE

# The share of the sample that lies beyond each candidate.
_SHARES = np.array([0.15, 0.135, 0.12, 0.105, 0.09, 0.075, 0.06, 0.05, 0.04, 0.03, 0.02, 0.015])


@dataclass(frozen=True, eq=False)
class ThresholdSearch:
    """The candidates, lowest first, and the fit at the one that was chosen."""

    thresholds: Floats
    p_values: Floats
    peaks: Peaks
    warnings: tuple[Message, ...]


def forward_stop(p_values: Floats) -> int:
    """How many of these ordered hypotheses to reject, for 5% of false rejections.

    That is the largest k for which the mean of -ln(1 - p) over the first k is at most 5%.

    References
    ----------
    G'Sell, Wager, Chouldechova and Tibshirani (2016), "Sequential selection procedures and false
    discovery rate control".
    """
    with np.errstate(divide="ignore"):
        running = np.cumsum(-np.log1p(-p_values)) / np.arange(1, len(p_values) + 1)
    rejected = np.flatnonzero(running <= SIGNIFICANCE)
    return int(rejected[-1]) + 1 if len(rejected) else 0


def _candidates(ordered: Floats) -> Floats:
    size = len(ordered)
    fewest = max(min(FEW_EXCESSES, size // 5), FEWEST_EXCESSES)
    counts = np.maximum(np.rint(size * _SHARES).astype(np.int64), fewest)
    return np.unique(ordered[np.maximum(size - 1 - counts, 0)])


def search_threshold(sample: Empirical) -> ThresholdSearch:
    """The lowest candidate beyond which a generalised Pareto distribution is not rejected.

    Each candidate gets an `anderson_darling` test, and `forward_stop` reads them lowest first.

    References
    ----------
    Bader, Yan and Zhang (2018), "Automated threshold selection for extreme value analysis via
    ordered goodness-of-fit tests with adjustment for false discovery rate".
    """
    fits = []
    for threshold in _candidates(sample.ordered).tolist():
        with suppress(FitError):
            fits.append(peaks_of(sample, threshold))
    if not fits:
        raise FitError(
            "The worst losses are too few or too much alike to fit a tail to. Choose a longer "
            "period, or check the prices for stale values.",
            code="too_few_extremes",
            too_short=True,
        )
    p_values = np.array([anderson_darling(each).p_value for each in fits])
    chosen, warnings = forward_stop(p_values), []
    if chosen == len(fits):
        chosen = int(p_values.argmax())
        text = (
            "The tests reject a Pareto tail at every threshold tried, so the one that fits least "
            "badly is used. Look for outliers, or for prices that move in coarse ticks."
        )
        warnings.append(Message(text, code="tail_rejected"))
    thresholds = np.array([each.threshold for each in fits])
    return ThresholdSearch(thresholds, p_values, fits[chosen], tuple(warnings))
