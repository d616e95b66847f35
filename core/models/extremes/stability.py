"""How a Pareto tail changes with its threshold. Where it holds, ξ and the VaR stay flat."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.distributions.empirical import Empirical
from core.distributions.pareto import growth
from core.errors import FitError
from core.models.extremes.peaks import FEW_EXCESSES, FEWEST_EXCESSES, peaks_of
from core.numerics.arrays import Floats, Integers

_WIDEST_SHARE = 0.3
_FITTED_THRESHOLDS, _MEAN_THRESHOLDS = 32, 200
_NUDGE = 1e-5


@dataclass(frozen=True, eq=False)
class Banded:
    """An estimate at each of `places`, within a band. NaN where there is none."""

    places: Floats
    values: Floats
    low: Floats
    high: Floats


def _banded(places: Floats, values: Floats, variances: Floats, coverage: float) -> Banded:
    margin = special.ndtri((1 + coverage) / 2) * np.sqrt(variances)
    return Banded(places, values, values - margin, values + margin)


def threshold_range(sample: Empirical, fewest: int = FEWEST_EXCESSES) -> tuple[float, float]:
    """From well inside the body to the highest threshold that leaves `fewest` losses."""
    ordered = sample.ordered
    highest = ordered[max(ordered.searchsorted(ordered[-min(fewest, len(ordered))]) - 1, 0)]
    lowest = max(sample.quantile(1 - _WIDEST_SHARE), 0)
    if not lowest < highest:
        text = "There are too few distinct losses to try thresholds. Use a longer period."
        raise FitError(text, code="too_few_extremes", too_short=True)
    return lowest, float(highest)


def mean_excess(sample: Empirical, coverage: float) -> Banded:
    """E[L - u | L > u] over u: a straight line, of slope ξ / (1 - ξ), where the tail is Pareto."""
    thresholds = np.linspace(*threshold_range(sample), _MEAN_THRESHOLDS)
    counts = len(sample.ordered) - sample.ordered.searchsorted(thresholds, side="right")
    worst = sample.ordered[::-1] - thresholds[0]
    means = np.cumsum(worst)[counts - 1] / counts
    spreads = np.maximum(np.cumsum(worst**2)[counts - 1] / counts - means**2, 0)
    excesses = means - (thresholds - thresholds[0])
    return _banded(thresholds, excesses, spreads / (counts - 1), coverage)


@dataclass(frozen=True, eq=False)
class ThresholdScan:
    """Fits at rising thresholds. Bands are by the delta method."""

    size: int
    thresholds: Floats
    counts: Integers
    scales: Floats
    shapes: Floats
    # Of scale and ξ, for each fit.
    covariances: Floats
    aic: Floats

    def _variances(self, by_scale: Floats | float, by_xi: Floats | float) -> Floats:
        (of_scale, between), (_, of_xi) = self.covariances.transpose(1, 2, 0)
        return np.asarray(
            by_scale**2 * of_scale + 2 * by_scale * by_xi * between + by_xi**2 * of_xi
        )

    def xi(self, coverage: float) -> Banded:
        return _banded(self.thresholds, self.shapes, self._variances(0, 1), coverage)

    def modified_scale(self, coverage: float) -> Banded:
        """`scale - ξ × threshold`, which unlike the scale does not grow with the threshold."""
        values = self.scales - self.shapes * self.thresholds
        return _banded(self.thresholds, values, self._variances(1, -self.thresholds), coverage)

    def var(self, confidence: float, coverage: float) -> Banded:
        """The one-period VaR, wherever it lies beyond the threshold."""
        rarity = self.size * (1 - confidence) / self.counts
        rise = np.where(rarity < 1, growth(rarity, self.shapes), np.nan)
        by_xi = self.scales * (growth(rarity, self.shapes + _NUDGE) - rise) / _NUDGE
        by_log_count = self.scales * rarity**-self.shapes
        variances = self._variances(rise, by_xi)
        variances += by_log_count**2 * (1 / self.counts - 1 / self.size)
        return _banded(self.thresholds, self.thresholds + self.scales * rise, variances, coverage)


def scan_thresholds(sample: Empirical) -> ThresholdScan:
    """A generalised Pareto fit at each of a range of thresholds."""
    # Fits to a dozen losses swing so far that they would flatten the rest of a chart.
    fewest = min(max(len(sample.ordered) // 40, FEWEST_EXCESSES), FEW_EXCESSES)
    fits = []
    for threshold in np.linspace(*threshold_range(sample, fewest), _FITTED_THRESHOLDS).tolist():
        with suppress(FitError):
            fits.append(peaks_of(sample, threshold).estimate)
    if not fits:
        text = "The worst losses are too much alike to fit a tail at any threshold."
        raise FitError(text, code="tied_extremes")
    unknown = np.full((2, 2), math.nan)
    return ThresholdScan(
        size=len(sample.ordered),
        thresholds=np.array([fit.origin for fit in fits]),
        counts=np.array([len(fit.values) for fit in fits]),
        scales=np.array([fit.scale for fit in fits]),
        shapes=np.array([fit.xi for fit in fits]),
        covariances=np.array(
            [unknown if fit.covariance is None else fit.covariance[1:, 1:] for fit in fits]
        ),
        aic=np.array([4 - 2 * fit.log_likelihood for fit in fits]),
    )
