"""Raw prices, as vendors write them beside factors, returns and codes."""

import numpy as np
import pytest

from tests.data_cache.files.invented import (
    COMPACT,
    ISO,
    NOISE,
    OPEN,
    OTHER,
    OTHER_NOISE,
    PAID,
    PRICE,
    RAW,
    SPLITS,
    TO_COME,
    UNSPLIT,
    VOLUME,
    N,
    backwards,
    changes,
    coded,
    csv,
    said,
)
from tests.data_cache.files.reading import read

SIGNS = np.where(np.arange(N) % 3, 1, -1)
ADJUSTED = {
    "CRSP": {
        "PERMNO": 9,
        "date": COMPACT,
        "PRC": RAW * SIGNS,
        "RET": coded(NOISE, _0="C", _7="-99"),
        "SHROUT": 500,
        "RETX": (1 + NOISE) / PAID - 1,
        "vwretd": OTHER_NOISE,
    },
    "CRSP, a factor": {"date": ISO, "PRC": UNSPLIT * SIGNS, "CFACPR": TO_COME, "CFACSHR": TO_COME},
    "CRSP, events": {
        "date": ISO,
        "PRC": UNSPLIT,
        "FACPR": np.where(SPLITS == 1, np.nan, SPLITS - 1),
    },
    "CRSP, new": {"DlyCalDt": ISO, "DlyPrc": RAW, "DlyRet": NOISE, "DlyCumFacPr": TO_COME},
    "Compustat": {
        "gvkey": "001690",
        "iid": "01",
        "datadate": COMPACT,
        "tic": "AAA",
        "ajexdi": TO_COME,
        "cshtrd": VOLUME,
        "prccd": RAW,
        "prchd": RAW * 1.01,
        "trfd": PAID.cumprod(),
    },
    "CSMAR": {
        "Stkcd": "000011",
        "Trddt": ISO,
        "Opnprc": OPEN,
        "Clsprc": RAW,
        "Dretwd": NOISE,
        "Dretnd": (1 + NOISE) / PAID - 1,
    },
    "Tushare": {
        "ts_code": "1.SZ",
        "trade_date": COMPACT,
        "close": RAW,
        "vol": VOLUME,
        "adj_factor": (SPLITS * PAID).cumprod(),
    },
    "Tushare, changes": {
        "trade_date": COMPACT,
        "close": RAW,
        "pre_close": RAW / (1 + NOISE),
        "pct_chg": 100 * NOISE,
        "amount": VOLUME / 7,
    },
    "Tiingo": {"date": ISO, "close": UNSPLIT, "divCash": 0.0, "splitFactor": SPLITS},
    "Quandl": {"Date": ISO, "Close": UNSPLIT, "Ex-Dividend": 0.0, "Split Ratio": SPLITS},
    "J-Quants": {"Date": ISO, "Code": 72030, "Close": UNSPLIT, "AdjustmentFactor": 1 / SPLITS},
    "yfinance, adjusted already": {
        "Date": ISO,
        "Close": PRICE,
        "Stock Splits": SPLITS * (SPLITS != 1),
    },
    "a factor, used already": {"Date": ISO, "Close": PRICE, "CFACPR": TO_COME},
    "dividends only": {"Date": ISO, "Close": PRICE / PAID.cumprod(), "adj_factor": PAID.cumprod()},
    "total returns": {"Date": ISO, "Price": PRICE / PAID.cumprod(), "Total Return": NOISE},
    "log returns": {"Date": ISO, "AAA": RAW, "Return": 100 * np.log1p(NOISE)},
    "somebody else's returns": {"Date": ISO, "Close": PRICE, "Return": OTHER_NOISE},
    "returns without dividends": {"Date": ISO, "Close": PRICE, "RETX": (1 + NOISE) / PAID - 1},
    "rounded changes": {"Date": ISO, "Price": PRICE, "Change %": (100 * NOISE).round(1)},
    "returns alone": {
        "PERMNO": 9,
        "date": COMPACT,
        "RET": coded(NOISE, _0="0"),
        "vwretd": OTHER_NOISE,
    },
}


@pytest.mark.parametrize("turn", [str, backwards])
@pytest.mark.parametrize("vendor", ADJUSTED)
def test_a_raw_price_is_adjusted_once_by_what_lies_beside_it(vendor, turn):
    text = turn(csv(ADJUSTED[vendor]))
    (series,) = read(text).series
    np.testing.assert_allclose(changes(series), NOISE[1:], atol=2e-6)
    assert ("were adjusted" in said(text)) == series.adjusted
    (again,) = read(text, columns=series.columns).series
    assert again.values.tolist() == series.values.tolist()


def test_each_asset_of_a_wide_table_has_its_own_adjustment():
    text = csv({"Date": ISO, "A Close": UNSPLIT, "A Split": SPLITS, "B Close": OTHER, "B Split": 1})
    first, second = read(text).series
    np.testing.assert_allclose(
        [changes(first), changes(second)], [NOISE[1:], OTHER_NOISE[1:]], atol=2e-6
    )


def test_a_missing_row_is_not_taken_for_a_dividend():
    kept = np.arange(N) != NOISE.argmin()
    text = csv({"Date": ISO[kept], "Price": PRICE[kept], "Change %": 100 * NOISE[kept]})
    np.testing.assert_allclose(read(text).series[0].values, PRICE[kept], rtol=1e-6)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("RET", coded(NOISE, _3="B", _4="-66.0", _5="-99")),
        ("Food", coded(100 * NOISE, _3="-99.99", _4="-99.99", _5="-999")),
    ],
)
def test_codes_for_no_value_are_no_returns(header, cells):
    (series,) = read(csv({"date": COMPACT, header: cells})).series
    np.testing.assert_allclose(series.values, np.delete(NOISE, [3, 4, 5]), rtol=1e-6)
    assert len(series.dropped["without a value"]) == 3
