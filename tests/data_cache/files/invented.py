"""One invented history, whose true returns are known, and ways to write it."""

import numpy as np
import pandas as pd

from tests.data_cache.files.reading import read

N = 300
RANDOM = np.random.default_rng(11)
DAYS = pd.bdate_range("2021-01-04", periods=N)
ISO, COMPACT = DAYS.strftime("%Y-%m-%d"), DAYS.strftime("%Y%m%d")
UNKNOWN_MONTHS = [f"{day.day} xy{chr(96 + day.month)} {day.year}" for day in DAYS]
UNIX = (DAYS - pd.Timestamp(0)) // pd.Timedelta(seconds=1)
MONTHS = pd.date_range("1996-01-31", periods=N, freq="ME")
NOISE, OTHER_NOISE = RANDOM.normal(0, 0.015, (2, N))
PRICE, OTHER = 80 * np.cumprod(1 + NOISE), 30 * np.cumprod(1 + OTHER_NOISE)
VOLUME = RANDOM.integers(10**4, 10**6, N)
OPEN = np.append(80, PRICE[:-1]) * RANDOM.lognormal(0, 0.004, N)
HIGH = np.maximum(OPEN, PRICE) * RANDOM.uniform(1, 1.01, N)
LOW = np.minimum(OPEN, PRICE) * RANDOM.uniform(0.99, 1, N)
YIELD = 2 + RANDOM.normal(0, 0.03, N).cumsum()
# A 4-for-1 split, a 1-for-2 split and three dividends of 1%.
SPLITS = np.ones(N)
SPLITS[[100, 220]] = 4, 0.5
PAID = np.ones(N)
PAID[[40, 160, 280]] = 1.01
TO_COME = SPLITS.prod() / SPLITS.cumprod()
UNSPLIT, RAW = PRICE * TO_COME, PRICE * TO_COME / PAID.cumprod()


def csv(columns, header=True, **how):
    columns = columns if isinstance(columns, dict) else dict(enumerate(columns))
    frame = pd.DataFrame(columns)
    return frame.to_csv(index=False, header=header, float_format="%.7g", **how)


def backwards(text, header=True):
    lines = text.splitlines()
    return "\n".join(lines[:header] + lines[header:][::-1])


def changes(series):
    if series.kind == "prices":
        return series.values[1:] / series.values[:-1] - 1
    return series.values[1:]


def said(text, **how):
    return " ".join(read(text, **how).notices)


def coded(values, **codes):
    cells = [f"{each:.7g}" for each in values]
    for at, code in codes.items():
        cells[int(at[1:])] = code
    return cells
