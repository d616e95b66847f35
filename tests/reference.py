"""Data for tests: the vendors' reference series where present, and arch's samples."""

import os
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from core.market.returns import Returns

ROOT = Path(__file__).parent.parent
FOLDER = Path(os.environ.get("TAILSIGHT_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
CAC_STUDY = {"start": "2008-10-15", "end": "2024-06-10", "split": "2022-07-27"}


def reference_file(name):
    """A path such as prices/CAC40.csv. Skips the test where the data is absent."""
    if not FOLDER.is_dir():
        pytest.skip("the reference data is absent: point TAILSIGHT_REFERENCE_DATA at it")
    return FOLDER / name


@cache
def reference_prices(name):
    path = reference_file(f"prices/{name}.csv")
    return pd.read_csv(path, index_col=0, parse_dates=True)["Close"]


def log_returns(prices):
    return Returns.of(np.log(prices).diff().iloc[1:])


@cache
def cac_study():
    """The train and test returns of the CAC 40 study."""
    returns = log_returns(reference_prices("CAC40").loc[CAC_STUDY["start"] : CAC_STUDY["end"]])
    split = returns.position(CAC_STUDY["split"])
    return returns[:split], returns[split:]


@cache
def sample_returns(name="sp500"):
    """Log returns of arch's sp500 or nasdaq sample, read without the product."""
    return log_returns(import_module(f"arch.data.{name}").load()["Adj Close"])
