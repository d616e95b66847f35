"""Descriptions and diagnostic tests of a return series."""

from core.statistics.ageing import age_weights, half_life, memory, worst_losses
from core.statistics.autocorrelation import (
    Autoregression,
    autocorrelations,
    engle_test,
    fit_ar1,
    ljung_box,
    noise_band,
    partial_autocorrelations,
    sign_bias_tests,
)
from core.statistics.covariance import RISKMETRICS_DECAY, Covariance, Estimator
from core.statistics.descriptive import describe
from core.statistics.normality import jarque_bera, shapiro_wilk
from core.statistics.outcome import SIGNIFICANCE, Outcome, Verdict
from core.statistics.sample_moments import moments
from core.statistics.seasonality import Season, SeasonalEffect, seasonal_effect
from core.statistics.stationarity import dickey_fuller, unit_root_tests
from core.statistics.student_fit import skew_test
from core.statistics.trend import Trend, drift_test, moving_average, price_trend
