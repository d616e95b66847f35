"""The real series that arch ships, read from its files: importing it takes seconds."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from data_cache.errors import SourceError
from data_cache.messages import listed, quoted
from data_cache.series import EMPTY, Series, Source

# By name: the title and the column.
SAMPLES = {
    "sp500": ("S&P 500", "Adj Close"),
    "nasdaq": ("NASDAQ Composite", "Adj Close"),
    "wti": ("WTI crude oil", "DCOILWTICO"),
}


def load_sample(name: str) -> Source:
    if name not in SAMPLES:
        raise SourceError(
            f"There is no sample {quoted(name)}. The samples are {listed(list(SAMPLES))}.",
            *((title, {"sources": [f"sample:{key}"]}) for key, (title, _) in SAMPLES.items()),
        )
    title, column = SAMPLES[name]
    package = find_spec("arch")
    if package is None or package.origin is None:
        raise SourceError("The samples come with the arch package, which is not installed.")
    path = Path(package.origin).parent / "data" / name / f"{name}.csv.gz"
    table = pd.read_csv(path, na_values=".")
    days = pd.to_datetime(table["Date"], format="%m/%d/%Y").to_numpy("datetime64[D]")
    series = Series(title, days, table[column].to_numpy(np.float64), currency="USD")
    return Source(
        title=title,
        series=(series.without(np.isnan(series.values), EMPTY),),
        origin="Sample shipped with arch",
    )
