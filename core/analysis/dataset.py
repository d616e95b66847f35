"""From settings to the cleaned prices and returns that they select."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module

import numpy as np
import pandas as pd

from core.analysis.settings import Settings
from core.arrays import floats
from core.errors import DataError
from core.returns import Assets, Day, Returns


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """What the sources hold over the chosen period."""

    # "CAC 40", "prices.csv", "Portfolio of 3 assets".
    title: str
    # One column per asset, on common days.
    prices: pd.DataFrame
    returns: Returns
    # The first and last day that the sources have in common, whatever the period.
    available: tuple[Day, Day]
    currency: str | None = None
    # What the user should know on every page: a stale cache, rows dropped, a short history.
    notices: tuple[str, ...] = ()


@cache
def _column(source: str) -> pd.Series:
    if source.startswith("sample:"):
        table = import_module(f"arch.data.{source[7:]}").load()
        return table["Adj Close" if "Adj Close" in table else table.columns[0]].dropna()
    try:
        return pd.read_csv(source, index_col=0, parse_dates=True)["Close"]
    except OSError:
        raise DataError(f"Cannot read {source}.") from None


def load_dataset(settings: Settings, *, read_paths: bool) -> Dataset:
    """The data that `settings` select. The web passes `read_paths=False`."""
    whole = pd.concat({s: _column(s) for s in settings.sources}, axis=1, join="inner")
    prices = whole.loc[settings.start : settings.end]
    simple = floats(prices.pct_change().iloc[1:])
    weights = floats(settings.weights or np.full(simple.shape[1], 1 / simple.shape[1]))
    values = simple @ weights
    returns = Returns(
        np.log1p(values) if settings.returns == "log" else values,
        prices.index[1:].to_numpy("datetime64[D]"),
        settings.returns,
        assets=Assets(settings.sources, weights, simple) if len(weights) > 1 else None,
    )
    available = (whole.index[0].date(), whole.index[-1].date())
    return Dataset(title=settings.sources[0], prices=prices, returns=returns, available=available)
