"""Extreme-value theory: models that fit only the tail of the losses.

Models and results
    `Gev` (gev), `Pot` (pot) and `TailIndex` (tail_index). Each gives a `TailFit` (fit).
Tails of any losses, which the GARCH family also fits to its residuals
    `fit_maxima` (maxima, blocks), `peaks_of` (peaks) and `indexed_tail` (estimators).
Choosing a threshold
    `search_threshold` (threshold), `anderson_darling` (goodness), and `mean_excess` and
    `scan_thresholds` (stability).
Reading a fitted tail
    `var_profile` (profile), `return_levels` (return_periods), the extremal index (clustering).
Estimation
    `TailEstimate` (estimate), from the one likelihood that maxima and peaks share.
"""

from core.models.extremes.clustering import blocks_extremal_index, intervals_extremal_index
from core.models.extremes.estimators import (
    ESTIMATORS,
    SMALLEST_K,
    IndexedTail,
    IndexPath,
    XiEstimator,
    index_path,
    largest_k,
    tail_chances,
    usual_k,
)
from core.models.extremes.gev import Gev, GevFit
from core.models.extremes.goodness import anderson_darling
from core.models.extremes.maxima import FEWEST_BLOCKS, Maxima
from core.models.extremes.peaks import Peaks, loss_sample
from core.models.extremes.pot import Pot
from core.models.extremes.profile import Profile, var_profile
from core.models.extremes.return_periods import ReturnLevels, return_levels
from core.models.extremes.stability import (
    Banded,
    ThresholdScan,
    mean_excess,
    scan_thresholds,
    threshold_range,
)
from core.models.extremes.tail_index import TailIndex
from core.models.extremes.threshold import ThresholdSearch, search_threshold
