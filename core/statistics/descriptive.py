"""A sample of returns in a dozen figures."""

import math
from dataclasses import dataclass

import numpy as np

from core.market.returns import Day, Returns
from core.statistics.sample_moments import moments


@dataclass(frozen=True, kw_only=True)
class Description:
    """Figures that need returns to vary are None where they do not."""

    count: int
    first: Day
    last: Day
    mean: float
    annual_mean: float
    deviation: float | None
    annual_deviation: float | None
    skewness: float | None
    excess_kurtosis: float | None
    minimum: float
    lower_quartile: float
    median: float
    upper_quartile: float
    maximum: float


def describe(returns: Returns) -> Description:
    """The moments, quartiles and yearly figures of a sample."""
    found, per_year = moments(returns.values), returns.frequency.per_year
    low, lower, median, upper, high = np.quantile(returns.values, [0, 0.25, 0.5, 0.75, 1]).tolist()
    several, varies = len(returns) > 1, found.deviation > 0
    return Description(
        count=len(returns),
        first=returns.day(0),
        last=returns.day(-1),
        mean=found.mean,
        annual_mean=found.mean * per_year,
        deviation=found.deviation if several else None,
        annual_deviation=found.deviation * math.sqrt(per_year) if several else None,
        skewness=found.skewness if varies else None,
        excess_kurtosis=found.excess_kurtosis if varies else None,
        minimum=low,
        lower_quartile=lower,
        median=median,
        upper_quartile=upper,
        maximum=high,
    )
