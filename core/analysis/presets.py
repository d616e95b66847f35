"""Portfolios to start from."""

from collections.abc import Mapping
from typing import Any

SAMPLE_PORTFOLIO: Mapping[str, Any] = {
    "sources": ("sample:sp500", "sample:nasdaq", "sample:wti"),
    "weights": "0.5,0.3,0.2",
    "start": "1999-01-04",
}
# By name: keywords of `Settings`. Each starts where all its assets and rates have a history.
PRESETS: Mapping[str, Mapping[str, Any]] = {
    "Apple 40, Microsoft 30, Alphabet 30": {
        "sources": ("AAPL", "MSFT", "GOOG"),
        "weights": "0.4,0.3,0.3",
        "start": "2005-01-03",
    },
    "DAX, SMI, CAC, FTSE": {
        "sources": ("^GDAXI", "^SSMI", "^FCHI", "^FTSE"),
        "weights": "0.25,0.25,0.25,0.25",
        "start": "2005-01-03",
    },
    "S&P 500, NASDAQ, oil (offline)": SAMPLE_PORTFOLIO,
}
