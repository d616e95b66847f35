"""Outside figures beside ours. Each topic's module has a `TITLE` and `checks()`."""

TOPICS = ("classical", "extremes", "volatility", "backtests", "portfolio")
