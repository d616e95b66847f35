"""Extreme-value theory: models that fit only the tail of the losses.

Models and results
    `Gev` and `GevFit` (gev), `Pot` and `PotFit` (pot), `TailIndex` and `TailIndexFit` (tail_index).
Tails of any losses, which the GARCH family also fits to its residuals
    `fit_maxima` (maxima, blocks), `fit_peaks` (peaks) and `indexed_tail` (estimators).
Choosing a threshold
    `search_threshold` (threshold), `anderson_darling` (goodness), and `mean_excess` and
    `scan_thresholds` (stability).
Reading a fitted tail
    `var_profile` (profile), `return_levels` (return_levels) and the extremal index (clustering).
Estimation
    `TailEstimate` (estimate), from the one likelihood that maxima and peaks share.
"""
