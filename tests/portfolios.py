"""Portfolios for tests: seeded ones, and arch's samples."""

from functools import cache

import numpy as np
import pandas as pd

from core.analysis.study import Analysis
from core.market.returns import Assets, Returns

SAMPLES = ("sample:sp500", "sample:nasdaq", "sample:wti")
CORRELATION = np.array([[1, 0.6, 0.2], [0.6, 1, -0.3], [0.2, -0.3, 1]])
VOLATILITY = np.array([0.01, 0.02, 0.015])
WEIGHTS = np.array([0.5, 0.3, 0.2])


def held(simple, weights=None, kind="simple"):
    simple = np.ascontiguousarray(simple)
    size = simple.shape[1]
    weights = np.full(size, 1 / size) if weights is None else np.array(weights, dtype=float)
    values = simple @ weights
    days = np.busday_offset("2001-01-01", np.arange(len(simple)))
    assets = Assets(tuple(f"A{at}" for at in range(size)), weights, simple)
    return Returns(np.log1p(values) if kind == "log" else values, days, kind, assets=assets)


def student_rows(count, nu=5, seed=0, mean=0.0004):
    """Three assets with `CORRELATION` and `VOLATILITY`; normal if there is no ν."""
    random = np.random.default_rng(seed)
    rows = random.standard_normal((count, 3)) @ np.linalg.cholesky(CORRELATION).T
    if nu:
        rows *= np.sqrt((nu - 2) / random.chisquare(nu, (count, 1)))
    return mean + rows * VOLATILITY


def factor_rows(count, size, seed=0):
    random = np.random.default_rng(seed)
    market = random.standard_t(5, (count, 1)) * random.uniform(0.5, 1.5, size)
    return 0.0005 + 0.008 * (market + random.standard_t(5, (count, size)))


@cache
def samples():
    return Analysis(*SAMPLES, weights=WEIGHTS).returns


def price_file(folder, simple, frequency="B"):
    """A CSV of prices with these returns, a column per asset."""
    prices = 100 * np.cumprod(np.vstack([np.ones(simple.shape[1]), 1 + simple]), axis=0)
    days = pd.date_range("2001-01-01", periods=len(prices), freq=frequency, name="Date")
    path = folder / "assets.csv"
    pd.DataFrame(prices, days, [f"A{at}" for at in range(simple.shape[1])]).to_csv(path)
    return path
